"""The breakdown."""
