"""Stage 1: from bytes to text that knows its place."""
