# TWRR judges the manager, whatever was deposited. MWRR is what the investor's own money earned.
name: An account with a deposit and a withdrawal
period: month
metrics: [twrr, mwrr, hpr]
rank_by: twrr

investments:
  Account:
    flows:
      - {at: 4, invest: 20000, note: Bonus}
      - {at: 8, withdraw: 10000}
    valuations:
      - {at: 0, value: 100000}
      - {at: 4, value_before: 110000}   # Before that month's deposit.
      - {at: 8, value_before: 130000}
      - {at: 12, value: 140000}

checks:
  - {metric: twrr, equals: 28.33%}   # 110/100 × 130/130 × 140/120 − 1
  - {metric: mwrr, equals: 27.34%}
