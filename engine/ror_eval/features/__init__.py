"""What a run can work out beyond its metrics. Each analysis has a folder, and is registered in `registered.py`."""
