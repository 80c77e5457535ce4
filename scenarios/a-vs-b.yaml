# Two ways to spend 10,000: one cash flow a year, with money paid as negative.
name: Project A vs Project B
discount_rate: 10%
investments:
  Project A: {flows: [-10000, 3000, 4000, 5000, 2000]}
  Project B: {flows: [-10000, 2000, 3000, 4000, 6000]}
checks:
  - {winner: Project B}
  - {investment: Project A, metric: irr, equals: 15.32%}
