"""This step leads from text to immutable pydantic models, with every fault reported at its line."""
