# Two funds against an index, quarter by quarter. The figures are made up.
name: Funds against a benchmark
period: quarter
inflation: 3%
risk_free: 2%
benchmarks:
  Index: {returns: [3%, -1%, 4%, 1.5%, -4%, 3.5%, 2%, 2.5%]}
metrics: [sharpe, twrr, real, beta, alpha, treynor, volatility, max_drawdown]
rank_by: sharpe

investments:
  Growth fund: {returns: [4%, -2%, 6.5%, 1%, -3.5%, 5%, 3%, 2%]}
  Steady fund: {returns: [2%, 0.5%, 2.5%, 1%, -1.5%, 2%, 1.5%, 2%]}

checks:
  - {winner: Steady fund}
  - {winner: Growth fund, by: twrr}
  - {metric: real, min: 0%}
