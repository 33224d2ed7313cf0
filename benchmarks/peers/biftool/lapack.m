function lapack(sizes)
% The median milliseconds of LAPACK's LU at each size. Writes result.json.
  r = struct('blas', version('-blas'), 'ms', {{}});
  for n = sizes
    A = rand(n) - 0.5;
    times = zeros(1, 101);
    for k = 1:numel(times)
      start = tic();  Y = lu(A);  times(k) = toc(start);
    end
    r.ms{end+1} = 1000 * median(times);
  end
  save_result(r);
end
