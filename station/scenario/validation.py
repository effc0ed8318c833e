"""From a scenario's data to a plant, or to the list of everything that is wrong with it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, cast

from pydantic import ValidationError

from station.components.base import Component
from station.components.kinds import KINDS
from station.components.plant import Plant
from station.components.site import Site, Time
from station.errors import InputError, suggest
from station.inputs.curve import Curve
from station.inputs.limits import MAX_COMPONENTS
from station.inputs.model import Table
from station.inputs.varying import Varying
from station.scenario.graph import dry_parts, port_faults
from station.scenario.patterns import expanded
from station.scenario.tables import MODELS, NAMED, SINGLE, Data, Place, keys_of, tables_in, title_of
from station.scenario.toml_text import TOO_MANY
from station.scenario.wording import about, as_written, reworded
from station.version import FORMAT, VERSION

# Each table as written and as validated.
Checked = Mapping[Place, tuple[Any, Table]]
MOST_FAULTS = 100
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def refusal(label: str, faults: Iterator[str] | list[str]) -> InputError | None:
    """The error for these faults, if there are any. It stops looking after ``MOST_FAULTS``."""
    lines: dict[str, None] = {}
    for fault in faults:
        if len(lines) == MOST_FAULTS:
            lines[f"{label}: there are more faults. Mend these first."] = None
            break
        lines[_UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], f"{label}: {fault}")] = None
    return InputError(*lines) if lines else None


def validate(data: Data, folder: Path, label: str, earlier: Checked) -> tuple[Plant, Checked]:
    """Tables that are the very objects of ``earlier`` are not validated again."""
    work = _Validation(data, folder, label, earlier)
    if error := refusal(label, work.faults()):
        raise error
    return work.plant, work.checked


class _Validation:
    plant: Plant

    def __init__(self, data: Data, folder: Path, label: str, earlier: Checked) -> None:
        self.data, self.label = data, label
        self.written_out = dict(tables_in(expanded(data)))
        self.patterns = {name: table for (kind, name), table in tables_in(data) if kind == "pattern"}
        old = {name: id(table) for (kind, name), (table, _) in earlier.items() if kind == "pattern"}
        self.earlier = earlier if old == {name: id(table) for name, table in self.patterns.items()} else {}
        self.context = {"folder": folder}
        self.checked: dict[Place, tuple[Any, Table]] = {}
        # Every component, those with faults as far as their ports can be made out.
        self.outlines: dict[str, Component] = {}
        # Names whose tables have faults: what others say of them would only mislead.
        self.broken: set[str] = set()

    def faults(self) -> Iterator[str]:
        given = self.data.get("format")
        if type(given) is int and given > FORMAT:
            newer = f"station {VERSION} reads files up to format {FORMAT}. Install a newer version to open this one."
            yield about("format", given, newer)
            return
        if sum(len(group) for kind, group in self.data.items() if kind in KINDS and isinstance(group, dict)) > (
            MAX_COMPONENTS
        ):
            yield TOO_MANY
            return
        yield from self._top_faults()
        for place, table in tables_in(self.data):
            yield from (f"{title_of(place)}: {fault}" for fault in self._table_faults(place, table))
        self.plant = self._plant()
        yield from self._network_faults()

    def _top_faults(self) -> Iterator[str]:
        given = self.data.get("format")
        if type(given) is not int or given != FORMAT:
            yield about("format", given, f"a scenario starts with the line format = {FORMAT}.")
        if not isinstance(title := self.data.get("title", ""), str):
            yield about("title", title, "this must be text, in quotes.")
        for key, group in self.data.items():
            if key in NAMED and not isinstance(group, dict):
                self.broken.add("")
                yield f"{key}: write each one as a table of its own, [{key}.NAME]."
            elif key not in MODELS and key not in ("format", "title"):
                self.broken.update(group if isinstance(group, dict) else ())
                home = next((kind for kind, model in SINGLE.items() if key in keys_of(model)), None)
                remedy = f"It belongs under [{home}]." if home else suggest(key, ["format", "title", *MODELS])
                yield f"{key[:100]}: unknown {'table' if isinstance(group, dict) else 'key'}. {remedy}"

    def _table_faults(self, place: Place, table: Any) -> list[str]:
        kind, name = place
        before = self.earlier.get(place)
        faults = [] if before and name not in self.outlines else self._name_faults(kind, name)
        model = None
        if before and before[0] is table:
            model = before[1]
        elif not isinstance(table, dict):
            faults = [f"write it as a table, [{kind if kind in SINGLE else kind + '.NAME'}], with its keys below."]
        else:
            full = self.written_out[place]
            try:
                model = self._read(MODELS[kind], full | _records(table, before) if before else full)
            except ValidationError as error:
                unnamed = dict(self._pattern_faults(table))
                faults += [fault for fault in reworded(error, table) if fault.partition(":")[0] not in unnamed]
                faults += [f"{key}: {remedy}" for key, remedy in unnamed.items()]
            except (ArithmeticError, RecursionError):
                faults.append("its figures are too large or too small to work with. Check them and their units.")
        if model is None or faults:
            self.broken.add(name)
        else:
            self.checked[place] = table, model
        if kind in KINDS and name not in self.outlines:
            self.outlines[name] = cast(Component, model) if model else _outline(KINDS[kind], table)
        return faults

    def _pattern_faults(self, table: Data) -> Iterator[tuple[str, str]]:
        for key, value in table.items():
            name = value.get("pattern") if isinstance(value, dict) else None
            if isinstance(name, str) and name not in self.patterns:
                yield key, f"there is no [pattern.{name[:100]}]. {suggest(name, self.patterns)}"

    def _name_faults(self, kind: str, name: str) -> list[str]:
        if kind in SINGLE:
            return []
        if not name.strip() or len(name) > 200 or _UNPRINTABLE.search(name):
            return ["a name is 1 to 200 printable characters. Rename it."]
        if kind in KINDS and name in ("site", "time"):
            return [f"this name is kept for the [{name}] table. Rename it."]
        if kind in KINDS and name in self.outlines:
            return [f"a {self.outlines[name].kind} has this name too. All kinds share their names: rename one."]
        return []

    def _read(self, model: type[Table], table: Data) -> Table:
        try:
            return model.model_validate(table, context=self.context)
        except ValidationError as error:
            # A name such as 12 may be written without quotes.
            paths = [f["loc"] for f in error.errors() if f["type"] == "string_type" and type(f["input"]) is int]
            quoted = table
            for path in paths[:20]:
                quoted = _quoted(quoted, path)
            if quoted == table:
                raise
        return model.model_validate(quoted, context=self.context)

    def _plant(self) -> Plant:
        models = {place: model for place, (_, model) in self.checked.items()}
        return Plant(
            cast(Site, models.get(("site", "site")) or Site.model_validate({})),
            cast(Time | None, models.get(("time", "time"))),
            {name: cast(Curve, model) for (kind, name), model in models.items() if kind == "curve"},
            {name: cast(Component, model) for (kind, name), model in models.items() if kind in KINDS},
            self.label,
        )

    def _network_faults(self) -> Iterator[str]:
        if not self.outlines and not self.broken:
            yield 'there are no components. "station example" lists scenarios to start from.'
        ports, astray = {}, set()
        for name, component in self.outlines.items():
            try:
                ports[name] = component.ports()
            except AttributeError:
                astray.add(name)
                continue
            for key, remedy in port_faults(ports[name], self.outlines):
                astray.add(name)
                if ports[name][key] in self.outlines or ports[name][key] not in self.broken:
                    yield f"{title_of((component.kind, name))}: {about(key, ports[name][key], remedy)}"
        if astray:
            sound = {name: part for name, part in self.plant.components.items() if name not in astray}
            self.plant = Plant(self.plant.site, self.plant.time, self.plant.curves, sound, self.label)
            self.broken |= astray
        for name, component in self.plant.components.items():
            for key, remedy in self._own_faults(name, component):
                table = self.data[component.kind][name]
                yield f"{self.plant.title(name)}: {about(key, table.get(key), as_written(remedy, table))}"
        if not astray and self.broken <= {name for _, name in self.written_out}:
            yield from dry_parts(self.outlines, ports, self.broken)

    def _own_faults(self, name: str, component: Component) -> list[tuple[str, str]]:
        faults: list[tuple[str, str]] = []
        # Beside tables with faults, a component may look for something that is not there.
        with suppress(*((LookupError, AttributeError, ValueError) if self.broken else ())):
            try:
                faults.extend(component.faults(name, self.plant))
            except InputError as error:
                faults += [("", fault) for fault in error.faults]
        if not (faults and self.broken):
            return faults
        return [(key, remedy) for key, remedy in faults if self.broken.isdisjoint(re.findall(r'"([^"]*)"', remedy)[:1])]


def _records(table: Data, before: tuple[Any, Table]) -> Data:
    """The unchanged varying inputs of a table as they were read, so that their files are not needed again."""
    written, model = before
    kept = {key: getattr(model, name) for key, name in keys_of(type(model)).items() if key in table}
    return {key: value for key, value in kept.items() if isinstance(value, Varying) and table[key] is written.get(key)}


def _quoted(value: Any, path: tuple[int | str, ...]) -> Any:
    if not path:
        return str(value) if type(value) is int and value.bit_length() < 600 else value
    if isinstance(value, dict) and path[0] in value:
        return value | {path[0]: _quoted(value[path[0]], path[1:])}
    return value


def _outline(model: type[Component], table: Any) -> Component:
    names = {key: value for key, value in table.items() if isinstance(value, str)} if isinstance(table, dict) else {}
    return model.model_construct(**cast(Any, {key: value for key, value in names.items() if key in keys_of(model)}))
