"""A PID controller that holds a level or a flow by moving a gate, a valve, a weir's crest or a pump's speed."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, NamedTuple, cast

import numpy as np
from pydantic import Field, ValidationInfo, ValidatorFunctionWrapHandler, field_validator

from station.components import control_layout as layout
from station.components import controller_laws as laws
from station.components.base import Component, Faults, Figures, Link
from station.components.basin import Basin
from station.components.control_settings import FLOW, LEVEL, Target, read_output, read_rate, read_target
from station.components.control_watch import watch_for_hunting
from station.components.laws import proportional
from station.components.network import Network
from station.components.plant import Plant
from station.components.pump import Pump
from station.components.records import Slot, Track
from station.components.tuning import Loop, tune_at_start
from station.errors import InputError, Notice, suggest
from station.inputs.limits import MAX_BREAKPOINTS
from station.inputs.model import Takes
from station.inputs.period import span_text
from station.inputs.quantity import Duration, Quantity, parse
from station.inputs.signal import Signal
from station.inputs.varying import Varying
from station.native.marks import Floats
from station.physics.loop_shaping import Tuning

# The last hours, over which the steady error is taken, s.
_LAST_HOURS = 7200.0
# An error under this, in m or as a share of the target flow, is no cause for a warning.
_SLIGHT = 1e-3
# The search for the first output moves it by this share of its range for a metre, or for a usual flow, of error.
_PULL = 0.3

_Setting = Annotated[float | str | None, Takes("a length, a ratio or a speed")]


class _Settings(NamedTuple):
    """In SI. ``start`` is the driven input's own value, if it has one."""

    target: Varying
    start: Varying | None
    low: float
    high: float
    rate: float
    band: float


class _Output(NamedTuple):
    """The output that the sampler holds; and for the search at the start, what to meet and the sampler's copy of it."""

    held: Slot
    aim: Slot
    held_aim: Slot
    searches: bool


class Controller(Component):
    """Every interval, with e = target − measured, it adds gain·[Δe + e·interval/integral_time + …] to its output."""

    kind = "controller"
    role = "control"

    measure: str = Field(description="The node whose level, or the link whose flow, it holds.")
    target: Annotated[Varying, Quantity("length"), Takes("a level or a flow")] = Field(
        description="The level (not the depth) or the flow to hold."
    )
    driven: str = Field(alias="drives", description="The gate, valve, weir, regulator or pump that it moves.")
    gain: Annotated[float | Literal["auto"], Takes('a plain number or `"auto"`')] = Field(
        "auto", description="Output for a unit of error, in SI; positive raises the output when the measure is too low."
    )
    integral_time: Duration | None = Field(None, description="Without it: tuned if the gain is, and else no integral.")
    derivative_time: Annotated[float, Quantity("time", ge=0)] = Field(0.0, description="None by default.")
    interval: Annotated[float, Quantity("time", ge=0.01)] = Field(
        300.0, description="Between samples; 5 min by default."
    )
    min: _Setting = Field(None, description="The least output: an opening, a crest level or a speed.")
    max: _Setting = Field(None, description="The greatest output.")
    max_rate: Annotated[float | str | None, Takes("a change over a time")] = Field(
        None, description='The fastest change of the output, such as "5 cm/min".'
    )
    deadband: Annotated[float | str | None, Takes("a length or a flow")] = Field(
        None, description="While the error is within this, feedback rests."
    )
    feedforward: Annotated[str | list[str] | dict[str, float] | None, Takes("a name, a list or a table")] = Field(
        None, description="Offtakes, inflows or links whose changes of flow it passes on at once; or NAME = share."
    )

    @field_validator("target", mode="wrap")
    @classmethod
    def _read_target(cls, given: Any, _: ValidatorFunctionWrapHandler, info: ValidationInfo) -> Target:
        return read_target(given, (info.context or {}).get("folder"))

    @field_validator("gain", mode="before")
    @classmethod
    def _read_gain(cls, given: Any) -> float | str:
        if isinstance(given, str) and given.strip().lower() == "auto":
            return "auto"
        try:
            return parse(given, "number")
        except InputError:
            raise InputError('write "auto", or a plain number: the output for 1 m or 1 m³/s of error, in SI.') from None

    @field_validator("min", "max", "max_rate", "deadband", mode="before")
    @classmethod
    def _is_a_quantity(cls, given: Any) -> Any:
        if isinstance(given, bool | list | dict):
            raise InputError("this is one number with its unit, and cannot vary in time.")
        return given

    @field_validator("feedforward", mode="before")
    @classmethod
    def _read_feedforward(cls, given: Any) -> dict[str, float] | None:
        if given is None or isinstance(given, dict):
            return given and {name: Quantity("ratio", ge=-10, le=10).read(share) for name, share in given.items()}
        names = given if isinstance(given, list | tuple) else [given]
        if not all(type(name) in (str, int) for name in names):
            raise InputError('name the flows to pass on, as "farm", ["farm", "G2"] or { farm = 0.8 }.')
        return dict.fromkeys(map(str, names), 1.0)

    @property
    def loads(self) -> dict[str, float]:
        """The share of each flow that is fed forward."""
        return cast(dict[str, float], self.feedforward or {})

    def drives(self, plant: Plant) -> list[tuple[str, str]]:
        part = plant.components.get(self.driven)
        return [(self.driven, part.controlled)] if part and part.controlled else []

    def _unit(self, plant: Plant) -> str:
        return "m" if plant.components[self.measure].role == "node" else "m3s"

    def faults(self, name: str, plant: Plant) -> Faults:
        found = list(self._name_faults(name, plant))
        yield from found
        if not found:
            self._settings(plant, lambda key, remedy: found.append((key, remedy)))
            yield from found
        if (plant.period.duration or 0.0) / self.interval > MAX_BREAKPOINTS:
            yield "interval", f"{span_text(self.interval)} makes over {MAX_BREAKPOINTS} samples. Use a longer one."

    def _name_faults(self, name: str, plant: Plant) -> Faults:
        parts = plant.components
        wanted: list[tuple[str, str, str, Callable[[Component], object]]] = [
            ("measure", self.measure, "a node or a link", lambda part: part.role in ("node", "link")),
            ("drives", self.driven, "a gate, valve, weir, regulator or pump", lambda part: part.controlled),
        ]
        for load in self.loads:
            wanted.append(
                ("feedforward", load, "an offtake, inflow or link", lambda p: p.role in ("link", "attachment"))
            )
        for key, other, kinds, fits in wanted:
            if other not in parts:
                yield key, f'there is no "{other}". {suggest(other, [n for n, part in parts.items() if fits(part)])}'
            elif not fits(parts[other]):
                yield key, f"{plant.title(other)} will not do. Name {kinds}."
        if self.driven in self.loads:
            yield "feedforward", f'the flow of "{self.driven}" follows from the output, so cannot set it. Leave it out.'
        for other in (other for target in self.drives(plant) for other in plant.driven[target] if other != name):
            if parts[other].kind == self.kind and other < name:
                yield "drives", f"{plant.title(other)} drives it already. Keep one of the two."
        if self.gain == "auto" and self.measure in parts and parts[self.measure].kind == "reservoir":
            yield "measure", "a reservoir's level is given, so nothing can move it. Measure a basin or a junction."

    def _settings(self, plant: Plant, refuse: Callable[[str, str], None] = lambda key, remedy: None) -> _Settings:
        link = cast(Link, plant.components[self.driven])
        quantity = LEVEL if self._unit(plant) == "m" else FLOW

        def read(key: str, reader: Callable[[Any], Any], default: Any) -> Any:
            try:
                return default if getattr(self, key) is None else reader(getattr(self, key))
            except InputError as error:
                refuse(key, str(error))
                return default

        start = link.speed_ratio(plant) if isinstance(link, Pump) else getattr(link, link.controlled or "")
        least, most = layout.natural_range(link, plant)
        low, high = (read(key, lambda given: read_output(given, link, plant), None) for key in ("min", "max"))
        if low is not None and high is not None and low >= high:
            refuse("max", "it must lie above min.")
        elif low is not None and high is None and low >= most and link.kind in ("pump", "valve"):
            refuse("min", "it leaves no room under the default max of 1. Lower it, or give max.")
        own = start.whole() if start else ()
        if low is None:
            low = min((least if high is None or least < high else high - (most - least), *own))
        if high is None:
            high = max((most if most > low else low + most - least, *own))
        return _Settings(
            read("target", lambda given: self._held_target(given.meaning(quantity), plant), self.target),
            start,
            low,
            high,
            read("max_rate", lambda given: read_rate(given, link, plant), math.inf),
            read("deadband", Quantity(quantity.dimension, ge=0).read, 0.0),
        )

    def _held_target(self, target: Varying, plant: Plant) -> Varying:
        """Refuses a level that the measured node cannot have."""
        part, (least, most) = plant.components[self.measure], target.whole()
        bed = part.bottom if isinstance(part, Basin) else plant.beds.get(self.measure)
        if bed is not None and least < bed and part.kind != "reservoir":
            raise InputError(f'it lies under the bed of "{self.measure}", {bed:g} m. It is a level, not a depth.')
        if isinstance(part, Basin) and most > part.top:
            raise InputError(f'it lies over the top of "{self.measure}", {part.top:g} m. Lower it.')
        if part.kind == "junction" and (bank := layout.brim(self.measure, plant)) is not None and most > bank + 1e-9:
            raise InputError(f'it lies over the bank at "{self.measure}", {bank:g} m. Lower it, or deepen the canal.')
        return target

    def build(self, name: str, net: Network) -> None:
        settings, (driven,) = self._settings(net.plant), self.drives(net.plant)
        node = net.nodes.get(self.measure)
        measured = node.level if node else net.named(self.measure, "flow_m3s")
        target = net.follow(name, "target", settings.target)
        sense = layout.sense(self.measure, self.driven, net.plant)
        acts = net.slot(sense if self.gain == "auto" else math.copysign(1.0, self.gain))
        output = net.pins[driven] if driven in net.pinned else net.flow(name, settings.high - settings.low)
        error = self._report(name, net, settings, (measured, target, output, acts), sense)
        if driven not in net.pinned:
            net.publish(*driven, output)
            self._build_sampler(name, net, settings, (error, target, output, acts))

    def _build_output(self, name: str, net: Network, settings: _Settings, target: Slot, output: Slot) -> _Output:
        plant, link, (low, high) = net.plant, net.plant.components[self.driven], (settings.low, settings.high)
        own = net.own[self.driven, link.controlled or ""] if settings.start else None
        if settings.start and settings.start.constant is None:
            message = f'It sets the {link.controlled} of "{self.driven}", whose own values count only at the start.'
            net.notices.append(Notice("schedule_ignored", name, message))
        first = net.values[own] if own is not None else high if link.kind == "pump" else (2 * low + high) / 3
        net.values[output] = first
        held = net.slot(first)
        net.publish(name, "held", held)
        if own is not None or (plant.time and plant.time.initial == "dry" and net.duration and plant.beds):
            net.term(output, held, 1.0)
            net.term(output, output, -1.0)
            return _Output(held, target, net.slot(0.0), searches=False)

        aim, parts, size = self._aim(name, net, target)
        held_aim, anchor = net.slot(net.values[target] if aim == target else 0.0), net.flow(name, high - low, first)
        layout.guess_level(self.measure, net.values[target], net)
        net.store(anchor, proportional, (1.0,), high - low, held=False, water=False)
        net.equation(anchor, laws.drift, (), (anchor, output, net.starting))
        pull = _PULL * layout.sense(self.measure, self.driven, plant) * (high - low) / size
        law = (low, high, pull, float(len(parts)), *(factor for _, factor in parts))
        net.equation(output, laws.search, law, (output, held, net.starting, anchor, held_aim, *(s for s, _ in parts)))
        return _Output(held, aim, held_aim, searches=True)

    def _build_sampler(self, name: str, net: Network, settings: _Settings, slots: tuple[Slot, ...]) -> None:
        error, target, output, acts = slots
        held, aim, held_aim, searches = self._build_output(name, net, settings, target, output)
        signs = layout.load_signs(sorted(self.loads), self.measure, self.driven, net.plant)
        loads = {load: sign * self.loads[load] for load, sign in signs.items()}
        flows: dict[bool, list[tuple[Slot, float]]] = {False: [], True: []}
        for load, factor in loads.items():
            part = net.plant.components[load]
            # An offtake that runs short must not make its controller shut the gate further.
            slot = net.named(load, "demand_m3s" if part.kind == "offtake" else "flow_m3s")
            flows[part.role == "link"].append((slot, factor))

        auto, limits = self.gain == "auto", (settings.low, settings.high)
        gain = 0.0 if self.gain == "auto" else self.gain
        given = Tuning(gain, self.integral_time or math.inf, self.derivative_time, self.interval)
        p = np.zeros(laws.SIZE)
        p[: laws.PER_FLOW] = gain, self.interval / given.integral_time, self.derivative_time / self.interval
        p[laws.FIRST : laws.STEP] = math.nan, self.interval, *limits
        p[laws.STEP : laws.ERROR] = settings.rate * self.interval, settings.band, searches
        reads = (net.clock, net.starting, error, net.add_up(name, flows[False]), output, aim)
        actor = net.actor(
            name, laws.sample, p.tolist(), (*reads, net.add_up(name, flows[True])), (held, held_aim, acts, output)
        )

        net.facts[name] = {"gain": None if auto else gain, "integral_time_s": self.integral_time}
        lacks_start = not (settings.start or searches)
        loop = Loop(name, actor, self.measure, self.driven, settings.target, limits, given, auto, loads, lacks_start)
        tune_at_start(net, loop)

    def _aim(self, name: str, net: Network, target: Slot) -> tuple[Slot, list[tuple[Slot, float]], float]:
        """What the start is to meet: a slot, the sum that must equal it, and a usual size of the two.

        A basin starts at its own level, so there the flows must balance.
        """
        node = net.nodes.get(self.measure)
        usual = max(net.unknowns[slot].scale for slot, _ in layout.unknowns_of(self.driven, net))
        if node is None or node.empty is None:
            return target, layout.unknowns_of(self.measure, net), 1.0 if node else usual
        lost = [(net.tracked["evaporation_m3s"][self.measure], -1.0)]
        given = [(slot, -sign) for slot, sign in node.flows + lost if slot not in net.unknowns]
        return net.add_up(name, given), [flow for flow in node.flows if flow[0] in net.unknowns], usual

    def _report(self, name: str, net: Network, settings: _Settings, slots: tuple[Slot, ...], sense: float) -> Slot:
        """Gives the error."""
        measured, target, output, _ = slots
        plant, unit = net.plant, self._unit(net.plant)
        datum = layout.floor(self.measure, plant) if unit == "m" else 0.0
        slight = max(settings.band, _SLIGHT * (1.0 if unit == "m" else max(*map(abs, settings.target.whole()), 1e-3)))
        late = net.constant(1.0)
        if net.duration > _LAST_HOURS:
            times: Floats = np.array([0.0, net.duration - _LAST_HOURS])
            late = net.signal(Signal(times, np.array([0.0, 1.0]), np.zeros(2)))
        law = (math.nan if datum is None else datum, settings.low, settings.high, slight)
        error, relative, lately, pressed = net.derive(name, laws.figures, law, (*slots, late), 4)
        for key, slot in ((f"error_{unit}", error), ("output", output), (f"target_{unit}", target)):
            net.show(name, key, slot)
        tracked = {"error": error, "relative": relative, "lately": lately, "late": late, "pressed": pressed}
        tracked |= {"output": output, "passed": net.named(self.driven, "flow_m3s"), "measured": measured}
        tracked |= {"target": target, "always": net.constant(1.0)}
        for reach in layout.pool(self.measure, plant) if unit == "m" else ():
            tracked[f"freeboard {reach}"] = net.named(reach, "freeboard_m")
        for key, slot in tracked.items():
            net.track(
                name, key, slot, smooth=key in ("error", "relative"), timed=key in ("output", "passed", "pressed")
            )

        wrong = self.gain != "auto" and self.gain * sense < 0
        remedy = "Its gain seems to have the wrong sign." if wrong else "Check min, max and the supply."
        shown = "m" if unit == "m" else "m³/s"
        message = "Its output is at a limit, and it misses the target by up to {:.3g} {}. {}"
        net.warn(name, "controller_limit", pressed, lambda most: message.format(most + slight, shown, remedy))
        if wrong:
            way = "raises" if sense > 0 else "lowers"
            why = f'Its gain seems to have the wrong sign: a higher output {way} "{self.measure}", so it should be'
            net.notices.append(Notice("controller_unstable", name, f"{why} {'positive' if sense > 0 else 'negative'}."))
        elif self.gain and net.duration and self.drives(plant)[0] not in net.pinned:
            watch_for_hunting(name, net, relative, self.interval)
        return error

    def summarise(self, tracks: Mapping[str, Track], plant: Plant) -> Figures:
        error, relative, output, late = tracks["error"], tracks["relative"], tracks["output"], tracks["late"]
        seconds, part = tracks["always"].total, plant.components[self.measure]
        unit, moved = self._unit(plant), "" if plant.components[self.driven].kind in ("pump", "valve") else "_m"
        freeboards = [track.low for key, track in tracks.items() if key.startswith("freeboard ")]
        if isinstance(part, Basin):
            freeboards.append(max(part.top - tracks["measured"].high, 0.0))
        if (bed := plant.beds.get(self.measure)) is not None:
            # Extremes are sought within steps along a parabola, which dips under the bed where a pool runs dry.
            error = error._replace(high=min(error.high, tracks["target"].high - bed))
            relative = relative._replace(high=min(relative.high, 1.0))
        return {
            f"max_error_{unit}": max(error.high, -error.low),
            "mae": max(relative.high, -relative.low),
            "iae": (2 * relative.total_positive - relative.total) / seconds if seconds else None,
            "ste": abs(tracks["lately"].total) / late.total if late.total else None,
            f"iaw{moved}": _beyond_net(output),
            "iaq_m3s": _beyond_net(tracks["passed"]),
            f"travel{moved}": output.travel,
            "min_output": output.low,
            "max_output": output.high,
            "hours_at_limit": tracks["pressed"].seconds_positive / 3600,
            "min_freeboard_m": min(freeboards, default=None),
        }


def _beyond_net(track: Track) -> float:
    """Travel beyond the net change."""
    return max(track.travel - abs(track.last - track.first), 0.0)
