"""Tables whose rows are of different kinds, such as a broker's export.

A ledger gives a number only when all that could change the number is accounted for. `columns` tells a ledger from a
plain table, `typed_rows` makes its rows, and `flows` and `holdings` follow from those rows alone.
"""
