# A brokerage account's transaction history.
name: Schwab
headers: [Date, Action, Symbol, Quantity, Price, Fees & Comm, Amount]
columns: {at: Date, kind: Action, security: Symbol, quantity: Quantity, price: Price, fee: Fees & Comm, amount: Amount}
dates: mdy
amounts: net
deposits: positive
kinds:
  MoneyLink*: transfer
  Wire Funds*: transfer
  Wire Sent: transfer
  Wire Received: transfer
  Funds Received: transfer
  Funds Paid: transfer
  Bank Transfer: transfer
  Internal Transfer: transfer
  Security Transfer: transfer
  Journal: transfer
  # With no quantity, it is whatever TD Ameritrade booked before the account moved to Schwab.
  Journaled Shares:
    "{quantity}": transfer
    "*WITHHOLDING*": tax
    "* TAX *": tax
    "* FEE *": fee
    "*TRANSFER*": transfer
  Stock Plan Activity: transfer
  ATM Withdrawal: transfer
  Visa Purchase: transfer
  Buy: buy
  Buy to Open: buy
  Buy to Close: buy
  Buy to Cover: buy
  Cancel Buy*: buy
  Reinvest Shares: buy
  Reinvestment Adj: buy
  Sell: sell
  Sell to Open: sell
  Sell to Close: sell
  Sell Short: sell
  Cancel Sell*: sell
  Cash In Lieu: sell
  Cash Merger*: sell
  Full Redemption*: sell
  CXL Redemption Adj: sell
  Cash Liquidation: sell
  Final Cash Liquid*: sell
  Cash Dividend: dividend
  Qualified Dividend: dividend
  Non-Qualified Div: dividend
  Special Dividend: dividend
  Special Qual Div: dividend
  Special Non Qual Div: dividend
  Reinvest Dividend: dividend
  Qual Div Reinvest: dividend
  Div Adjustment: dividend
  Pr Yr *Div*: dividend
  Long Term Cap Gain*: dividend
  Short Term Cap Gain*: dividend
  Bank Interest: interest
  Bond Interest: interest
  CD Interest: interest
  Credit Interest: interest
  Interest Adj: interest
  Margin Interest: interest
  ADR Mgmt Fee: fee
  Advisor Fee: fee
  Service Fee: fee
  Schwab ATM Rebate: fee
  Foreign Tax Paid: tax
  NRA Tax Adj: tax
  NRA Withholding: tax
  Pr Yr NRA Tax: tax
  IRS Withhold Adj: tax
  Tax Withholding: tax
  Stock Split: split
  Reverse Split: split
  Stock Div Dist: split
  Stock Merger: split
  Spin-off: split
  Name Change: split
  Conversion: split
  Expired: split
  Assigned: split
  Exchange or Exercise: split
