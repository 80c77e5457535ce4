# The transaction export of Trade Republic's own app. Fees and taxes come on top of the amount.
name: Trade Republic app
headers: [datetime, date, account_type, category, type, symbol, shares, price, amount, fee, tax]
columns:
  at: date
  kind: type
  security: [symbol, name]
  quantity: shares
  price: price
  amount: amount
  fee: fee
  tax: tax
amounts: gross
# A bond's price is for one unit of its face value.
multiplier: 1
deposits: positive
kinds:
  CUSTOMER_INBOUND: transfer
  CUSTOMER_INPAYMENT: transfer
  CUSTOMER_OUTBOUND_REQUEST: transfer
  TRANSFER_INBOUND: transfer
  TRANSFER_OUTBOUND: transfer
  TRANSFER_INSTANT_INBOUND: transfer
  TRANSFER_INSTANT_OUTBOUND: transfer
  TRANSFER_DIRECT_DEBIT_*: transfer
  CARD_TRANSACTION*: transfer
  CARD_*REFUND*: transfer
  CARD_*_FEE: fee
  BUY: buy
  SELL: sell
  # A bond that matures has its cash in one row, and its units in another.
  FINAL_MATURITY: sell
  REDEMPTION: sell
  DIVIDEND: dividend
  DISTRIBUTION: dividend
  INTEREST_PAYMENT: interest
  # Gifts from the broker. What they buy is a row of its own.
  STOCKPERK: income
  BENEFITS_SAVEBACK: income
  BONUS: income
  REFERRAL: income
  # These have an amount of 0, and a tax or its refund.
  EARNINGS: income
  TAX_OPTIMIZATION: tax
  MIGRATION: ignore
