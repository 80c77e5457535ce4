"""Tables whose rows are of different kinds, such as a broker's export.

A ledger gives a number only when all that could change the number is accounted for. `survey` tells a ledger from a
plain table, `ledger_columns` finds its columns, and `typed_rows` makes its rows. `investor_flows` and `holdings` follow
from those rows alone.
"""
