function o = outline(p)
% What the benchmark compares of an orbit.
  o = struct('value', p.parameter(1), 'period', p.period, 'multipliers', [real(p.stability.mu(:)), imag(p.stability.mu(:))]);
end
