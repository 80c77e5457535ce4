"""Why results moved between two revisions. It runs the pipeline again, with one change at a time."""
