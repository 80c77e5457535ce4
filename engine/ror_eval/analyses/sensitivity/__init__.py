"""The sensitivity."""
