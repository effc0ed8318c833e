"""The compiled solver. It knows no kind of component."""
