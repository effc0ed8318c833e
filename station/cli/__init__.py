"""Arguments, tables, progress and exit status. No logic."""
