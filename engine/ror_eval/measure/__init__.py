"""Each investment goes to the metric plugins, with all that they need worked out once."""
