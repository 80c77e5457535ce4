# Does a purchase clear the hurdle rate, and does it still if things go worse?
name: A new press against a 12% hurdle
currency: EUR
discount_rate: 12%
metrics: [npv, irr, mirr, eaa, profitability_index, margin_of_safety, discounted_payback]

investments:
  New press:
    flows:
      - {at: 0, invest: 120000}
      - {from: 1, to: 6, income: 42000, expense: 8000}
      - {at: 6, withdraw: 15000, note: Resale}
  Used press:
    flows:
      - {at: 0, invest: 70000}
      - {from: 1, to: 4, income: 42000, expense: 12500}

what_if:
  Orders fall: {inflows: -10%}
  Money gets dearer: {discount_rate: 18%}

checks:
  - {winner: New press}
  - {metric: npv, min: 0, what_if: all}
