# The account activity report.
name: Robinhood
headers: [Activity Date, Instrument, Trans Code, Quantity, Price, Amount]
columns: {at: Activity Date, kind: Trans Code, security: Instrument, quantity: Quantity, price: Price, amount: Amount}
dates: mdy
deposits: positive
kinds:
  ACH: transfer
  # An instant withdrawal's fee is a row of its own, under the same code.
  RTP: {"* fee *": fee, "*": transfer}
  DCF: {"* fee *": fee, "*": transfer}
  WIRE: transfer
  ITRF: transfer
  CFIR: transfer
  XENT*: transfer
  ACATI: deposit
  ACATO: withdrawal
  Buy: buy
  BTO: buy
  BTC: buy
  BCXL: buy
  Sell: sell
  STC: sell
  STO: sell
  CDIV: dividend
  MDIV: dividend
  SCAP: dividend
  INT: interest
  MINT: interest
  SLIP: interest
  # Bonuses that the broker pays.
  MTCH: income
  GDBP: income
  FEE: fee
  GOLD: fee
  GMPC: fee
  AFEE: fee
  DFEE: fee
  DTAX: tax
  SPL: split
  SPR: split
  SOFF: split
  SXCH: split
  MRGS: split
  OEXP: split
  OASGN: split
  OEXCS: split
