"""The built-in metrics. `npv.py` is the model for a new one."""
