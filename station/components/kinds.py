"""The list of component kinds. A new kind is one file, and one line here."""

from station.components.base import Component
from station.components.basin import Basin
from station.components.canal import Canal
from station.components.controller import Controller
from station.components.emitter import Emitter
from station.components.gate import Gate
from station.components.inflow import Inflow
from station.components.jet_pump import JetPump
from station.components.junction import Junction
from station.components.measured_jet_pump import MeasuredJetPump
from station.components.offtake import Offtake
from station.components.pipe import Pipe
from station.components.pump import Pump
from station.components.regulator import Regulator
from station.components.reservoir import Reservoir
from station.components.rule import Rule
from station.components.valve import Valve
from station.components.weir import Weir

_LISTED: tuple[type[Component], ...] = (
    Reservoir,
    Basin,
    Junction,
    Pipe,
    Valve,
    Pump,
    JetPump,
    MeasuredJetPump,
    Regulator,
    Weir,
    Gate,
    Canal,
    Inflow,
    Offtake,
    Emitter,
    Controller,
    Rule,
)
KINDS = {component.kind: component for component in _LISTED}
