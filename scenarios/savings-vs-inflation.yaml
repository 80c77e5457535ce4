# A balance can grow and still buy less. The price index is made up.
name: A savings account against inflation
inflation: {levels: {2020-12: 100, 2021-12: 105, 2022-12: 113, 2023-12: 117}}
metrics: [real, irr, real_approx]
rank_by: real

investments:
  Savings account: {initial: 10000, final: 10450, start: 2020-12-31, end: 2023-12-31}
  Inflation-linked bond: {initial: 10000, final: 11880, start: 2020-12-31, end: 2023-12-31}

checks:
  - {investment: Savings account, metric: real, max: 0%}
  - {winner: Inflation-linked bond}
