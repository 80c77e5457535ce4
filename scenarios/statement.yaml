# A statement and an index as they were downloaded. Both files are made up.
name: A broker's statement against an index
currency: USD
risk_free: 2%
benchmarks:
  Index: {levels: {file: data/index.csv, column: Close}}
metrics: [twrr, mwrr, excess_return, sharpe, beta, max_drawdown]
rank_by: twrr

investments:
  Account:
    flows: {file: data/statement.csv}   # Its Balance column supplies the valuations.

checks:
  - {metric: excess_return, min: 0%}
  - {metric: max_drawdown, max: 15%}
