"""The results are written as text, for people and for programs."""
