# The shorthand: what it was worth at the start and the end, and what it paid meanwhile.
name: A stock, a bond and a rental
currency: USD
metrics: [hpr, simple, income_yield]
rank_by: hpr

investments:
  Stock: {initial: 10000, final: 12500, years: 1}
  Bond: {initial: 950, final: 1000, income: 50, years: 1}
  Rental: {initial: 200000, final: 210000, income: 20000, expenses: 5000, years: 1}

checks:
  - {winner: Stock}
  - {investment: Bond, metric: hpr, equals: 10.53%}    # (50 + 50) ÷ 950
  - {investment: Rental, metric: hpr, equals: 12.5%}   # (10,000 + 20,000 − 5,000) ÷ 200,000
