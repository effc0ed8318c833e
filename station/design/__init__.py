"""Sizing of fish bypasses, jet pumps, mixing chambers and regulators, and fitting their losses to measurements.

Each function takes quantities as a scenario does (``"190 m3/h"``, or a bare SI number) and returns a ``Design``.
"""

from station.design.bypass import fish_bypass
from station.design.calibration import calibrate
from station.design.central import jet_pump
from station.design.injection import regulator
from station.design.mixing import chamber
from station.design.record import Design

__all__ = ["Design", "calibrate", "chamber", "fish_bypass", "jet_pump", "regulator"]
