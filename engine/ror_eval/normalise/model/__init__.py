"""An investment's inputs and lines, worked out for one case."""
