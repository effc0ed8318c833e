"""Holds one network to every check that applies to it."""

import time
import traceback
from typing import NamedTuple

import station
from tests.random_networks import (
    axes,
    backwater,
    balances,
    closed_laws,
    derivatives,
    epanet_peer,
    jet_laws,
    open_laws,
    posed,
    sameness,
)
from tests.random_networks.state import FAR, State
from tests.random_networks.tables import parts


class Verdict(NamedTuple):
    """The checks that were made, and a cause for each that failed."""

    made: list
    failed: dict


class Slow(Exception):
    pass


def simulate(data, tolerance=1.0, patience=60.0):
    """A season; one that hangs is a failure like any other."""
    deadline = time.process_time() + patience

    def watch(share):
        if time.process_time() > deadline:
            raise Slow(f"only {share:.1%} done after {patience:g} s")

    return station.simulate(station.Scenario(data), progress=watch, tolerance=tolerance)


def solve(data, tolerance=1.0):
    return station.solve(station.Scenario(data), tolerance=tolerance)


def _of_state(*checks):
    """Checks of one moment, made on an operating point or on the last row of a season."""

    def check(data, result, run):
        state = State.of_point(data, result) if run is solve else State.at_end(data, result)
        return [fault for faults in checks for fault in faults(state)]

    return check


def _runaway(state):
    """Water that has no way out must be refused, not pressed through the leak of a shut link."""
    for _, name, _ in parts(state.data, "junction"):
        if (state.head(name) or 0.0) > FAR:
            yield f"{name}: its head has run away, to {state.head(name):.3g} m"


_ALWAYS = {
    "link laws": _of_state(
        _runaway, closed_laws.faults, open_laws.faults, open_laws.attachment_faults, jet_laws.faults
    ),
    "pump duty": _of_state(closed_laws.duty_faults),
    "continuity": _of_state(balances.continuity_faults),
    "energy": _of_state(balances.energy_faults),
    "invariance": sameness.invariance_faults,
    "tolerance": sameness.tolerance_faults,
}
POINT_CHECKS = _ALWAYS | {
    "backwater": lambda data, point, run: backwater.faults(State.of_point(data, point)),
    "epanet": epanet_peer.faults,
    "axis": axes.margin_faults,
    "derivatives": derivatives.faults,
}
SEASON_CHECKS = _ALWAYS | {
    "volumes": lambda data, season, run: balances.volume_faults(data, season),
    "report step": sameness.report_step_faults,
    "axis": axes.season_faults,
}


def examine(data, season=False, only=None):
    """A check gives its faults, or None where it does not apply."""
    run, checks = (simulate, SEASON_CHECKS) if season else (solve, POINT_CHECKS)
    try:
        result = run(data)
    except station.InputError as error:
        if posed.untunable(data, str(error)):
            return Verdict(["valid", "not tunable"], {})
        return Verdict(["valid"], {"valid": str(error)})
    except station.SolverError as error:
        if posed.rightly_refused(data, str(error)):
            return Verdict(["valid", "rightly refused"], {})
        return Verdict(["valid", "solves"], {"solves": str(error)})
    except Exception as error:
        return Verdict(["valid", "solves"], {"solves": _crash(error)})
    verdict = Verdict(["valid", "solves"], {})
    for name, check in checks.items():
        if only and name not in only:
            continue
        try:
            faults = check(data, result, run)
            faults = None if faults is None else list(faults)
        except station.StationError as error:
            faults = [f"refused: {error}"]
        except Exception as error:
            faults = [_crash(error)]
        if faults is not None:
            verdict.made.append(name)
        if faults:
            verdict.failed[name] = faults[0]
    return verdict


def _crash(error):
    place = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({place.filename.rsplit('/', 1)[-1]}:{place.lineno})"
