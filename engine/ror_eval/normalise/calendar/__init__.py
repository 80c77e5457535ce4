"""Day counts, and the steps that a run of times keeps."""
