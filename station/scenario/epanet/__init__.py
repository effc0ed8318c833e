"""EPANET input files, to and from scenarios."""
