"""The results are ranked, checked, and given to the findings."""
