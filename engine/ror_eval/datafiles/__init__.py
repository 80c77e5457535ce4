"""Data files, from their bytes to a series: as cells (`formats`), then as a plain table (`tables`) or a `ledger`."""
