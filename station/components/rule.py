"""A rule: while its conditions hold, it sets inputs of other components."""

import math
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, WithJsonSchema

from station.components import rule_laws
from station.components.base import Component, Faults, FigureArrays
from station.components.condition import Condition, rpm_or_ratio, time_of_day
from station.components.laws import BAND
from station.components.network import Network
from station.components.plant import Plant
from station.components.pump import Pump
from station.components.records import Slot
from station.components.rule_laws import ABOVE, BELOW, DAY, IS, IS_NOT, MOMENT
from station.components.tracks import Tracks
from station.components.valve import Valve, setting_quantity
from station.errors import InputError, suggest
from station.inputs.period import Period
from station.inputs.quantity import Quantity

Actions = dict[str, dict[str, Any]]
# So near its limit a store counts as having reached it, m.
_NEAR = 2e-5
_SWITCH = Quantity("switch")
# What a rule can set, by kind and key.
_INPUTS = {
    "pipe": {"open": _SWITCH},
    "pump": {"on": _SWITCH, "speed": Quantity("speed")},
    "valve": {
        "opening": Quantity("ratio", ge=0, le=1),
        "loss": Quantity("number", ge=0),
        "setting": Quantity("head"),
        "active": _SWITCH,
    },
    "gate": {"opening": Quantity("length", ge=0, bare_max=20.0, likely="mm")},
    "weir": {"crest": Quantity("length", bare_max=9000.0, likely="mm")},
    "inflow": {"flow": Quantity("flow", ge=0)},
}


def _groups(given: Any) -> Any:
    """One condition, or a list of them, as a list of lists of alternatives."""
    items = given if isinstance(given, list | tuple) else [given]
    return [item if isinstance(item, list | tuple) else [item] for item in items]


def _nested(given: Any) -> Any:
    """Takes "NAME.key" = value for NAME = { key = value }."""
    if not isinstance(given, dict):
        raise InputError("write it as a table, as in { P1.on = true }.")
    actions: Actions = {}
    for name, value in given.items():
        if not isinstance(value, dict):
            if "." not in str(name):
                raise InputError(f"say which input of {name} is set, as in {{ {name}.on = true }}.")
            name, key = name.rsplit(".", 1)
            value = {key: value}
        actions[name] = actions.get(name, {}) | value
    return actions


class Branch(NamedTuple):
    """What one side of a rule does to one component."""

    name: str
    rule: "Rule"
    sense: float  # 1 for then, −1 for else
    values: dict[str, float]


class Rule(Component):
    """Sets inputs of other components at the moment its conditions come to hold. They keep what it gave them."""

    kind = "rule"
    role = "control"

    when: Annotated[
        list[Annotated[list[Condition], Field(min_length=1)]],
        Field(min_length=1),
        BeforeValidator(_groups, json_schema_input_type=Condition | list[Condition | list[Condition]]),
    ] = Field(description="A condition, or a list that must all hold; of an inner list, one is enough.")
    then: Annotated[Actions, BeforeValidator(_nested, json_schema_input_type=dict[str, Any])] = Field(
        description="What it sets while they hold, as in { P1.on = true }."
    )
    else_: Annotated[Actions, BeforeValidator(_nested, json_schema_input_type=dict[str, Any])] = Field(
        {}, alias="else", description="What it sets while they do not."
    )
    priority: Annotated[float, Quantity("number")] = Field(
        0.0, description="Of the rules that hold for one component, only the highest acts on it."
    )
    at_start: bool = Field(True, description="False: it leaves the start alone, and first acts a second later.")
    dwell: Annotated[float, Quantity("time", ge=1)] = Field(
        30.0, description="Where rules would switch a component to and fro, each state lasts this long."
    )
    start_clock: Annotated[float, BeforeValidator(time_of_day), WithJsonSchema({"type": "string"})] = Field(
        0.0, description="The time of day at the start, if [time] has no start."
    )

    def drives(self, plant: Plant) -> list[tuple[str, str]]:
        pairs = ((name, key) for side in (self.then, self.else_) for name, keys in side.items() for key in keys)
        return list(dict.fromkeys(pairs))

    def clock_at_start(self, plant: Plant) -> float:
        start = plant.period.start
        return self.start_clock if start is None else start.hour * 3600.0 + start.minute * 60 + start.second

    def dates(self, period: Period) -> list[float]:
        """Those in its conditions, in seconds since the start."""
        return [seconds for group in self.when for test in group if (seconds := test.date(period)) is not None]

    def undated(self, period: Period) -> Self:
        return self.model_copy(update={"when": [[test.undated(period) for test in group] for group in self.when]})

    def branches(self, name: str, target: str, plant: Plant) -> Iterator[Branch]:
        for sense, side in ((1.0, self.then), (-1.0, self.else_)):
            if side.get(target):
                yield Branch(name, self, sense, {k: _value(target, k, v, plant) for k, v in side[target].items()})

    def faults(self, name: str, plant: Plant) -> Faults:
        found = list(self._own_faults(plant))
        yield from found
        if not self.drives(plant):
            yield "then", "it sets nothing. Write what it does, as in { P1.on = true }."
        for target in () if found else dict.fromkeys(self.then | self.else_):
            if next(rules_on(target, plant), None) == name:
                yield from _rivals(target, plant)
                yield from _conflicts(target, plant)

    def _own_faults(self, plant: Plant) -> Faults:
        for condition in (condition for group in self.when for condition in group):
            try:
                condition.value(plant)
                condition.tolerance(plant)
            except InputError as error:
                yield "when", f"{condition.measure}: {error}"
        for label, side in (("then", self.then), ("else", self.else_)):
            for target, key, given in ((t, k, v) for t, keys in side.items() for k, v in keys.items()):
                try:
                    _value(target, key, given, plant)
                    _check_free(target, key, plant)
                except InputError as error:
                    yield label, f"{target}.{key}: {error}"

    @classmethod
    def build_each(cls, parts: Mapping[str, Self], net: Network) -> None:
        for target in sorted({target for rule in parts.values() for target in (*rule.then, *rule.else_)}):
            _build_actor(target, net)

    @classmethod
    def summarise_each(cls, parts: Mapping[str, Self], tracks: Tracks, plant: Plant) -> FigureArrays:
        """Rules have no figures, and saying so for all at once spares a call for each."""
        return {}


def _value(target: str, key: str, given: Any, plant: Plant) -> float:
    if (part := plant.components.get(target)) is None:
        raise InputError(f'there is no component "{target}". {suggest(target, plant.components)}')
    if part.kind not in _INPUTS:
        raise InputError(f"a rule cannot set a {part.kind}. It can set: {', '.join(_INPUTS)}.")
    if key not in _INPUTS[part.kind]:
        raise InputError(f"a rule cannot set that on a {part.kind}. {suggest(key, _INPUTS[part.kind])}")
    if isinstance(part, Pump) and key == "speed":
        return rpm_or_ratio(given, part, plant)
    quantity = setting_quantity(part.holds) if isinstance(part, Valve) and key == "setting" else _INPUTS[part.kind][key]
    value = quantity.read(given)
    if isinstance(part, Valve):
        if key in ("setting", "active") and part.holds is None:
            raise InputError("this valve holds nothing. Give it holds, or set its opening.")
        if (key == "loss" and part.diameter is None) or (key == "opening" and 0 < value < 1 and not part.resists):
            raise InputError("this valve has no loss to throttle with. Give it diameter, and a loss above zero.")
    return value


def _check_free(target: str, key: str, plant: Plant) -> None:
    """Refuses an input that something else sets too, or that has nothing to start from."""
    part = plant.components[target]
    own = getattr(part, key)
    if isinstance(part, Pump) and key == "on" and part.switch:
        raise InputError("the pump's switch sets this already. Write its two levels as rules, or remove this one.")
    if own is None and part.kind in ("gate", "weir"):
        raise InputError(f"give the {part.kind} its own {key}, which it has until a rule acts.")
    if own is not None and own.readings is not None and not own.stepwise:
        raise InputError('its own value ramps in time. Beside a rule it needs interpolation = "step".')


def _rivals(target: str, plant: Plant) -> Faults:
    for key in _INPUTS[plant.components[target].kind]:
        drivers = [(isinstance(plant.components[name], Rule), name) for name in plant.driven.get((target, key), ())]
        if drivers and max(drivers)[0] and not min(drivers)[0]:
            both = f"{plant.title(min(drivers)[1])} and {plant.title(max(drivers)[1])}"
            yield "then", f"{both} both set {target}.{key}. Keep one of the two."


def rules_on(target: str, plant: Plant) -> Iterator[str]:
    """The names of the rules that set a component, once for each input. The first checks for them all."""
    keys = _INPUTS.get(plant.components[target].kind, ()) if target in plant.components else ()
    names = (name for key in keys for name in plant.driven.get((target, key), ()))
    return (name for name in names if isinstance(plant.components[name], Rule))


def branches_on(target: str, plant: Plant) -> list[Branch]:
    """What rules do to a component, from the highest priority down."""
    rules = ((name, plant.components[name]) for name in sorted(set(rules_on(target, plant))))
    found = [b for name, rule in rules if isinstance(rule, Rule) for b in rule.branches(name, target, plant)]
    return sorted(found, key=lambda branch: -branch.rule.priority)


def _ranges(branch: Branch, plant: Plant) -> dict[tuple[Any, ...], tuple[float, float]]:
    """For each figure that it tests without an alternative, a range outside which the branch does not hold."""
    found: dict[tuple[Any, ...], tuple[float, float]] = {}
    rule = branch.rule
    for test, *others in rule.when if branch.sense > 0 or len(rule.when) == 1 else ():
        value, near = test.value(plant), test.tolerance(plant)
        if test.timed:
            value -= 1e-3 * (test.comparison == BELOW)
        ranges = {ABOVE: (value, math.inf), BELOW: (-math.inf, value), IS: (value - near, value + near)}
        if branch.sense < 0:
            ranges = {BELOW: (value + 1e-9, math.inf), ABOVE: (-math.inf, value - 1e-9), IS_NOT: ranges[IS]}
        if not others and test.comparison in ranges:
            figure = (test.measure, test.of, rule.clock_at_start(plant) if test.measure == "clock" else 0.0)
            (low, high), (least, most) = found.get(figure, (-math.inf, math.inf)), ranges[test.comparison]
            found[figure] = max(low, least), min(high, most)
    return found


def _conflicts(target: str, plant: Plant) -> Faults:
    """The first pair of equal priority that could hold together and want different things."""
    tiers: dict[float, list[tuple[Branch, dict[tuple[Any, ...], tuple[float, float]]]]] = {}
    try:
        for branch in branches_on(target, plant):
            tiers.setdefault(branch.rule.priority, []).append((branch, _ranges(branch, plant)))
    except InputError:
        return  # The faulty rule names it.
    for (one, its), (other, theirs) in (pair for tier in tiers.values() for pair in combinations(tier, 2)):
        apart = (its[k][1] < theirs[k][0] or theirs[k][1] < its[k][0] for k in its.keys() & theirs.keys())
        if one.name != other.name and one.values != other.values and not any(apart):
            both = f'rules "{one.name}" and "{other.name}" could hold together'
            yield "priority", f'{both}, and set "{target}" differently. Give one a higher priority.'
            return


def _replayed(branches: list[Branch], net: Network) -> dict[str, float]:
    """What rules for single moments have set before the moment at which the network starts."""
    past = []
    for branch in branches:
        (test, *others), *more = branch.rule.when
        if test.timed and test.comparison == IS and not others and not more and not branch.rule.else_:
            when = test.value(net.plant)
            if test.measure == "clock":
                when = net.at - (net.at + branch.rule.clock_at_start(net.plant) - when) % DAY
            if 0 <= when < net.at:
                past.append((when, branch.rule.priority, branch.values))
    return {key: value for *_, values in sorted(past, key=lambda item: item[:2]) for key, value in values.items()}


def _build_actor(target: str, net: Network) -> None:
    """One actor for all the rules on a component, laid out as ``rule_laws`` describes."""
    plant, branches = net.plant, branches_on(target, net.plant)
    keys = sorted({key for branch in branches for key in branch.values if (target, key) not in net.pinned})
    if not keys:
        return
    own = {key: net.constant(1.0) if (slot := net.own[target, key]) is None else slot for key in keys}
    # An input that varies of itself goes back to its own value whenever no rule holds.
    varying = {key: slot for key, slot in own.items() if slot in net.signals}
    earlier = _replayed(branches, net) if net.at > 0 else {}
    inputs = [net.slot(earlier.get(key, net.values[own[key]])) for key in keys]
    reads: list[Slot] = [net.clock, *inputs]
    places: dict[Slot, int] = {}

    def place(slot: Slot) -> float:
        if slot not in places:
            places[slot] = len(reads)
            reads.append(slot)
        return places[slot]

    tests: list[float] = []
    table: list[float] = []
    for _, rule, sense, values in branches:
        first = len(tests) // rule_laws.TEST
        for group in rule.when:
            for number, test in enumerate(group, 1):
                value = test.value(plant)
                if test.timed:
                    daily = test.measure == "clock"
                    origin = net.at + (rule.clock_at_start(plant) if daily else 0.0)
                    tests += [rule_laws.DAILY if daily else rule_laws.ELAPSED, test.comparison, value, origin, -1.0]
                else:
                    slot, value = _watched(net, test, value)
                    tests += [place(slot), test.comparison, value, test.tolerance(plant), test.scale(plant)]
                tests.append(float(number < len(group)))
        table += [first, len(tests) // rule_laws.TEST, sense, float(not rule.at_start)]
        sets = varying | {key: net.constant(value) for key, value in values.items()}
        table += [place(sets[key]) if key in sets else -1.0 for key in keys]
    if varying:
        table += [0.0, 0.0, 1.0, 0.0, *(place(varying[key]) if key in varying else -1.0 for key in keys)]
    dwell = max(branch.rule.dwell for branch in branches)
    sleep = MOMENT if net.at == 0 and not all(branch.rule.at_start for branch in branches) else 0.0
    counts = [len(keys), len(tests) // rule_laws.TEST, len(branches) + bool(varying)]
    chatters = net.slot(-1.0)
    law = [*counts, dwell, -math.inf, 0.0, 0.0, sleep, *tests, *table]
    net.actor(target, rule_laws.act, law, reads, (*inputs, chatters), rule_laws.guard)
    for key, slot in zip(keys, inputs, strict=True):
        net.publish(target, key, slot)
    if keys == ["open"]:
        net.log(target, inputs[0], ("shut", "open"))
    message = f"Its rules switch it to and fro, so each state is held for {dwell:g} s. Give them a dead band."
    net.warn(target, "chatter", chatters, message)


def _watched(net: Network, test: Condition, value: float) -> tuple[Slot, float]:
    """The figure and its threshold. A store only tends to its limits, so there its links show when it has arrived."""
    if test.measure == "level" and test.comparison <= BELOW:
        node, sense = net.nodes[test.of or ""], 1.0 if test.comparison == ABOVE else -1.0
        limit = node.full if sense > 0 else node.empty
        if limit is not None and -1e-6 < sense * (limit - value) < BAND:
            # An inflow or an offtake fades over the whole band.
            kinds = {net.plant.components[name].kind for name in net.plant.attached.get(test.of or "", ())}
            if "inflow" in kinds or (sense < 0 and "offtake" in kinds):
                return node.level, limit - sense * BAND
            law = (sense, float(len(node.mouths)), *(mouth.depth for mouth in node.mouths))
            reads = [node.level, *(mouth.flow for mouth in node.mouths)]
            (pressed,) = net.derive(test.of or "", rule_laws.pressed_level, law, reads, 1)
            return pressed, limit - sense * max(sense * (limit - value), _NEAR)
    return test.slot(net), value
