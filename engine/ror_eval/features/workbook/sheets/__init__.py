"""The workbook: a summary, the inputs, and a sheet of live formulas for each investment."""
