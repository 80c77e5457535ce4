"""Seeded inputs for the benchmarks."""

import random
from datetime import date, timedelta


def mixed_flows(count, seed=0, outlay=True):
    """Amounts of random sign on distinct days. With `outlay`, they start with a large payment and end in a sale."""
    rng = random.Random(seed)
    offsets = sorted(rng.sample(range(max(3650, 3 * count)), count))
    amounts = [round(rng.uniform(-1000, 1000), 2) for _ in offsets]
    if outlay:
        amounts[0], amounts[-1] = -20_000.0, 45_000.0
    return [date(1200 if count > 5000 else 2000, 1, 1) + timedelta(offset) for offset in offsets], amounts


def many_files(folder, count=1000):
    folder.mkdir()
    for number in range(count):
        lines = ["discount_rate: 0.08", "investments:"]
        for index, name in enumerate("ABC"):
            lines += [f"  {name}:", "    flows:"]
            lines += [f"      {day}: {amount}" for day, amount in zip(*mixed_flows(30, 3 * number + index))]
        (folder / f"{number:04}.yaml").write_text("\n".join(lines) + "\n")


def daily_prices(folder):
    rng = random.Random(0)
    fund, index, rows = 100.0, 1000.0, {"fund": ["Date,Close"], "index": ["Date,Close"]}
    for day in (date(2004, 1, 1) + timedelta(offset) for offset in range(7305)):
        if day.weekday() < 5:
            market = rng.gauss(0.0003, 0.01)
            fund, index = fund * (1 + 1.1 * market + rng.gauss(0, 0.005)), index * (1 + market)
            rows["fund"].append(f"{day},{fund:.4f}")
            rows["index"].append(f"{day},{index:.2f}")
    for name, lines in rows.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    (folder / "daily.yaml").write_text(
        "benchmarks: {Index: {levels: {file: index.csv}}}\n"
        "metrics: [sharpe, beta, volatility, sortino, max_drawdown, twrr_total]\n"
        "investments: {Fund: {valuations: {file: fund.csv}}}\n"
    )


def funds(folder):
    """200 funds over 240 months, as returns and as prices."""
    rng, names = random.Random(0), [f"Fund {number}" for number in range(200)]
    month_ends = [date(2004 + month // 12, month % 12 + 1, 1) - timedelta(1) for month in range(241)]
    prices, rows = [100.0] * len(names), {"returns": [], "valuations": [[month_ends[0], *["100.00"] * len(names)]]}
    for day in month_ends[1:]:
        returns = [rng.gauss(0.006, 0.04) for _ in names]
        prices = [price * (1 + each) for price, each in zip(prices, returns)]
        rows["returns"].append([day, *(f"{each:.6f}" for each in returns)])
        rows["valuations"].append([day, *(f"{each:.2f}" for each in prices)])
    for key, lines in rows.items():
        (folder / f"{key}.csv").write_text(
            "".join(",".join(map(str, row)) + "\n" for row in [["Date", *names], *lines])
        )
        unit = ", unit: fraction" if key == "returns" else ""
        (folder / f"{key}.yaml").write_text(
            "metrics: [twrr, sharpe, volatility, max_drawdown]\n"
            f"investments: {{Funds: {{{key}: {{file: {key}.csv, column: [{', '.join(names)}]{unit}}}}}}}\n"
        )


def ledger(path, count):
    """In Schwab's layout, newest first: deposits, trades and dividends over 20 years."""
    rng, rows = random.Random(0), []
    for index in range(count):
        day, symbol = f"{date(2004, 1, 1) + timedelta(index * 7300 // count):%m/%d/%Y}", f"S{index // 4 % 50}"
        cents = rng.randint(2_000, 9_000)
        rows.append(
            [
                f"{day},MoneyLink Transfer,,Transfer,,,,$900.00",
                f"{day},Buy,{symbol},Shares,10,${cents / 100:.2f},$1.00,-${cents / 10 + 1:.2f}",
                f"{day},Qualified Dividend,{symbol},Shares,,,,${cents / 1000:.2f}",
                f"{day},Sell,{symbol},Shares,4,${cents / 100:.2f},$1.00,${cents / 25 - 1:.2f}",
            ][index % 4]
        )
    header = "Date,Action,Symbol,Description,Quantity,Price,Fees & Comm,Amount"
    path.write_text("\n".join([header, *reversed(rows)]) + "\n")


def flows_csv(path, count):
    rows = (f"{day},{amount}\n" for day, amount in zip(*mixed_flows(count)))
    path.write_text("date,amount\n" + "".join(rows))


PRESSES_WITH = {
    "with a sum": "  Both: {sum: [New, Used]}",
    "converted": "currency: USD\nexchange_rates: {EUR/USD: 1.1}",
    "against a baseline": "baseline: Used",
    "by an output": "rank_by: per_cost\noutputs: {per_cost: {value: npv / cost, better: higher}}",
    "by payback": "rank_by: payback",
}


def presses(path, draws, more=""):
    """Where there are exchange rates, the used press is in euros."""
    path.write_text(f"""
discount_rate: 10%
metrics: [npv]
simulation: {{draws: {draws}}}
inputs:
  price: {{value: 40, low: 34, high: 44}}
  growth: {{value: 3%, sd: 1%}}
  share: {{value: 55%, low: 50%, high: 60%, distribution: uniform}}
lines:
  sales: {{from: 1, to: 6, value: volume * (1 + growth) ^ (t - 1) * price}}
  stock: 10% * sales(t + 1)
investments:
  New:
    inputs: {{cost: 120_000, volume: 2_500}}
    flows: &rows
      - {{at: 0, invest: cost}}
      - {{from: 0, to: 6, invest: stock - stock(t - 1)}}
      - {{from: 1, to: 6, income: sales, expense: share * sales, tax: 25% * (sales - share * sales - cost / 6)}}
  Used: {{inputs: {{cost: 88_000, volume: 2_000}}, flows: *rows{", currency: EUR" * ("exchange_rates" in more)}}}
{more}
""")


def priced_account(folder, holdings, trades):
    """Ten years of daily downloads, and a ledger that pays in each month and trades at the close."""
    rng, days = random.Random(0), [date(2014, 1, 1) + timedelta(offset) for offset in range(3653)]
    days = [day for day in days if day.weekday() < 5]
    (folder / "prices").mkdir(parents=True)
    closes = {}
    for symbol in (f"S{number:03}" for number in range(holdings)):
        price, closes[symbol], lines = 50.0, [], ["Date,Open,High,Low,Close,Adj Close,Volume"]
        for day in days:
            price = max(1, round(price * (1 + rng.gauss(0.0003, 0.012)), 2))
            closes[symbol].append(price)
            lines.append(f"{day},{price:.2f},{price * 1.01:.2f},{price * 0.99:.2f},{price:.2f},{price * 0.9:.4f},1000")
        (folder / "prices" / f"{symbol}.csv").write_text("\n".join(lines) + "\n")
    rows = [(day, "Deposit", "", "", "", 25 * trades if day else 250 * trades) for day in range(0, len(days), 21)]
    held = dict.fromkeys(closes, 0)
    for day in sorted(rng.randrange(len(days)) for _ in range(trades)):
        symbol, quantity = rng.choice(list(closes)), rng.randint(1, 20)
        sign = -1 if held[symbol] > quantity and rng.random() < 0.3 else 1
        held[symbol] += sign * quantity
        price = closes[symbol][day]
        rows.append((day, "Buy" if sign > 0 else "Sell", symbol, quantity, price, f"{-sign * quantity * price:.2f}"))
    lines = [",".join(map(str, (days[day], *rest))) for day, *rest in sorted(rows, key=lambda row: row[0])]
    (folder / "export.csv").write_text("\n".join(["Date,Type,Symbol,Quantity,Price,Amount", *lines]) + "\n")


def proposals(folder):
    """200 files that spend for up to five years, and a plan for them with and without a limit on each year."""
    rng = random.Random(26)
    (folder / "each").mkdir(parents=True)
    spent = [0] * 5
    for number in range(200):
        outlays = [rng.randrange(20_000, 500_000) for _ in range(rng.randint(1, 5))]
        flows = [-each for each in outlays] + [0] * (5 - len(outlays))
        spent = [so_far - each for so_far, each in zip(spent, flows)]
        flows += [round(sum(outlays) * rng.uniform(0.18, 0.36))] * 10
        (folder / f"each/{number}.yaml").write_text(
            f"discount_rate: 9%\ninvestments: {{P{number}: {{flows: {flows}}}}}"
        )
    plan = "proposals: [each]\nmetrics: [npv, irr, profitability_index]\n"
    (folder / "ranked.yaml").write_text(plan)
    (folder / "budget.yaml").write_text(f"{plan}budget: { {year: each // 3 for year, each in enumerate(spent)} }")


TURNS = "sensitivity: [rent, growth, loan_rate]"
GOAL_AND_TABLE = f"""
goal_seek: [{{input: rent, metric: irr, equals: 8%}}]
tables:
  - rows: {{rent: {list(range(2100, 3100, 100))}}}
    columns: {{loan_rate: {[each / 1000 for each in range(35, 85, 5)]}}}
"""


def mortgage(path, analyses):
    """A flat that is let for 30 years, bought with cash or with a loan whose interest saves tax."""
    path.write_text(f"""
period: month
discount_rate: 6%
metrics: [npv, irr]
inputs:
  rent: {{value: 2_600, low: 2_200, high: 2_900}}
  growth: {{value: 2%, low: 1%, high: 3%}}
  loan_rate: {{value: 5.5%, low: 4%, high: 7%}}
  price: 400_000
lines:
  net_rent: {{from: 1, value: (rent * 95% - 700) * (1 + growth) ^ floor((t - 1) / 12)}}
investments:
  Cash:
    flows:
      - &purchase {{at: 0, invest: price}}
      - &rent {{from: 1, to: 360, income: net_rent, tax: 25% * net_rent}}
      - &sale {{at: 360, withdraw: price * (1 + growth) ^ 30}}
  Mortgage:
    inputs:
      loan: 75% * price
      payment: -pmt(loan_rate / 12, 360, loan)
    lines:
      interest: owed(t - 1) * loan_rate / 12
      owed: if(t = 0, loan, owed(t - 1) + interest - payment)
    flows:
      - *purchase
      - *rent
      - *sale
      - {{at: 0, debt: loan}}
      - {{from: 1, to: 360, debt: -payment, tax: -25% * interest}}
{analyses}
""")
