"""The `ror-eval` command."""
