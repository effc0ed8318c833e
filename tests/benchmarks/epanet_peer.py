"""EPANET as a peer, through owa-epanet. Everything it returns is in SI."""

import tempfile
import time
import warnings
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from epanet import toolkit as en

# m³/s in each flow unit, in the order of EPANET's codes. The first five go with feet.
_FLOWS = (0.028316847, 6.30901964e-5, 0.043812636, 0.052616782, 0.01427641)
_FLOWS += (1e-3, 1e-3 / 60, 1e3 / 86400, 1 / 3600, 1 / 86400, 1.0)


@dataclass
class Run:
    heads: dict  # at the start, by node ID
    flows: dict  # at the start, by link ID
    hours: np.ndarray
    levels: dict  # hourly, on the datum, by tank ID
    energy_kwh: float
    cost: float
    seconds: float  # of processor time in solving, without reading the file
    steps: int


def bundled(name):
    """The path of a network that comes with wntr, such as "Net3"."""
    return Path(find_spec("wntr").origin).parent / "library" / "networks" / f"{name}.inp"


def run(path, step=4, accuracy=1e-5, hours=None, energy=True):
    """Run a file with a hydraulic and rule step of so many seconds (None: its own), for its own or so many hours.

    For timing, turn ``energy`` off: it asks EPANET for each pump's power at each step.
    """
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        project = en.createproject()
        try:
            en.open(project, str(path), f"{folder}/report", "")
            _set_up(project, step, accuracy, hours)
            return _march(project, energy)
        finally:
            en.close(project)
            en.deleteproject(project)


def _set_up(project, step, accuracy, hours):
    en.setstatusreport(project, en.NO_REPORT)
    en.setreport(project, "MESSAGES NO")
    en.setoption(project, en.ACCURACY, accuracy)
    en.setoption(project, en.TRIALS, 200)
    en.setoption(project, en.UNBALANCED, 10)
    if hours is not None:
        en.settimeparam(project, en.DURATION, round(hours * 3600))
    en.settimeparam(project, en.REPORTSTEP, 3600)
    if step is not None:
        en.settimeparam(project, en.HYDSTEP, step)
        en.settimeparam(project, en.RULESTEP, step)


def _price(project, pump, now):
    price = en.getlinkvalue(project, pump, en.PUMP_ECOST) or en.getoption(project, en.GLOBALPRICE)
    if price and (
        pattern := int(en.getlinkvalue(project, pump, en.PUMP_EPAT) or en.getoption(project, en.GLOBALPATTERN))
    ):
        period = (now + en.gettimeparam(project, en.PATTERNSTART)) // en.gettimeparam(project, en.PATTERNSTEP)
        price *= en.getpatternvalue(project, pattern, period % en.getpatternlen(project, pattern) + 1)
    return price


def _march(project, with_energy):
    code = en.getflowunits(project)
    metres = 0.3048 if code < 5 else 1.0
    nodes, links = (range(1, en.getcount(project, what) + 1) for what in (en.NODECOUNT, en.LINKCOUNT))
    tanks = [i for i in nodes if en.getnodetype(project, i) == en.TANK]
    pumps = [i for i in links if with_energy and en.getlinktype(project, i) == en.PUMP]
    hours, rows, energy, cost, steps = [], [], 0.0, 0.0, 0
    began = time.thread_time()
    en.openH(project)
    en.initH(project, en.NOSAVE)
    while True:
        now = en.runH(project)
        if now == 0:
            heads = {en.getnodeid(project, i): metres * en.getnodevalue(project, i, en.HEAD) for i in nodes}
            flows = {en.getlinkid(project, i): _FLOWS[code] * en.getlinkvalue(project, i, en.FLOW) for i in links}
        if now % 3600 == 0:
            hours.append(now // 3600)
            rows.append([metres * en.getnodevalue(project, i, en.HEAD) for i in tanks])
        powers = [(i, en.getlinkvalue(project, i, en.ENERGY)) for i in pumps]
        span = en.nextH(project)
        energy += sum(power for _, power in powers) * span / 3600
        cost += sum(power * _price(project, i, now) for i, power in powers if power) * span / 3600
        steps += 1
        if span == 0:
            break
    en.closeH(project)
    seconds = time.thread_time() - began
    levels = {en.getnodeid(project, i): column for i, column in zip(tanks, np.array(rows).T, strict=True)}
    return Run(heads, flows, np.array(hours), levels, energy, cost, seconds, steps)
