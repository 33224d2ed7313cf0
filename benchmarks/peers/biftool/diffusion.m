function diffusion(n, high, cycles)
% Times u_t = u_xx - a u(t - 1) (1 + u) in n cells, for a from 1 to high: its Hopf points and, with cycles,
% the branch from the first one with multipliers. Writes result.json.
  for sub = {'', '_utilities', '_extra_psol'}
    addpath(fullfile(getenv('DDE_BIFTOOL_DIR'), ['ddebiftool' sub{1}]));
  end
  L = spdiags(ones(n, 1) * [1 -2 1], -1:1, n, n);  L(1, 1) = -1;  L(n, n) = -1;  L *= (n / pi)^2;
  f = @(X, p) L * X(:,1,:)(:,:) - p(1) * X(:,2,:)(:,:) .* (1 + X(:,1,:)(:,:));
  funcs = set_funcs('sys_rhs', f, 'sys_tau', @() 2, 'x_vectorized', true, 'sys_dirderi', ...
                    {@(X, p, dX, dp) imag(f(X + 1e-100i * dX, p + 1e-100i * dp)) * 1e100});
  % With the default sizes, the root finder stops at two nodes for a large system.
  common = {'contpar', 1, 'max_bound', [1 high], 'plot', 0, 'max_number_of_eigenvalues', 12, ...
            'min_number_of_eigenvalues', 6, 'maxsize', 20 * n};

  start = time();
  eq = SetupStst(funcs, 'x', zeros(n, 1), 'parameter', [1 1], 'step', 0.25, 'max_step', [1 0.5], ...
                 'minimal_real_part', -0.5, common{:});
  eq = br_stabl(funcs, br_contn(funcs, eq, 200), 0, true);
  r = struct('hopf', {{}}, 'branches', {{}});
  hopf = {};
  for i = find(diff(GetStability(eq)(:)') > 0)
    p = eq.point(i);
    p.stability.l1(real(p.stability.l1) >= 0) = 0;
    hopf{end+1} = p_correc(funcs, p_tohopf(funcs, p), 1, [], df_mthod('hopf').point);
    r.hopf{end+1} = hopf{end}.parameter(1);
  end
  if cycles
    br = SetupPsol(funcs, setfield(eq, 'point', hopf{1}), 1, 'degree', 4, 'intervals', 20, common{:}, ...
                   'hopfcorrection', false, 'matrix', 'sparse', 'max_step', [1 0.05]);
    br = br_contn(funcs, br, 200);
    br.point(1) = [];
    br = br_stabl(funcs, br, 0, true);
    r.branches{1} = struct('orbits', {arrayfun(@outline, br.point, 'UniformOutput', false)});
  end
  r.seconds = time() - start;
  save_result(r);
end
