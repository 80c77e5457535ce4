"""The workbook. `layout` sets each model out as rows of formula trees, and `sheets` gives those their addresses."""
