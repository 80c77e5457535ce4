# A recurring row stands for 360 monthly payments.
name: Thirty years of saving
period: month
inflation: 2.5%
metrics: [mwrr, real, gain, moic]
rank_by: mwrr

investments:
  Level payments:
    flows: [{from: 0, to: 359, invest: 500}]
    valuations: {360: 500000}
  Rising payments:
    flows: [{from: 0, to: 359, invest: 500, growth: 2%}]   # 2% more on each anniversary.
    valuations: {360: 600000}

checks:
  - {metric: real, min: 3%}
  - {winner: Level payments}
