"""The whole model: loading, saving, overrides and checks."""
