"""Each kind of data file as rows of cells."""
