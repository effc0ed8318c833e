"""Simple controls and rules of an ``.inp`` file, as native rules.

EPANET settles conflicts by order: a control that holds beats every rule and every control above it, and of rules of
equal priority the first wins. That order is written out here as priorities.
"""

from dataclasses import dataclass, field

from station.errors import InputError
from station.scenario.epanet.draft import Draft, Table, span
from station.scenario.epanet.lines import Line
from station.scenario.epanet.read_links import HOLDS, Device, order_at
from station.scenario.epanet.units import BLUR, figure

_NODES = ("NODE", "JUNCtion", "RESERVoir", "TANK")
_LINKS = ("LINK", "PIPE", "PUMP", "VALVE")
# Each relation: the native comparison, and how EPANET's tolerance moves the threshold.
_RELATIONS = {
    "<>": ("is_not", 0),
    "<=": ("below", -1),
    ">=": ("above", 1),
    "=": ("is", 0),
    "<": ("below", 1),
    ">": ("above", -1),
    "IS": ("is", 0),
    "NOT": ("is_not", 0),
    "BELOW": ("below", 1),
    "ABOVE": ("above", -1),
}
# The clauses that each clause may follow.
_FOLLOWS = {
    "IF": ("RULE",),
    "OR": ("IF",),
    "AND": ("IF", "THEN", "ELSE"),
    "THEN": ("IF",),
    "ELSE": ("THEN",),
    "PRIORITY": ("THEN", "ELSE"),
    "DISABLED": ("THEN", "ELSE", "PRIORITY"),
}


@dataclass
class _Rule:
    name: str
    line: Line
    clause: str = "RULE"
    priority: float = 0.0
    when: list[list[Table]] = field(default_factory=list)
    sides: dict[str, dict[str, Table]] = field(default_factory=lambda: {"THEN": {}, "ELSE": {}})


def clock(seconds: float) -> str:
    """
    >>> clock(23400.0), clock(61.0)
    ('06:30', '00:01:01')
    """
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


class RuleReader:
    def __init__(self, draft: Draft, devices: dict[str, Device]) -> None:
        self.draft, self.devices = draft, devices
        self.rules: list[_Rule] = []
        self.controls: list[_Rule] = []

    def read(self) -> None:
        draft = self.draft
        draft.source.each("CONTROLS", self._control)
        draft.source.each("RULES", self._clause)
        for rule in self.rules:
            if rule.clause in ("RULE", "IF"):
                draft.source.fault(f"{rule.line.place}: the rule needs IF and THEN.")
        # From the lowest priority up.
        rules = sorted((r for r in self.rules if r.clause != "DISABLED"), key=lambda r: (r.priority, -r.line.row))
        live = [rule for rule in rules + self.controls if any(rule.sides.values())]
        self._drop_idle_speeds(live)
        for priority, rule in sorted(enumerate(live, 1), key=lambda pair: pair[1].line.row):
            when = [group[0] if len(group) == 1 else group for group in rule.when]
            table: Table = {"when": when[0] if len(when) == 1 and len(rule.when[0]) == 1 else when}
            table |= {key.lower(): side for key, side in rule.sides.items() if side or key == "THEN"}
            table["priority"] = priority
            if rule.line.section == "RULES":
                table["at_start"] = False
            start = draft.times.get("START", 0.0) % 86400
            if start and any(test["measure"] == "clock" for group in rule.when for test in group):
                table["start_clock"] = clock(start)
            draft.add("rule", rule.name, table)
        if rules and draft.times.get("RULE", 0.0) > 1:
            draft.note("passed_over", "Rules act at the moment that their conditions are met, not at the rule step.")

    def _drop_idle_speeds(self, rules: list[_Rule]) -> None:
        """Leave the speed alone where it is 1 throughout."""
        actions = [pair for rule in rules for side in rule.sides.values() for pair in side.items()]
        varied = {name for name, action in actions if action.get("speed", 1.0) != 1.0}
        varied |= {device.name for device in self.devices.values() if "speed" in device.table}
        for name, action in actions:
            if name not in varied:
                action.pop("speed", None)

    def _control(self, line: Line) -> None:
        if line.says(len(line.words) - 1, "DISABLED"):
            return
        draft = self.draft
        device = self.devices[draft.find(line, 1, "link", self.devices)]
        if (order := order_at(line, 2)) == "ACTIVE":
            raise InputError("a control sets OPEN, CLOSED or a number.")
        action = device.action(draft, order)
        if device.pattern is not None:
            action = {"speed": action["speed"] * action["on"]}
        if line.says(4, "TIME"):
            test = {"measure": "time", "is": span(line.seconds(5))}
        elif line.says(4, "CLOCKTIME"):
            test = {"measure": "clock", "is": clock(line.seconds(5) % 86400)}
        else:
            node = draft.find(line, 5, "node", draft.nodes)
            side = line.keyword(6, "a relation", ("ABOVE", "BELOW")).lower()
            kind, name = draft.nodes[node]
            measure, value = self._node_value(
                node, "PRESSURE" if kind == "junction" else "LEVEL", line.number(7, "the level")
            )
            test = {"of": name, "measure": measure, side: value}
            if kind == "reservoir":
                message = (
                    f"Line {line.row} acts by this reservoir's level, as the manual says. EPANET always lets it act."
                )
                draft.note("epanet_quirk", message, name)
        if "of" in test or not self._overruled(device, line):
            if device.pattern is not None:
                device.table.pop("on", None)
                device.table["speed"] = draft.varying(None, device.pattern)
            rule = _Rule(f"control_{len(self.controls) + 1}", line, when=[[test]])
            rule.sides["THEN"][device.name] = action
            self.controls.append(rule)

    def _overruled(self, device: Device, line: Line) -> bool:
        if device.pattern is not None:
            message = f"Line {line.row} is left out: in EPANET the pump's pattern undoes it within one step."
            self.draft.note("epanet_quirk", message, device.name)
        return device.pattern is not None

    def _node_value(self, node: str, figure_name: str, number: float) -> tuple[str, str]:
        """The native measure and its value, for a HEAD, a LEVEL over the node's elevation, or a PRESSURE."""
        draft = self.draft
        if figure_name == "PRESSURE":
            if draft.nodes[node][0] == "junction":
                return "pressure", draft.pressure(number)
            number *= draft.units.head()
        return "level", draft.length(number + (0.0 if figure_name in ("HEAD", "GRADE") else draft.elevations[node]))

    def _clause(self, line: Line) -> None:
        key = line.keyword(0, "a clause", ("RULE", "IF", "OR", "AND", "THEN", "ELSE", "PRIOrity", "DISABLED"))
        if key == "RULE":
            self.rules.append(_Rule(f"rule_{'_'.join(line.words[1:2])}", line))
            return
        if not self.rules or self.rules[-1].clause not in _FOLLOWS[key]:
            raise InputError("this clause is out of place. The order is RULE, IF, THEN, ELSE, PRIORITY.")
        rule = self.rules[-1]
        if key not in ("AND", "OR"):
            rule.clause = key
        if key == "PRIORITY":
            rule.priority = line.number(1, "the priority")
        elif rule.clause == "IF":
            # OR binds more tightly than AND.
            if key != "OR" or not rule.when:
                rule.when.append([])
            rule.when[-1].append(self._premise(line))
        elif key != "DISABLED":
            device = self.devices[self.draft.find(line, 2, "link", self.devices)]
            if (order := order_at(line, 5)) == "ACTIVE":
                message = f"Line {line.row} is left out: in EPANET only a setting makes a valve active."
                self.draft.note("epanet_quirk", message, device.name)
            elif (action := device.action(self.draft, order, by_rule=True)) and not self._overruled(device, line):
                rule.sides[rule.clause].setdefault(device.name, action)

    def _premise(self, line: Line) -> Table:
        draft = self.draft
        subject = line.keyword(1, "an object", (*_NODES, *_LINKS, "SYSTem"))
        place = 3 if subject == "SYSTEM" else 4
        side, blur = _RELATIONS[line.keyword(place, "a relation", _RELATIONS)]
        if subject == "SYSTEM":
            what, test = line.keyword(2, "an attribute of the system", ("DEMANd", "TIME", "CLOCKTIME")), {}
            if what != "DEMAND":
                # EPANET counts whole seconds, so its > and its <= turn one second later.
                seconds = line.seconds(4) + (blur < 0)
                if what == "TIME":
                    return {"measure": "time", side: span(seconds)}
                return {"measure": "clock", side: clock(min(seconds, 86400.0))}
        elif subject in _LINKS:
            device = self.devices[draft.find(line, 2, "link", self.devices)]
            what, test = line.keyword(3, "an attribute of a link", ("FLOW", "STATUS", "SETTING")), {"of": device.name}
            if what == "STATUS" or line.word(5, "the value")[:1].isalpha():
                return test | {"measure": "status", side: self._status(line, device)}
        else:
            node = draft.find(line, 2, "node", draft.nodes)
            known = ("DEMANd", "HEAD", "GRADE", "LEVEL", "PRESSURE", "FILLTIME", "DRAINTIME")
            what, test = line.keyword(3, "an attribute of a node", known), {"of": draft.nodes[node][1]}
        number = line.number(place + 1, "the value") + blur * BLUR
        if what in ("DEMAND", "FLOW"):
            measure, value, near = (
                {"DEMAND": "demand", "FLOW": "absolute_flow"}[what],
                draft.flow(number),
                draft.flow(BLUR),
            )
        elif what in ("FILLTIME", "DRAINTIME"):
            measure, value, near = f"{what[:-4].lower()}_time", f"{figure(number - blur * BLUR)} h", f"{BLUR} s"
        elif what == "SETTING":
            measure = "loss" if device.sort == "TCV" else "setting"
            value, near = self._setting(device, number), self._setting(device, BLUR)
        else:
            measure, value = self._node_value(node, what, number)
            near = draft.pressure(BLUR) if what == "PRESSURE" else draft.length(BLUR)
        return test | {"measure": measure, side: value} | ({} if blur else {"within": near})

    def _status(self, line: Line, device: Device) -> str:
        status = line.keyword(5, "a status", ("OPEN", "CLOSED", "ACTIVE")).lower()
        if device.sort in ("TCV", "PCV") and status != "closed":
            message = f"Line {line.row}: this valve counts as open whenever it is not shut; EPANET may call it active."
            self.draft.note("epanet_quirk", message, device.name)
            return "open"
        return status

    def _setting(self, device: Device, number: float) -> str:
        if device.sort in HOLDS:
            return self.draft.flow(number) if device.sort == "FCV" else self.draft.pressure(number)
        if device.sort not in ("PUMP", "PCV", "TCV"):
            raise InputError("a test of the setting of a pipe or a general purpose valve is not supported.")
        return figure(number / 100 if device.sort == "PCV" else number)
