# Scalable Capital's transaction export. Fees and taxes come on top of the amount, but a dividend is net.
name: Scalable
headers: [date, status, assetType, type, isin, shares, price, amount, fee, tax, currency]
columns:
  at: date
  status: status
  kind: type
  security: [isin, description]
  quantity: shares
  price: price
  amount: amount
  fee: fee
  tax: tax
  currency: currency
amounts: {dividend: net, "*": gross}
deposits: positive
kinds:
  Deposit: deposit
  Withdrawal: withdrawal
  Security transfer: transfer
  Cash Transfer In: transfer
  Cash Transfer Out: transfer
  # Its shares and its cash are rows of their own.
  Corporate action: {"{quantity}": split, "{positive}": sell}
  Buy: buy
  Savings plan: buy
  Sell: sell
  Distribution: dividend
  Interest: interest
  Fee: fee
  Taxes: tax
