"""An investment under many values of its inputs at once, as arrays of floats. Each set of values is called a draw."""
