"""Pipes, pumps and valves of an ``.inp`` file, with their first status and their energy."""

from dataclasses import dataclass, field
from typing import Any

from station.errors import InputError
from station.scenario.epanet.draft import Draft, Table
from station.scenario.epanet.lines import Line
from station.scenario.epanet.units import figure, manning_factor, tidy

HOLDS = {"PRV": "downstream_pressure", "PSV": "upstream_pressure", "FCV": "flow", "PBV": "head_loss"}
_DEFAULTS = {"open": True, "on": True, "speed": 1.0, "opening": 1.0, "active": True}


@dataclass
class Device:
    """A link, as controls and [STATUS] see it. ``sort`` is PIPE, CV, PUMP or the type of a valve."""

    name: str
    table: Table
    sort: str
    minor_loss: float = 0.0
    pattern: str | None = None
    points: list[tuple[float, float]] = field(default_factory=list)
    # A pump's own EFFICIENCY curve, PRICE and price PATTERN.
    energy: dict[str, Any] = field(default_factory=dict)

    def action(self, draft: Draft, order: str | float, by_rule: bool = False) -> Table:
        """The inputs that OPEN, CLOSED or a setting gives.

        EPANET forgets a setting when it closes a link. A rule's OPEN does nothing to a link that is open, whatever
        its setting; the OPEN of a control or of [STATUS] drops that setting.
        """
        if self.sort == "CV":
            raise InputError("a pipe with a check valve cannot be opened or closed.")
        if not isinstance(order, str):
            if self.sort == "GPV":
                raise InputError("a general purpose valve has no setting. Write OPEN or CLOSED.")
            if order < 0 and self.sort not in ("PRV", "PSV"):
                raise InputError("the setting must not be negative.")
            if self.sort in HOLDS:
                setting = draft.flow(order) if self.sort == "FCV" else draft.pressure(order)
                return {"opening": 1.0, "active": True, "setting": setting}
            if self.sort == "TCV":
                return {"opening": 1.0, "loss": order}
            if self.sort == "PCV":
                return {"opening": tidy(min(order / 100, 1.0)) if self.minor_loss else 1.0}
            if self.sort == "PUMP" and order:
                return {"on": True, "speed": order}
        opens = order not in ("CLOSED", 0.0)
        if self.sort == "PIPE":
            return {"open": opens}
        switch: Table = {"on": opens} if self.sort == "PUMP" else {"opening": float(opens)}
        if by_rule and opens:
            return switch
        forgotten: dict[str, Table] = {"PUMP": {"speed": 1.0}, "TCV": {"loss": self.minor_loss}}
        return switch | forgotten.get(self.sort, {"active": False} if self.sort in HOLDS else {})


def read_links(draft: Draft) -> dict[str, Device]:
    devices: dict[str, Device] = {}

    def claim(line: Line, kind: str, sort: str) -> Device:
        if (name := line.words[0]) in devices:
            raise InputError("another link has this ID. Rename one.")
        table: Table = {}
        draft.links[name] = kind, draft.add(kind, name, table, own=True)
        devices[name] = device = Device(draft.links[name][1], table, sort)
        for index, key in ((1, "from"), (2, "to")):
            table[key] = draft.nodes[draft.find(line, index, "node", draft.nodes)][1]
        return device

    draft.source.each("PIPES", lambda line: _pipe(draft, line, claim(line, "pipe", "PIPE")))
    draft.source.each("PUMPS", lambda line: _pump(draft, line, claim(line, "pump", "PUMP")))
    draft.source.each("VALVES", lambda line: _valve(draft, line, claim(line, "valve", "TCV")))
    draft.source.each("STATUS", lambda line: _status(draft, line, devices))
    _read_energy(draft, devices)
    for device in devices.values():
        if device.pattern is not None:
            _follow_pattern(draft, device, device.pattern)
        for key in device.table.keys() & _DEFAULTS.keys():
            if device.table[key] == _DEFAULTS[key]:
                del device.table[key]
    return devices


def _pipe(draft: Draft, line: Line, device: Device) -> None:
    table, units = device.table, draft.units
    table["length"] = draft.length(line.positive(3, "the length"))
    diameter = line.positive(4, "the diameter")
    table["diameter"] = f"{figure(diameter)} {units.bore}"
    if draft.friction == "D-W":
        roughness = line.number(5, "the roughness", least=0)
        table["roughness"] = draft.length(roughness / 1000) if units.us else f"{figure(roughness)} mm"
        table["friction"] = "swamee_jain"
    elif draft.friction == "H-W":
        table["hazen_williams"] = line.positive(5, "the roughness")
    else:
        metres = diameter * (0.0254 if units.us else 1e-3)
        table["manning"] = tidy(line.positive(5, "the roughness") * manning_factor(metres))
    place = 6 if len(line.words) == 7 and line.words[6][:1].isalpha() else 7
    if place == 7 and (loss := line.number(6, "the minor loss", 0.0, least=0)):
        table["loss"] = loss
    status = line.keyword(place, "a status", ("OPEN", "CLOSED", "CV")) if len(line.words) > place else "OPEN"
    if status == "CV":
        device.sort, table["check_valve"] = "CV", True
    elif status == "CLOSED":
        table["open"] = False


def _pump(draft: Draft, line: Line, device: Device) -> None:
    power = 0.0
    if line.word(3, "HEAD or POWER")[:1].isdigit():
        raise InputError("a pump curve in the form of EPANET 1 is not supported. Write HEAD and a curve's ID.")
    for index in range(3, len(line.words), 2):
        key = line.keyword(index, "a pump's keyword", ("HEAD", "POWER", "SPEEd", "PATTern"))
        if key == "HEAD":
            device.table["curve"] = draft.find(line, index + 1, "curve", draft.curves)
            device.points = draft.curves[device.table["curve"]]
        elif key == "POWER":
            power = line.positive(index + 1, "the power")
        elif key == "SPEED":
            device.table.update(device.action(draft, line.number(index + 1, "the speed", least=0)))
        else:
            device.pattern = draft.find(line, index + 1, "pattern", draft.patterns)
    if power:
        device.table.pop("curve", None)
        device.points = []
        # EPANET's head follows from the power as if the fluid were water.
        device.table["power"] = f"{figure(power * draft.units.specific_gravity)} {'hp' if draft.units.us else 'kW'}"
        if not draft.units.us:
            message = "Its power is read in kW, as in EPANET's manual and version 2.2. Version 2.3.5 gives 34 % more."
            draft.note("epanet_quirk", message, device.name)
    elif not device.points:
        raise InputError("give HEAD and a curve's ID, or POWER.")


def _follow_pattern(draft: Draft, device: Device, pattern: str) -> None:
    """A pump's pattern takes the place of its speed and its status."""
    if not (multipliers := draft.patterns[pattern]):
        device.pattern = None
        return
    device.table.update({"on": True, "speed": 1.0})
    device.table["on" if set(multipliers) <= {0.0, 1.0} else "speed"] = draft.varying(None, pattern)


def _valve(draft: Draft, line: Line, device: Device) -> None:
    table = device.table
    device.sort = line.keyword(4, "a type of valve", (*HOLDS, "TCV", "GPV", "PCV"))
    table["diameter"] = f"{figure(line.positive(3, 'the diameter'))} {draft.units.bore}"
    device.minor_loss = line.number(6, "the minor loss", 0.0, least=0)
    if device.sort == "GPV":
        points = draft.curves[draft.find(line, 5, "curve", draft.curves)]
        table["losses"] = [[draft.flow(flow), draft.length(loss)] for flow, loss in points]
        return
    table["loss"] = device.minor_loss
    if device.sort in HOLDS:
        table["holds"] = HOLDS[device.sort]
    if device.sort == "PCV" and len(line.words) > 7 and line.words[7] != "*":
        points = draft.curves[draft.find(line, 7, "curve", draft.curves)]
        table["capacities"] = [[tidy(x / 100), tidy(min(y / 100, 1.0))] for x, y in points if x <= 100]
    table.update(device.action(draft, line.number(5, "the setting")))


def order_at(line: Line, index: int) -> str | float:
    """OPEN, CLOSED, ACTIVE or a setting."""
    if line.word(index, "the status or setting")[:1].isalpha():
        return line.keyword(index, "a status", ("OPEN", "CLOSED", "ACTIVE"))
    return line.number(index, "the setting")


def _status(draft: Draft, line: Line, devices: dict[str, Device]) -> None:
    order = order_at(line, max(len(line.words) - 1, 1))
    if len(line.words) == 2:
        names = [draft.find(line, 0, "link", devices)]
    elif all(word.isdecimal() and len(word) < 20 for word in line.words[:2]):
        low, high = map(int, line.words[:2])
        names = [name for name in devices if name.isdecimal() and len(name) < 20 and low <= int(name) <= high]
    else:
        names = [name for name in devices if line.words[0] <= name <= line.words[1]]
    for device in (devices[name] for name in names):
        idle = order == "ACTIVE" or (device.sort in ("PIPE", "GPV") and not isinstance(order, str))
        if not idle and not (device.sort == "CV" and (order == "OPEN" or len(line.words) > 2)):
            device.table.update(device.action(draft, order))


def _read_energy(draft: Draft, devices: dict[str, Device]) -> None:
    common: dict[str, Any] = {"EFFICIENCY": 75.0, "PRICE": 0.0, "PATTERN": None}

    def read(line: Line) -> None:
        subject, last = line.keyword(0, "an energy option", ("GLOBal", "PUMP", "DEMANd")), max(len(line.words) - 1, 2)
        if subject == "DEMAND":
            if line.number(2, "the demand charge", least=0):
                draft.note("passed_over", "The demand charge is left out of the cost. Each pump reports max_power_kw.")
            return
        own = common if subject == "GLOBAL" else devices[draft.find(line, 1, "link", devices)].energy
        key = line.keyword(last - 1, "an energy option", ("PRICE", "PATTern", "EFFIciency"))
        if key == "PATTERN":
            own[key] = draft.find(line, last, "pattern", draft.patterns)
        elif key == "PRICE" or subject == "GLOBAL":
            own[key] = line.number(last, f"the {key.lower()}", least=0)
        else:
            own[key] = draft.find(line, last, "curve", draft.curves)

    draft.source.each("ENERGY", read)
    pumps = [device for device in devices.values() if device.sort == "PUMP"]
    if common["PRICE"] or any(pump.energy.get("PRICE") for pump in pumps):
        tariff = draft.varying(common["PRICE"], common["PATTERN"] if common["PRICE"] else None)
        draft.tables["site"] = {"site": {"tariff": tariff}}
    made: dict[tuple[str, str | None], str] = {}
    for pump in pumps:
        price, pattern = pump.energy.get("PRICE") or common["PRICE"], pump.energy.get("PATTERN", common["PATTERN"])
        if price and (price, pattern) != (common["PRICE"], common["PATTERN"]):
            pump.table["tariff"] = draft.varying(price, pattern)
        listed = pump.energy.get("EFFICIENCY")
        efficiencies = [(flow, min(max(value, 1.0), 100.0)) for flow, value in draft.curves.get(listed or "", ())]
        if len({value for _, value in efficiencies}) < 2 or not pump.points:
            constant = max((value for _, value in efficiencies), default=min(max(common["EFFICIENCY"], 1.0), 100.0))
            pump.table["efficiency"] = tidy(constant / 100)
            if len({value for _, value in efficiencies}) > 1:
                message = f"A pump of constant power has one efficiency here: the best of its curve, {constant:g} %."
                draft.note("passed_over", message, pump.name)
            listed, efficiencies = None, []
        if pump.points:
            name, curves = pump.table["curve"], draft.tables.setdefault("curve", {})
            if (name, listed) not in made:
                fresh = name
                while fresh in curves or (fresh != name and fresh in draft.curves):
                    fresh += f"_{listed or 'head'}"
                made[name, listed], curves[fresh] = fresh, _curve(draft, pump.points, efficiencies)
            pump.table["curve"] = made[name, listed]


def _curve(draft: Draft, points: list[tuple[float, float]], efficiencies: list[tuple[float, float]]) -> Table:
    power_law = len(points) == 1 or (len(points) == 3 and points[0][0] == 0)
    heads, shares = dict(points), dict(efficiencies)
    if not power_law and points[0][0] > 0:
        # EPANET shuts a pump against any head above that of its first point.
        heads[0.0] = tidy(points[0][1] + 1e-3)
    columns = [f"flow ({draft.flow_unit})", f"head ({draft.length_unit})"]
    if shares:
        # And it holds the efficiency beyond both ends of its curve.
        columns.append("efficiency (%)")
        shares.setdefault(0.0, efficiencies[0][1])
        if efficiencies[-1][0] < 2 * points[-1][0]:
            shares[2 * points[-1][0]] = efficiencies[-1][1]
    blank = float("nan")
    rows = [[flow, heads.get(flow, blank), shares.get(flow, blank)][: len(columns)] for flow in sorted(heads | shares)]
    return {"interpolation": "power" if power_law else "linear", "columns": columns, "rows": rows}
