"""EPANET ``.inp`` files, to and from scenarios."""

from station.scenario.epanet.reader import read_inp

__all__ = ["read_inp"]
