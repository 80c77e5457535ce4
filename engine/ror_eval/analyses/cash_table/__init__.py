"""The cash_table."""
