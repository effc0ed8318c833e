"""One run of a sweep, boiled down to a row. This is all that a worker does."""

import math
import pickle
import time
from typing import Any

from station.components.plant import Plant
from station.errors import InputError, StationError
from station.solver.model import run_season
from station.version import VERSION

Figures = dict[str, Any]
COLUMNS = ("energy_kwh", "cost", "min_npsh_margin_m", "shortfall_m3", "spill_m3", "warnings", "error")


def failure(reason: str) -> Figures:
    return dict.fromkeys(COLUMNS) | {"error": " ".join(reason.split())}


def run(plant: Plant) -> Figures:
    """Totals over all components. Energy and cost are unknown if they are so for any pump."""
    try:
        history = run_season(plant, rows=False)
    except StationError as error:
        return failure(str(error).replace(f"{plant.label}: ", ""))
    except (ArithmeticError, MemoryError) as error:
        return failure(f"its figures are too large or too small to work with ({type(error).__name__}).")

    def each(*keys: str) -> list[Any]:
        return [figures[key] for figures in history.components.values() for key in keys if key in figures]

    def total(key: str) -> float | None:
        return None if None in (values := each(key)) else math.fsum(values)

    margins = [margin for margin in each("min_npsh_margin_m", "min_cavitation_margin_m") if margin is not None]
    codes = (f"{w.code}:{w.component}" if w.component else w.code for w in history.warnings)
    return {
        "energy_kwh": total("energy_kwh"),
        "cost": total("cost"),
        "min_npsh_margin_m": min(margins, default=None),
        "shortfall_m3": total("shortfall_m3"),
        "spill_m3": total("spill_m3"),
        "warnings": "; ".join(dict.fromkeys(codes)),
        "error": None,
    }


def run_batch(version: str, plants: bytes) -> tuple[list[Figures], float]:
    """The rows of a pickled list of plants, which hold their own data; and the seconds that the quickest took."""
    if version != VERSION:
        raise InputError(f"a worker has station {VERSION}, and this is {version}. Install the same version on all.")
    rows, quickest = [], math.inf
    for plant in pickle.loads(plants):
        began = time.perf_counter()
        rows.append(run(plant))
        quickest = min(quickest, time.perf_counter() - began)
    return rows, quickest
