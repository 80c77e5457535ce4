"""Stage 5: ranks, findings and checks."""
