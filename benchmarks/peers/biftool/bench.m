function bench(workload, from, intervals)
% Times one diagram of models.m, and writes result.json. from: the Hopf points to start cycles at.
% intervals, if given, replaces the tuned mesh.
  m = models(workload);
  if nargin > 2
    tuned = m.cycle;
    m.cycle = @(k) setfield(tuned(k), 'intervals', intervals);
  end
  d = hopf_diagram(m, from);

  wall = @(stages) sum(structfun(@(t) t(2), stages));
  r = struct('seconds', wall(d.time), 'cycleSeconds', 0);
  r.hopf = cellfun(@(h) h.parameter, d.hopf, 'UniformOutput', false);
  r.branches = {};
  for c = [d.cycles{:}]
    r.cycleSeconds += wall(c.time);
    r.branches{end+1} = struct('ending', c.ending, 'orbits', {arrayfun(@outline, c.branch.point, 'UniformOutput', false)});
  end
  r.seconds += r.cycleSeconds;
  save_result(r);
end
