"""Water (IAPWS) and air (standard atmosphere). Temperatures are in °C."""

from functools import lru_cache

G = 9.80665
SEA_LEVEL_PRESSURE = 101325.0
KELVIN = 273.15


@lru_cache(maxsize=4096)
def density(temperature: float) -> float:
    """Density of liquid water under one atmosphere, kg/m³ (IAPWS-IF97, region 1).

    >>> round(density(20.0), 1)
    998.2
    """
    from chemicals.iapws import iapws97_region1_rho

    return float(iapws97_region1_rho(temperature + KELVIN, SEA_LEVEL_PRESSURE))


@lru_cache(maxsize=4096)
def vapour_pressure(temperature: float) -> float:
    """Saturation pressure, Pa (IAPWS-IF97).

    >>> round(vapour_pressure(20.0))
    2339
    """
    from chemicals.vapor_pressure import Psat_IAPWS

    return float(Psat_IAPWS(temperature + KELVIN))


@lru_cache(maxsize=4096)
def viscosity(temperature: float) -> float:
    """Kinematic viscosity, m²/s (IAPWS 2008).

    >>> round(viscosity(20.0) * 1e6, 3)
    1.003
    """
    from chemicals.viscosity import mu_IAPWS

    return float(mu_IAPWS(temperature + KELVIN, density(temperature))) / density(temperature)


def air_pressure(altitude: float) -> float:
    """Pressure of the 1976 standard atmosphere at an altitude in metres, Pa.

    >>> round(air_pressure(1500.0), -1)
    84560.0
    """
    from fluids.atmosphere import ATMOSPHERE_1976

    return float(ATMOSPHERE_1976(altitude).P)


def head(pressure: float, temperature: float) -> float:
    """A pressure in Pa as metres of water."""
    return pressure / (density(temperature) * G)


def head_above_vapour(pressure: float, temperature: float) -> float:
    """(p − p_vapour)/ρg in metres: what an open surface under air at this pressure has in hand against boiling."""
    return head(pressure - vapour_pressure(temperature), temperature)
