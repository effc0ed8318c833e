"""Quantities, time series, curves, and the table reader that serves them."""
