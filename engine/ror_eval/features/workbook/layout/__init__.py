"""Each investment's model, laid out for a workbook."""
