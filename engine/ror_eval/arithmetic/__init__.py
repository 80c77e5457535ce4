"""Exact fractions, working precision and rounding."""
