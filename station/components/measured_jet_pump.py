"""A jet pump known by the characteristic measured on a test rig.

Its laws read (motive flow, suction flow, motive head, suction head, discharge head, motive flow asked for).
Their parameters are (H₀, C, m, the discharge at no head, least motive flow, least motive head).
"""

import math
from typing import Annotated

from pydantic import Field

from station.components.jet_link import JetLink
from station.components.laws import BAND, LEAK, TRICKLE, WEIGHT
from station.components.network import Network
from station.inputs.quantity import Quantity
from station.inputs.varying import Varying
from station.native.marks import Floats, kernel
from station.physics.friction import signed_power

STATES = ("at rest", "motive off", "backflow", "pumping")

# The head fades out once the motive flow is under this share of the discharge at no head: no jet, no lift.
_FADE = 0.01

_FAULTS = (
    "its discharge is past the end of the characteristic",
    "its discharge is less than the motive flow",
    "the motive flow is under min_motive_flow",
    "the motive head is under min_motive_head",
    "the motive head is not above the discharge head",
    "the supply cannot give the motive flow",
    "the motive flow is under 1 % of the discharge at no head, too little to lift (is resistance for Q in m³/s?)",
)


@kernel
def _nozzle(p: Floats, x: Floats, d: Floats) -> float:
    """The motive flow is the one asked for, as long as the supply can keep its head above the suction's."""
    asked = WEIGHT * (x[5] - x[0])
    room = x[2] - x[3] - BAND * x[0] / p[3]
    stopped = WEIGHT * (LEAK * (x[2] - x[3]) - x[0])
    if stopped > min(asked, room):
        d[0] = -WEIGHT
        d[2] = WEIGHT * LEAK
        d[3] = -WEIGHT * LEAK
        return float(stopped)
    if room < asked:
        d[0] = -BAND / p[3]
        d[2] = 1.0
        d[3] = -1.0
        return float(room)
    d[0] = -WEIGHT
    d[5] = WEIGHT
    return float(asked)


@kernel
def _characteristic(p: Floats, x: Floats, d: Floats) -> float:
    power, slope = signed_power(x[0] + x[1], p[2], 1e-4 * p[3])
    share = x[0] / (_FADE * p[3])
    d[0] = d[1] = -p[1] * slope
    if x[0] > TRICKLE and share < 1.0:
        d[0] += p[0] / (_FADE * p[3] - TRICKLE)
    d[3] = 1.0
    d[4] = -1.0
    head = p[0] * min(max(x[0] - TRICKLE, 0.0) / (_FADE * p[3] - TRICKLE), 1.0)
    return float(x[3] + head - p[1] * power - x[4])


@kernel
def _figures(p: Floats, x: Floats, out: Floats) -> float:
    """Head added, state, backflow, and a bit for each of ``_FAULTS``."""
    out[0] = x[4] - x[3]
    if x[0] <= TRICKLE:
        out[1] = 1.0 if abs(x[1]) > TRICKLE else 0.0
    else:
        out[1] = 2.0 if x[1] < -TRICKLE else 3.0
    out[2] = -x[1] - TRICKLE
    faults = 0.0
    faults += 1.0 if x[0] + x[1] > p[3] + TRICKLE else 0.0
    faults += 2.0 if x[1] < -TRICKLE else 0.0
    faults += 4.0 if x[0] < p[4] - TRICKLE else 0.0
    faults += 8.0 if x[2] - x[3] < p[5] - 1e-9 else 0.0
    faults += 16.0 if x[2] <= x[4] else 0.0
    faults += 32.0 if x[0] < x[5] - TRICKLE else 0.0
    faults += 64.0 if TRICKLE < x[5] < _FADE * p[3] else 0.0
    out[3] = faults if x[5] > TRICKLE or abs(x[1]) > TRICKLE else 0.0
    return 0.0


def _outside(bits: float) -> str:
    reasons = [fault for place, fault in enumerate(_FAULTS) if round(bits) >> place & 1]
    return f"It works outside what was measured: {'; '.join(reasons)}. Its flows are not to be trusted there."


class MeasuredJetPump(JetLink):
    """A jet pump that adds H₀ − C·Q^m to the suction head, Q being its discharge."""

    kind = "measured_jet_pump"

    motive_flow: Annotated[Varying, Quantity("flow", ge=0)] = Field(description="Through the nozzle.")
    head: Annotated[float, Quantity("head", ge=1e-3)] = Field(description="H₀, the head at no discharge.")
    resistance: Annotated[float, Quantity("number", gt=0)] = Field(description="C, for a head in m and Q in m³/s.")
    exponent: Annotated[float, Quantity("number", ge=1, le=2)] = Field(1.0, description="m, from 1 to 2.")
    min_motive_flow: Annotated[float, Quantity("flow", ge=0)] = Field(
        0.0, description="The least motive flow that drew water on the rig."
    )
    min_motive_head: Annotated[float, Quantity("head", ge=0)] = Field(
        0.0, description="The motive head of the test, over the suction head."
    )

    def build(self, name: str, net: Network) -> None:
        largest = max(math.pow(self.head / self.resistance, 1.0 / self.exponent), 1e3 * TRICKLE)
        ports = self.join(name, net, largest / 3.0, largest / 3.0)
        parameters = (self.head, self.resistance, self.exponent, largest, self.min_motive_flow, self.min_motive_head)
        reads = (*ports, net.input(name, "motive_flow", self.motive_flow))
        net.equation(ports.motive_flow, _nozzle, parameters, reads)
        net.equation(ports.suction_flow, _characteristic, parameters, reads[:5])
        head, state, backflow, faults = net.derive(name, _figures, parameters, reads, 4)
        net.show(name, "head_m", head)
        net.show(name, "state", state, STATES)
        net.log(name, state, STATES)
        net.warn(name, "backflow", backflow, "Up to {:.3g} m³/s runs back out of the suction.".format)
        net.warn(name, "beyond_curve", faults, _outside)
