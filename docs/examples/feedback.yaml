# A state feedback u = Kx that makes an unstable plant decay at least as fast as exp(-t/2), with a small gain.
matrices:
  A: [[0, 1], [2, -1]]
  B: [[0], [1]]
variables:
  P: {rows: 2, symmetric: true}
  L: {rows: 1, cols: 2}
  g: {rows: 1}
minimize: g
constraints:
  - P > I/100
  - P(1,1) == 1
  - A*P + P*A' + B*L + L'*B' + P < 0
  - "[g L; * P] >= 0"
outputs:
  K: L*inv(P)
  closed: A + B*K
