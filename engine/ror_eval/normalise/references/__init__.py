"""Benchmarks, inflation and the risk-free rate."""
