"""What a sensitivity and a simulation share: an input's spread, and the inputs that set a time."""
