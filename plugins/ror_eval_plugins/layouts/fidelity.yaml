# The history of one account, or of all. An action is a sentence that goes on to name the security.
name: Fidelity
headers: [Run Date, Action, Symbol, Quantity, Price, Commission, Fees, Amount]
columns:
  at: Run Date
  kind: Action
  security: [Symbol, Security Description|Description]
  quantity: Quantity
  price: Price
  fee: [Commission, Fees]
  amount: Amount
dates: mdy
amounts: net
deposits: positive
kinds:
  Electronic Funds Transfer*: transfer
  TRANSFERRED FROM*: transfer
  TRANSFERRED TO*: transfer
  TRANSFER OF ASSETS*: transfer
  WIRE TRANSFER*: transfer
  DIRECT DEPOSIT*: transfer
  DIRECT DEBIT*: transfer
  CHECK RECEIVED*: transfer
  CHECK PAID*: transfer
  BILL PAYMENT*: transfer
  DEBIT CARD*: transfer
  CASH ADVANCE*: transfer
  CASH CONTRIBUTION*: transfer
  PARTIC CONTR*: transfer
  PART CONTRIB*: transfer
  CO CONTR*: transfer
  ROLLOVER CASH*: transfer
  ROLLOVER SHARES*: transfer
  YOU BOUGHT*: buy
  REINVESTMENT*: buy
  YOU SOLD*: sell
  REDEMPTION PAYOUT*: sell
  IN LIEU OF*: sell
  # The amounts on an exchange of shares are their worth, and no cash. Only a payout that is positive is paid.
  MERGER MER FROM*: split
  MERGER MER*: {"{positive}": sell, "*": split}
  # Of shares, as in a split or a spin-off.
  DISTRIBUTION*: {"{quantity}": split}
  RETURN OF CAPITAL*: dividend
  DIVIDEND RECEIVED*: dividend
  DIVIDEND ADJUSTMENT*: dividend
  LONG-TERM CAP GAIN*: dividend
  SHORT-TERM CAP GAIN*: dividend
  INTEREST EARNED*: interest
  MUNI EXEMPT INT*: interest
  MARGIN INTEREST*: interest
  FEE CHARGED*: fee
  ADVISOR FEE*: fee
  ADVISORY FEE*: fee
  FOREIGN TAX PAID*: tax
  ADJ FOREIGN TAX*: tax
  REVERSE SPLIT*: split
  EXPIRED *: split
  ASSIGNED *: split
  # The core account is the cash.
  PURCHASE INTO CORE ACCOUNT*: ignore
  REDEMPTION FROM CORE ACCOUNT*: ignore
