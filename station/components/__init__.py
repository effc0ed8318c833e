"""One file per kind of component."""
