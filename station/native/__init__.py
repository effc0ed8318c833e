"""Turns marked Python functions into machine code, and keeps it between runs."""
