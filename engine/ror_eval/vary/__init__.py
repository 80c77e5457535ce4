"""What the analyses that vary a model share: its inputs' spreads, its exact cases, and many cases at once in floats."""
