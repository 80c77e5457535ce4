"""This step leads from bytes to text that knows its place."""
