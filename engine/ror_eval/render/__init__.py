"""Stage 6: results as text, for people and for programs."""
