"""What a sensitivity and a simulation share: an input's spread, the inputs that set a time, and the limit on work."""
