# Would the same calls and distributions have done better in the index? The figures are made up.
name: A private fund against an index
benchmarks:
  Index: {levels: {2019: 100, 2020: 112, 2021: 135, 2022: 114, 2023: 138, 2024: 160}}
metrics: [irr, moic, dpi, ks_pme, direct_alpha, benchmark_return]

investments:
  Fund:
    flows:
      - {at: 2019, invest: 400000}
      - {at: 2020, invest: 600000}
      - {at: 2022, withdraw: 350000}
      - {at: 2023, withdraw: 500000}
    valuations: {2024: 750000}   # What is still in the fund.

checks:
  - {metric: ks_pme, min: 1}
  - {metric: moic, equals: 1.6}
