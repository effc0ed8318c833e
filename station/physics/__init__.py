"""Plain functions of floats, shared by the solver and the sizing."""
