"""The layout of the workspace. Compiled code checks no bounds, so here it also runs as Python, which does."""

import itertools
from collections import Counter

import numpy as np
import pytest

import station
from station.components.network import Network
from station.native.memory import ITEMS, fields
from station.scenario.examples import copy_example, titles
from station.solver import assembly, ordering
from station.solver.model import Model
from station.solver.plan import Plan
from station.solver.workspace import Workspace
from tests.support import pipe, scenario


def as_python(function, layout, struct):
    return lambda task: function(struct, task)


def laid_out(net):
    w = assembly.Assembly(net, 1.0).w
    names = "v place order reads written rows by_column entries linear watched batch_address batch_start inertia"
    return {name: getattr(w, name) for name in names.split()}


@pytest.mark.parametrize("example", titles())
def test_the_layout_keeps_within_its_arrays(example, tmp_path, monkeypatch):
    net = Network(station.load(copy_example(example, tmp_path)[0]).plant, duration=3600.0)
    compiled = laid_out(net)
    monkeypatch.setattr(assembly, "Program", as_python)
    np.testing.assert_equal(laid_out(net), compiled)


def test_a_network_without_unknowns_keeps_within_them_too(monkeypatch):
    monkeypatch.setattr(assembly, "Program", as_python)
    w = assembly.Assembly(Network(scenario(reservoir={"lake": {"level": 5}}).plant), 1.0).w
    assert (w.n, w.size, w.cells) == (0, 0, 1)


def mesh():
    pipes = {f"{a}{b}": pipe(f"J{a}", f"J{b}") for a, b in itertools.combinations(range(6), 2)}
    return scenario(
        reservoir={"high": {"level": 20}, "low": {"level": 10}},
        junction={f"J{i}": {} for i in range(6)},
        pipe=pipes | {"in": pipe("high", "J0"), "out": pipe("J5", "low")},
    )


def test_a_pool_that_is_too_small_changes_nothing(monkeypatch):
    net, sizes = Network(mesh().plant), []
    roomy = laid_out(net)

    def cramped(g, least):
        ordering.widen_pool(g, least)
        g.pool_room = min(g.pool_room, 80 << len(sizes))
        sizes.append(g.pool_room)

    monkeypatch.setattr(assembly, "widen_pool", cramped)
    np.testing.assert_equal(laid_out(net), roomy)
    assert len(sizes) > 2


def test_no_array_is_left_without_memory():
    w = Model(mesh().plant)._w
    assert [
        name for cell, (name, kind) in enumerate(fields(Plan).items()) if kind in ITEMS and not w.memory[cell]
    ] == []


def test_a_plan_starts_with_a_workspace_and_gives_no_name_twice():
    assert list(fields(Plan))[: len(fields(Workspace))] == list(fields(Workspace))
    names = Counter(itertools.chain(Plan.__annotations__, fields(ordering.Graph), fields(Workspace)))
    assert [name for name, count in names.items() if count > 1] == ["n"]
