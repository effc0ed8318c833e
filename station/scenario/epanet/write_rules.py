"""First states, schedules, level switches and rules as [STATUS], [CONTROLS] and [RULES]."""

import numpy as np

from station.components.basin import Basin
from station.components.condition import STATUSES, Condition
from station.components.junction import Junction
from station.components.pipe import Pipe
from station.components.pump import Pump
from station.components.rule import Rule
from station.components.rule_laws import ABOVE, BELOW, IS
from station.components.valve import Valve
from station.errors import InputError
from station.inputs.varying import Varying
from station.scenario.epanet.sheet import RAMP_STEP, Sheet, hours, means
from station.scenario.epanet.units import BLUR, figure
from station.scenario.epanet.write_links import pump_pattern, valve_setting, valve_sort
from station.scenario.epanet.write_nodes import elevation_of

Switched = Pipe | Pump | Valve
_MOST_CONTROLS = 100_000


def _inputs(sheet: Sheet, link: Switched) -> dict[str, Varying]:
    one, none = Varying.of(1.0), Varying.of(0.0)
    if isinstance(link, Pipe):
        return {"open": link.open}
    if isinstance(link, Pump):
        return {"on": link.on, "speed": link.speed_ratio(sheet.plant) or one}
    own = {"opening": link.opening or one, "loss": link.loss or none}
    return own | ({"active": link.active, "setting": link.setting or none} if link.holds else {})


def _order(sheet: Sheet, link: Switched, state: dict[str, float]) -> str:
    """The status or the setting that puts a link into this whole state."""
    if isinstance(link, Pipe):
        return "OPEN" if state["open"] else "CLOSED"
    if isinstance(link, Pump):
        return (
            "CLOSED" if not state["on"] * state["speed"] else "OPEN" if state["speed"] == 1 else figure(state["speed"])
        )
    sort, opening = valve_sort(link), state["opening"]
    if not opening:
        return "CLOSED"
    if sort == "TCV":
        return figure(state["loss"] / opening**2)
    if state["loss"] != (link.loss.whole()[0] if link.loss else 0.0):
        raise InputError("EPANET cannot change the loss of such a valve. Put a throttling valve in line with it.")
    if sort == "PCV":
        return figure(100 * opening)
    if opening != 1:
        raise InputError("EPANET cannot open such a valve in part. Put a throttling valve in line with it.")
    return figure(valve_setting(sheet, link, state["setting"])) if state.get("active") else "OPEN"


def write_states(sheet: Sheet) -> None:
    """The state of each link at the start, and a control for each later change of its own inputs."""
    for name, link in sheet.plant.components.items():
        if isinstance(link, Pipe | Pump | Valve) and not (isinstance(link, Pump) and pump_pattern(sheet, link)):
            try:
                _schedule(sheet, name, link)
            except InputError as error:
                sheet.refuse(name, str(error))


def _schedule(sheet: Sheet, name: str, link: Switched) -> None:
    inputs = _inputs(sheet, link)
    state = {key: varying.constant or 0.0 for key, varying in inputs.items()}
    signals = {key: varying.signal(sheet.plant.period) for key, varying in inputs.items() if varying.constant is None}
    times, columns = np.zeros(1), {}
    if signals:
        if sheet.actions_on(name) or (isinstance(link, Pump) and link.switch):
            raise InputError(f"EPANET cannot vary its {min(signals)} in time while a switch or a rule sets it too.")
        times = np.unique(np.round(np.concatenate([signal.times for signal in signals.values()])))
        if any(signal.slopes.any() for signal in signals.values()):
            times = np.union1d(times, np.arange(0, sheet.duration, min(RAMP_STEP, max(sheet.duration // 200, 1))))
            sheet.note("approximated", name, "Its ramps in time are written as steps.")
        if len(times) > _MOST_CONTROLS:
            raise InputError(f"it changes {len(times)} times, and each change needs a control. Shorten the period.")
        edges = np.append(times, max(sheet.duration, times[-1] + 1))
        columns = {k: means(s, edges) if s.slopes.any() else s.at(times + 0.499) for k, s in signals.items()}
    before = ""
    for number, time in enumerate(times):
        order = _order(sheet, link, state | {key: float(column[number]) for key, column in columns.items()})
        if time and order != before:
            sheet.row("CONTROLS", "LINK", sheet.ids[name], order, "AT TIME", hours(time))
        elif not time and (order != "OPEN" if not isinstance(link, Valve) else order in ("OPEN", "CLOSED")):
            sheet.row("STATUS", sheet.ids[name], order)
        before = order
    if isinstance(link, Pump) and link.switch:
        start, stop, sense = link.switch.levels()
        running = _order(sheet, link, state | {"on": 1.0})
        for order, level, above in ((running, start, sense < 0), ("CLOSED", stop, sense > 0)):
            _level_control(sheet, name, order, link.switch.node, level, above)


def _level_control(sheet: Sheet, link: str, order: str, node: str, level: float, above: bool) -> None:
    part, over = sheet.plant.components[node], level - elevation_of(sheet, node)
    if isinstance(part, Basin | Junction):
        value = sheet.length(over) if isinstance(part, Basin) else sheet.pressure(over)
        trigger = ("IF NODE", sheet.ids[node], "ABOVE" if above else "BELOW", round(value, 9))
        sheet.row("CONTROLS", "LINK", sheet.ids[link], order, *trigger)
    else:  # a simple control cannot watch a reservoir
        premise = f"IF NODE {sheet.ids[node]} HEAD {_relation(ABOVE if above else BELOW, sheet.length(level))}"
        sheet.sections["RULES"] += [
            f"RULE {sheet.fresh('rule', link)}",
            premise,
            f"THEN {_action(sheet, link, order)}",
            "",
        ]


def _action(sheet: Sheet, link: str, order: str) -> str:
    return f"LINK {sheet.ids[link]} {'STATUS' if order in ('OPEN', 'CLOSED') else 'SETTING'} IS {order}"


def _relation(comparison: int, value: float) -> str:
    """EPANET's > holds from 0.001 under its value and its >= from 0.001 over: take that with the shorter number."""
    if comparison >= IS:
        return f"{'=' if comparison == IS else '<>'} {figure(value)}"
    sign, shift = (">", BLUR) if comparison == ABOVE else ("<", -BLUR)
    strict, loose = figure(round(value + shift, 8)), figure(round(value - shift, 8))
    return f"{sign}= {loose}" if len(loose) < len(strict) else f"{sign} {strict}"


def _is_simple(sheet: Sheet, rule: Rule) -> bool:
    (test, *others), *more = rule.when
    if others or more or rule.else_ or not rule.at_start:
        return False
    if test.timed:
        return test.comparison == IS
    watchable = isinstance(sheet.plant.components.get(test.of or ""), Basin | Junction)
    return test.measure in ("level", "pressure") and test.comparison <= BELOW and watchable


def write_rules(sheet: Sheet, start_clock: float) -> None:
    """Controls beat rules in EPANET, and later controls beat earlier ones."""
    rules = [(name, part) for name, part in sheet.plant.components.items() if isinstance(part, Rule)]
    rules.sort(key=lambda pair: pair[1].priority)
    ruled: set[str] = set()
    simple: set[str] = set()
    for name, rule in reversed(rules):
        if _is_simple(sheet, rule) and ruled.isdisjoint(rule.then):
            simple.add(name)
        else:
            ruled.update(rule.then | rule.else_)
    for name, rule in rules:
        try:
            if any(test.measure == "clock" for group in rule.when for test in group) and (
                rule.clock_at_start(sheet.plant) != start_clock
            ):
                raise InputError("its start_clock differs from that of another rule, and EPANET has one clock.")
            (_write_control if name in simple else _write_rule)(sheet, name, rule)
        except InputError as error:
            sheet.refuse(name, str(error))


def _orders(sheet: Sheet, name: str, rule: Rule, simple: bool) -> list[tuple[float, str, str]]:
    """(1 for then or −1 for else, link, status or setting)."""
    found = []
    for target in rule.then | rule.else_:
        link = sheet.plant.components[target]
        if not isinstance(link, Pipe | Pump | Valve):
            raise InputError(f"EPANET's rules set only pipes, pumps and valves, and this sets {target}.")
        if isinstance(link, Pump) and pump_pattern(sheet, link) and not (simple and rule.when[0][0].of):
            raise InputError(f'in EPANET the pattern of "{target}" would undo it within one step.')
        for branch in rule.branches(name, target, sheet.plant):
            found.append((branch.sense, target, _change(sheet, target, link, branch.values, simple)))
    return found


def _change(sheet: Sheet, name: str, link: Switched, values: dict[str, float], simple: bool) -> str:
    """An order sets the whole state of a link, so what a rule leaves alone must be known."""
    own = {key: varying.whole()[1] for key, varying in _inputs(sheet, link).items()}
    switch = next(iter(own))
    others = sheet.actions_on(name)
    open_to = {key for other in others for key, value in other.items() if value != own[key]} - values.keys()
    if values.get(switch) == 0 or values.get("speed") == 0:
        return "CLOSED"
    if values.get("active") == 0:
        open_to.discard("setting")
    if values == {switch: 1.0} and not simple and open_to:
        # A rule's OPEN leaves an open link alone, and opens a shut one with no setting.
        closings = [other for other in others if other.get(switch) == 0]
        if all(len(other) > 1 and other.get("speed", 1) == 1 and not other.get("active") for other in closings):
            return "OPEN"
    if open_to:
        raise InputError(f'an order of EPANET sets "{name}" as a whole. Let this rule set its {min(open_to)} too.')
    order = _order(sheet, link, own | values)
    if order == "OPEN" and not simple and "speed" in values:
        return "1"
    if order == "OPEN" and not simple and "active" in values:
        raise InputError(f'a rule of EPANET cannot stop "{name}" holding. Use one condition on a level or a time.')
    return order


def _write_control(sheet: Sheet, name: str, rule: Rule) -> None:
    test = rule.when[0][0]
    value = test.value(sheet.plant)
    for _, link, order in _orders(sheet, name, rule, simple=True):
        if test.timed and value >= 0:
            when = "AT TIME" if test.measure == "time" else "AT CLOCKTIME"
            sheet.row("CONTROLS", "LINK", sheet.ids[link], order, when, hours(value))
        elif test.of is not None:
            level = value + (elevation_of(sheet, test.of) if test.measure == "pressure" else 0.0)
            _level_control(sheet, link, order, test.of, level, test.comparison == ABOVE)


def _write_rule(sheet: Sheet, name: str, rule: Rule) -> None:
    orders = _orders(sheet, name, rule, simple=False)
    if not rule.then:
        raise InputError("a rule of EPANET needs a THEN. Turn its conditions round, and move else to then.")
    lines = [f"RULE {sheet.fresh('rule', name.removeprefix('rule_') or name)}"]
    for group in rule.when:
        for number, test in enumerate(group):
            lines.append(f"{'OR' if number else 'AND' if len(lines) > 1 else 'IF'} {_premise(sheet, name, test)}")
    for sense, word in ((1.0, "THEN"), (-1.0, "ELSE")):
        actions = [_action(sheet, link, order) for side, link, order in orders if side == sense]
        lines += [f"{'AND' if number else word} {action}" for number, action in enumerate(actions)]
    sheet.sections["RULES"] += [*lines, f"PRIORITY {figure(rule.priority)}", ""]
    if rule.at_start:
        sheet.note("approximated", name, "EPANET tests it once in each rule step, and not at the start.")


def _premise(sheet: Sheet, name: str, test: Condition) -> str:
    value, comparison = test.value(sheet.plant), test.comparison
    part = sheet.plant.components.get(test.of or "")
    sign = (">=", "<", "=", "<>")[comparison]
    if test.timed:
        if value % 60 == 1 and comparison <= BELOW:
            sign, value = (">", "<=")[comparison], value - 1
        return f"SYSTEM {'TIME' if test.measure == 'time' else 'CLOCKTIME'} {sign} {hours(max(value, 0.0))}"
    if part is None:
        return f"SYSTEM DEMAND {_relation(comparison, sheet.flow(value))}"
    if test.of not in sheet.ids or test.of is None:
        raise InputError(f"EPANET cannot test the flow of an {part.kind}. Test the demand of its node.")
    subject = f"{part.role.upper()} {sheet.ids[test.of]}"
    if test.measure == "status":
        return f"{subject} STATUS {'IS' if comparison == IS else 'NOT'} {STATUSES[int(value)].upper()}"
    if test.measure in ("fill_time", "drain_time"):
        return f"{subject} {test.measure.replace('_', '').upper()} {sign} {figure(value / 3600)}"
    if test.measure == "flow" and not (isinstance(part, Pump) or (isinstance(part, Pipe) and part.check_valve)):
        sheet.note("approximated", name, f'EPANET tests the size of the flow in "{test.of}", whatever its direction.')
    word = {"level": "HEAD", "absolute_flow": "FLOW", "loss": "SETTING"}.get(test.measure, test.measure.upper())
    if test.measure == "level" and isinstance(part, Basin):
        word, value = "LEVEL", value - part.bottom
    if isinstance(part, Valve) and word == "SETTING":
        sort = valve_sort(part)
        if (sort == "TCV") != (test.measure == "loss") or sort == "GPV":
            raise InputError(f'EPANET cannot test the {test.measure} of "{test.of}". Test its status or its flow.')
        value = valve_setting(sheet, part, value) if part.holds else value * (100 if sort == "PCV" else 1)
    elif word != "SETTING":
        value = {"HEAD": sheet.length, "LEVEL": sheet.length, "PRESSURE": sheet.pressure}.get(word, sheet.flow)(value)
    return f"{subject} {word} {_relation(comparison, value)}"
