"""Worked cases that others have published, written as an analyst would write them."""

from pytest import approx


def test_an_incremental_irr(evaluate):
    """The figures are from justaaa.com/finance/202045."""
    result = evaluate("""
        discount_rate: 10.5%
        baseline: A
        investments:
          A: {flows: [-54_500, 16_400, 28_900, 31_700]}
          B: {flows: [-79_400, 0, 48_300, 42_100]}
    """)
    assert result["B"]["irr"].value == approx(-0.1540, abs=5e-5)
    assert result.winners == ("A",)


def test_project_and_equity_irr_as_the_cost_of_debt_rises(evaluate):
    """The figures are from feasibility.pro, "Project IRR and Equity IRR: a curious connection"."""
    result = evaluate("""
        metrics: [irr, unlevered_irr]
        inputs: {cost: 1_000_000, loan: 70% * cost, interest: 8%}
        outputs: {payment: "-pmt(interest, 10, loan)"}
        investments:
          Project:
            flows:
              - {at: 0, invest: cost, debt: loan}
              - {from: 1, to: 10, income: 120_000, debt: "pmt(interest, 10, loan)"}
              - {at: 10, withdraw: 1_607_023}
        tables: [{rows: {interest: [7%, 8%, 9%, 10%, 11%, 12%, 13%, 14%, 15%]}, metric: irr}]
    """)
    assert result["Project"]["payment"].value == approx(104_321, abs=0.5)
    assert result["Project"]["unlevered_irr"].value == approx(0.150, abs=5e-4)
    by_interest = [100 * value for (value,) in result.tables[0].results[0].values]
    assert by_interest == approx([22.0, 21.1, 20.2, 19.4, 18.5, 17.6, 16.7, 15.9, 15.0], abs=0.05)


def test_a_property_with_an_interest_only_loan(evaluate):
    """The figures are from justaaa.com/finance/381173."""
    result = evaluate("""
        investments:
          Offices:
            initial: 20_000_000
            final: 21_000_000
            years: 5
            flows:
              - {at: 0, debt: 12_000_000}
              - {from: 1, to: 5, income: 1_750_000, debt: -720_000}
              - {at: 5, debt: -12_000_000}
    """)
    assert result["Offices"]["irr"].value == approx(0.147, abs=5e-4)
