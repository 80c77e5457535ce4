"""Stage 3: every way to write an investment becomes one timeline."""
