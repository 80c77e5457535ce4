"""What changed since a revision. `view.py` says it, and each format lays it out."""
