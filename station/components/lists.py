"""Long lists, made and kept without a Python call for each item."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import reduce
from operator import iadd
from typing import Any, TypeVar, overload

Item = TypeVar("Item")
Record = TypeVar("Record", bound=tuple[Any, ...])


def joined(groups: Iterable[Iterable[Item]]) -> list[Item]:
    """Several times as quick as ``itertools.chain``."""
    return reduce(iadd, groups, [])


def interleaved(*columns: Collection[Item]) -> list[Item]:
    """The first item of each, then the second of each, and so on.

    >>> interleaved("abc", "123")
    ['a', '1', 'b', '2', 'c', '3']
    """
    items: list[Any] = [None] * sum(map(len, columns))
    for place, column in enumerate(columns):
        items[place :: len(columns)] = column
    return items


def columns(rows: Iterable[Sequence[Any]], count: int) -> list[tuple[Any, ...]]:
    """The ``count`` fields of records, each for all of them.

    >>> columns([(1, "a"), (2, "b")], 2), columns([], 2)
    ([(1, 2), ('a', 'b')], [(), ()])
    """
    return list(zip(*rows, strict=True)) or [()] * count


class Records(Sequence[Record]):
    """Named tuples of one kind, kept as a list for each field.

    >>> from station.components.records import Column
    >>> columns = Records(Column)
    >>> columns.add("pond", "level_m", None)
    >>> columns.extend(["a", "b"], ["flow_m3s"] * 2, [None] * 2)
    >>> columns[1], columns.fields["name"]
    (Column(name='a', key='flow_m3s', labels=None), ['pond', 'a', 'b'])
    """

    def __init__(self, kind: Any) -> None:
        self._kind = kind
        self.fields: dict[str, list[Any]] = {name: [] for name in kind._fields}

    def add(self, *record: Any) -> None:
        for values, value in zip(self.fields.values(), record, strict=True):
            values.append(value)

    def extend(self, *fields: Iterable[Any]) -> None:
        for values, more in zip(self.fields.values(), fields, strict=True):
            values += more

    def __len__(self) -> int:
        return len(next(iter(self.fields.values())))

    def __iter__(self) -> Iterator[Record]:
        return map(self._kind, *self.fields.values())

    @overload
    def __getitem__(self, index: int) -> Record: ...
    @overload
    def __getitem__(self, index: slice) -> list[Record]: ...
    def __getitem__(self, index: int | slice) -> Any:
        fields = (values[index] for values in self.fields.values())
        return list(map(self._kind, *fields)) if isinstance(index, slice) else self._kind(*fields)
