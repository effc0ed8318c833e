"""Small invented networks, one for each feature of EPANET's hydraulics."""

# A pump lifts from a river into a loop with a tank. Beyond the link "v" lies a second zone with a tank of its own.
_BASE = {
    "TITLE": "Invented test network",
    "JUNCTIONS": "a 10\nb 12 6 day\nc 15 9 day\nd 8 4\ne 5\nf 5 5 day",
    "RESERVOIRS": "river 10",
    "TANKS": "high 45 3 0.5 6 14 0\nlow 20 2 0 8 16 0",
    "PIPES": "ab a b 400 250 {k} 2\nbc b c 600 150 {k}\nbd b d 500 200 {k}\ncd c d 300 150 {k}\n"
    "ch c high 200 200 {k}\nef e f 300 150 {k}\nfl f low 900 100 {k}",
    "PUMPS": "p river a HEAD lift",
    "VALVES": "v d e 100 TCV 300",
    "CURVES": "lift 30 42",
    "PATTERNS": "day 0.5 0.8 1.4\nday 1.6 1.1 0.6\nspeeds 1 0.95 0 1.05\nshifts 1 1 0\ntide 1 1.2 0.8",
    "TIMES": "DURATION 12\nPATTERN TIMESTEP 2",
    "OPTIONS": "UNITS LPS",
}


def network(roughness=120, **changes):
    """The text of the base network. A section in capitals is replaced; one in small letters is added to."""
    sections = dict(_BASE)
    for name, text in changes.items():
        sections[name.upper()] = text if name.isupper() else f"{sections.get(name.upper(), '')}\n{text}"
    blocks = (f"[{name}]\n{text}\n" for name, text in sections.items())
    return "".join(blocks).replace("{k}", str(roughness)) + "[END]\n"


def rule(*clauses, name="1"):
    return "\n".join((f"RULE {name}", *clauses)) + "\n"


def in_units(name, per_litre):
    """Two pipes, a pump, a valve, an emitter and a tank, in a flow unit."""
    us = name in ("CFS", "GPM", "MGD", "IMGD", "AFD")
    m, mm = (3.0, 0.04) if us else (1.0, 1.0)
    return (
        f"[JUNCTIONS]\na 0\nb {5 * m} {10 * per_litre}\nc 0 {4 * per_litre}\n[RESERVOIRS]\nr {2 * m}\n"
        f"[TANKS]\nt {40 * m} {2 * m} 0 {9 * m} {12 * m}\n"
        f"[PIPES]\n1 a b {500 * m} {200 * mm} 0.5 3\n2 b t {500 * m} {200 * mm} 0.5\n[PUMPS]\np r a HEAD h\n"
        f"[VALVES]\nv b c {100 * mm} PRV 20\n[EMITTERS]\nc {0.5 * per_litre}\n[CURVES]\nh {25 * per_litre} {45 * m}\n"
        f"[TIMES]\nDURATION 4\n[OPTIONS]\nUNITS {name}\nHEADLOSS D-W\n"
    )


_PER_LITRE = {"CFS": 0.035, "GPM": 16, "MGD": 0.023, "IMGD": 0.019, "AFD": 0.07, "LPS": 1, "LPM": 60, "MLD": 0.09}
_PER_LITRE |= {"CMH": 3.6, "CMD": 86, "CMS": 0.001}
_PRV = "v d e 100 PRV 22 1.5"
_STOP, _START = "THEN PUMP p STATUS IS CLOSED", "THEN PUMP p STATUS IS OPEN"

FEATURES = {
    "plain": network(),
    **{f"units {name}": in_units(name, size) for name, size in _PER_LITRE.items()},
    "darcy weisbach": network(0.3, options="HEADLOSS D-W\nVISCOSITY 1.3"),
    "absolute viscosity": network(0.01, options="HEADLOSS D-W\nVISCOSITY 2e-5"),
    "manning": network(0.012, options="HEADLOSS C-M"),
    "kilopascals of brine": network(VALVES="v d e 100 PRV 250", options="PRESSURE KPA\nSPECIFIC GRAVITY 1.2"),
    "pattern start": network(times="PATTERN START 4:00", RESERVOIRS="river 10 tide"),
    "default pattern": network(patterns="1 2 0.2", options="DEMAND MULTIPLIER 0.8"),
    "categories": network(demands="b 2 tide\nb 3\nb 1 tide\nd -3 day"),
    "emitters": network(emitters="c 0.4\nf 0.2", options="EMITTER EXPONENT 0.7"),
    "steep emitters": network(emitters="c 0.04", options="EMITTER EXPONENT 1.2"),
    "emitter draws in": network(junctions="g 60", pipes="cg c g 50 100 120", emitters="g 1"),
    "emitter cannot draw": network(
        junctions="g 60", pipes="cg c g 50 100 120", emitters="g 1", options="BACKFLOW ALLOWED NO"
    ),
    "leaks": network(leakage="bc 10 0.5\nch 20 0", emitters="f 0.2"),
    "pressure driven": network(options="DEMAND MODEL PDA\nMINIMUM PRESSURE 18\nREQUIRED PRESSURE 38"),
    "negative pressure": network(junctions="g 60 2", pipes="cg c g 50 100 120"),
    "volume curve": network(
        TANKS="high 45 3 0.5 6 14 0 cone\nlow 20 2 0 8 16 0", curves="cone 0 0\ncone 2.8 150\ncone 3.2 230\ncone 6 900"
    ),
    "overflow": network(TANKS="high 45 3 0.5 6 14 0\nlow 20 2 0 2.05 6 0 * YES"),
    # EPANET 2.3.5 goes on filling a full tank at some maximum levels, such as 2.05 m, and loses that water.
    "full tank": network(TANKS="high 45 3 0.5 6 14 0\nlow 20 2 0 2.25 6 0"),
    "check valve": network(pipes="back f c 100 100 120 0 CV\nforth b f 4000 50 120 CV"),
    "three points": network(CURVES="lift 0 55\nlift 30 42\nlift 50 20"),
    "three points off zero": network(CURVES="lift 10 52\nlift 30 42\nlift 50 20"),
    "many points at a speed": network(
        PUMPS="p river a HEAD lift SPEED 0.95", CURVES="lift 0 55\nlift 15 52\nlift 30 44\nlift 50 20"
    ),
    "power": in_units("GPM", 16).replace("HEAD h", "POWER 15 SPEED 0.9") + "SPECIFIC GRAVITY 1.1\n",
    "speed pattern": network(PUMPS="p river a HEAD lift PATTERN speeds"),
    "control over a pattern": network(
        PUMPS="p river a HEAD lift PATTERN shifts", controls="LINK p 1.1 IF NODE low BELOW 2.1"
    ),
    "prices": network(
        PUMPS="p river a HEAD lift SPEED 0.96\nq river a HEAD small",
        curves="small 5 40\neta 10 50\neta 20 72\neta 25 78",
        energy="GLOBAL EFFIC 60\nGLOBAL PRICE 0.1\nGLOBAL PATTERN tide\nPUMP p EFFIC eta\nPUMP q PRICE 0.3",
    ),
    "reducing valve": network(VALVES=_PRV),
    "reducing valve wide open": network(VALVES="v d e 100 PRV 80 40"),
    "reducing valve shut": network(VALVES="v d e 100 PRV 5"),
    "sustaining valve": network(VALVES="v d e 100 PSV 39.3 2"),
    "flow valve": network(VALVES="v d e 100 FCV 7"),
    "flow valve reversed": network(VALVES="v e d 100 FCV 7 200"),
    "breaker": network(VALVES="v d e 100 PBV 20"),
    "loss curve": network(VALVES="v e d 100 GPV loss", curves="loss 0 0\nloss 4 5\nloss 8 22"),
    "positional valve": network(VALVES="v d e 100 PCV 30 4 kv", curves="kv 20 5\nkv 60 40"),
    "fixed status": network(VALVES="v d e 100 PRV 10 150", status="v OPEN\ncd CLOSED\np 0.97"),
    "level controls": network(controls="LINK p CLOSED IF NODE high ABOVE 3.2\nLINK p 1.05 IF NODE high BELOW 2.8"),
    "pressure control": network(controls="LINK cd CLOSED IF NODE c ABOVE 33.3"),
    "timers": network(
        VALVES=_PRV,
        controls="LINK v 26 AT TIME 1:30\nLINK v CLOSED AT TIME 200 MIN\nLINK v OPEN AT CLOCKTIME 1 AM\n"
        "LINK v 20 AT CLOCKTIME 2:15 AM\nLINK p CLOSED AT TIME 2 DISABLED",
        times="START CLOCKTIME 8 PM",
    ),
    "throttle controls": network(VALVES="v d e 100 TCV 300 90", controls="LINK v 900 AT TIME 2\nLINK v OPEN AT TIME 7"),
    "later control wins": network(controls="LINK p CLOSED IF NODE high ABOVE 1\nLINK p OPEN IF NODE high ABOVE 2"),
    "rule by the clock": network(
        rules=rule(
            "IF SYSTEM CLOCKTIME >= 11 PM", "OR SYSTEM CLOCKTIME < 1:30 AM", _STOP, "ELSE PUMP p STATUS IS OPEN"
        ),
        times="START CLOCKTIME 7 PM",
    ),
    "or before and": network(
        rules=rule("IF SYSTEM TIME > 1", "OR TANK high LEVEL > 9", "AND SYSTEM TIME > 9", _STOP),
    ),
    "priorities": network(
        rules=rule("IF SYSTEM TIME >= 2", _STOP)
        + rule("IF SYSTEM TIME >= 1", "THEN PUMP p SETTING IS 1.1", name="2")
        + rule("IF SYSTEM TIME >= 4", _START, "PRIORITY 2", name="3")
        + rule("IF SYSTEM TIME >= 5", _STOP, "PRIORITY 9", "DISABLED", name="4")
    ),
    "control beats rule": network(
        rules=rule("IF SYSTEM TIME >= 2", "THEN PIPE cd STATUS IS CLOSED", "PRIORITY 5"),
        controls="LINK cd OPEN IF NODE low ABOVE 0.1",
    ),
    "rule leaves an open link": network(
        PUMPS="p river a HEAD lift SPEED 1.05",
        VALVES="v d e 100 PRV 22 150",
        rules=rule(
            "IF SYSTEM TIME = 6",
            _STOP,
            "AND VALVE v STATUS IS CLOSED",
            "ELSE PUMP p STATUS IS OPEN",
            "AND VALVE v STATUS IS OPEN",
        ),
    ),
    "rules on flow and status": network(
        VALVES=_PRV,
        rules=rule("IF SYSTEM DEMAND > 33", "AND LINK ab FLOW > 5", _STOP)
        + rule("IF JUNCTION b DEMAND < 7", "AND SYSTEM TIME > 7", _START, name="2")
        + rule("IF PUMP p STATUS IS CLOSED", "AND VALVE v SETTING > 21", "THEN VALVE v SETTING IS 18", name="3"),
    ),
    "fill time": network(
        rules=rule("IF TANK high FILLTIME < 11", "AND JUNCTION c PRESSURE > 33.2", "THEN PUMP p SETTING IS 0.95")
    ),
    "rule without a dead band": network(rules=rule("IF TANK high LEVEL > 3.1", _STOP, "ELSE PUMP p STATUS IS OPEN")),
}
