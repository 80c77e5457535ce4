"""What is done to whole histories: converting, pooling, cutting to a window, and valuing on one date."""
