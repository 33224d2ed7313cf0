function bench_humphries()
% Times the diagram of humphries.m, and writes result.json.
  start = tic();
  d = humphries();
  r = struct('seconds', toc(start));
  r.hopf = cellfun(@(h) h.parameter, d.hopf, 'UniformOutput', false);
  r.branches = cellfun(@(b) struct('orbits', {arrayfun(@outline, b.point, 'UniformOutput', false)}), d.cycles, ...
                       'UniformOutput', false);
  save_result(r);
end
