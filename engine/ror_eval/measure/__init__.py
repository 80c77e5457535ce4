"""Stage 4: each investment goes to the metric plugins, with all that they need worked out once."""
