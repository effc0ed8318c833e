"""Networks that nobody designed. Each layout takes a ``random.Random``, plain or driven by Hypothesis."""

from tests.random_networks import controls, links, variants
from tests.random_networks.draft import Draft, figure


def _size(draft, most):
    return round(draft.spread(1, most))


def tangle(draft):
    """Any kind of link between any kinds of node: a tree, closed into loops."""
    draft.store(draft.some_level())
    palette = [links.pipe] * 3 + [links.valve, links.pump]
    if draft.chance(0.5):
        palette += [links.weir, links.gate, links.canal, links.regulator]
        draft.head = min(draft.head, figure(12 * links.usual_depth(draft)))
    count = _size(draft, 20)
    for _ in range(count):
        old, link = draft.pick(*draft.level), draft.pick(*palette)
        level = draft.some_level()
        if link is links.canal:
            level = draft.near(draft.level[old], links.usual_depth(draft), 0.1)
        new = draft.store(level) if draft.chance(0.3) else draft.junction(level, elevation=not draft.chance(0.3))
        if link is links.valve and not draft.chance(0.2):
            links.valve(draft, old, new, to_new_node=True)
        else:
            link(draft, *((new, old) if draft.chance(0.25) else (old, new)))
    for _ in range(draft.random.randint(0, 1 + count // 2)):
        draft.pick(*palette)(draft, *draft.random.sample(list(draft.level), 2))
    if len(draft.level) > 2 and draft.chance(0.25):
        for _ in range(draft.pick(1, 1, 2)):
            suction, end, motive = sorted(draft.random.sample(list(draft.level), 3), key=draft.level.get)
            draft.pick(links.jet_pump, links.jet_pump, links.measured_jet_pump)(draft, motive, suction, end)
    for node in list(draft.level):
        if draft.chance(0.3):
            draft.offtake(node)
        if draft.chance(0.1):
            draft.inflow(node)
        if "elevation" in draft.table(node) and draft.chance(0.1):
            draft.emitter(node)
    controls.scatter(draft, draft.pick(0, 0.2, 0.5))


def mains(draft):
    """A looped supply network of the parts that EPANET has too."""
    friction = draft.pick("hazen_williams", "swamee_jain")
    # EPANET's own gravity and viscosity: 32.2 ft/s² and 1.1e-5 ft²/s.
    draft.data["site"] |= {"gravity": 32.2 * 0.3048, "viscosity": 1.1e-5 * 0.3048**2}
    draft.store(draft.near(draft.datum + draft.head, 0.3 * draft.head, 0))
    count = _size(draft, 22)
    for _ in range(count):
        old, level = draft.pick(*draft.level), draft.some_level()
        new = draft.store(level) if draft.chance(0.15) else draft.junction(level)
        if draft.chance(0.15):
            table = links.curve(draft, draft.some_flow(), draft.head, draft.pick("whole", "no shut-off"))
            draft.data["curve"][table]["interpolation"] = "linear"
            links.pump(draft, old, new, table)
        elif draft.kind[old] == draft.kind[new] == "junction" and draft.chance(0.25):
            links.valve(draft, old, new, to_new_node=True)
        else:
            links.pipe(draft, old, new, friction, plain=not draft.chance(0.3))
    for _ in range(draft.random.randint(0, 1 + count // 2)):
        links.pipe(draft, *draft.random.sample(list(draft.level), 2), friction)
    for node in draft.names("junction"):
        if draft.chance(0.5):
            draft.offtake(node, 1 / count, ignore_pressure=True)
        elif draft.chance(0.1):
            draft.emitter(node, backflow=True)


def pumping_station(draft):
    """Pumps side by side, on their own or a shared suction pipe, and now and then a booster or a jet pump."""
    source = draft.store(draft.datum)
    outfall = draft.store(round(draft.datum + draft.head, 3))
    count = draft.pick(1, 2, 2, 3, 4)
    if draft.kind[source] == "basin":
        draft.inflow(source, count)
    if draft.kind[outfall] == "basin":
        draft.offtake(outfall, 0.7 * count)
    intake, manifold = source, draft.junction(draft.level[outfall], elevation=False)
    if draft.chance(0.4):
        intake = draft.junction(draft.datum, elevation=False)
        links.pipe(draft, source, intake, flow=2 * count * draft.flow, plain=True, short=True)
    table = None
    for _ in range(count):
        if table is None or draft.chance(0.3):
            table = links.curve(
                draft, draft.flow * draft.between(0.6, 1.4), draft.head * draft.between(0.9, 1.7), npsh=True
            )
        inlet = draft.junction(draft.datum, elevation=False)
        links.pipe(draft, intake, inlet, flow=2 * draft.flow, plain=True, short=True)
        pump = links.pump(draft, inlet, manifold, table)
        draft.table(pump).update(draft.maybe(0.2, flooded_at=draft.pick("min_level", "max_level"), casing_height=0.4))
        basins = draft.names("basin")
        if basins and draft.chance(0.6):
            controls.switch(draft, pump, node := draft.pick(*basins), fills=node == outfall)
    if draft.chance(0.2):
        before, after = (draft.junction(draft.level[outfall], elevation=False) for _ in range(2))
        links.pipe(draft, manifold, before, flow=count * draft.flow, plain=True)
        links.pump(draft, before, after, links.curve(draft, count * draft.flow, 0.4 * draft.head, npsh=True))
        manifold = after
    links.pipe(draft, manifold, outfall, flow=count * draft.flow, plain=True)
    if draft.chance(0.25):
        bypass = draft.reservoir(draft.near(draft.datum, 0, 0.2 * draft.head))
        outlet = draft.junction(draft.level[bypass], elevation=False)
        draft.pick(links.jet_pump, links.jet_pump, links.measured_jet_pump)(draft, manifold, source, outlet)
        links.pipe(draft, outlet, bypass, plain=True, short=True)


def canal_system(draft):
    """Pools in a row or a tree, mild, level, steep or adverse, with structures between them."""
    depth = links.usual_depth(draft)
    head = draft.pick("inflow", "reservoir", "gate", "pump")
    if head == "reservoir":
        first = draft.reservoir(draft.datum, 0.3 * depth)
    else:
        first = draft.junction(draft.datum, elevation=False)
    if head == "inflow":
        draft.inflow(first)
    elif head == "gate":
        links.gate(draft, draft.reservoir(draft.near(draft.datum, 0, depth), 0.3 * depth), first)
    elif head == "pump":
        links.pump(draft, draft.store(round(draft.datum - draft.head, 3)), first)
    tips = [first]
    for _ in range(_size(draft, 7)):
        start = draft.pick(*tips) if draft.chance(0.2) else tips[-1]
        length = depth * draft.spread(100, 5000)
        slope = draft.pick(*[draft.spread(5e-5, 1.5e-3)] * 6, 0.0, draft.spread(5e-3, 0.08), -draft.spread(5e-5, 5e-4))
        length = min(length, 20 * depth / max(slope, 1e-9))
        level = round(draft.level[start] - slope * length, 3)
        end = draft.basin(level, figure(3 * depth)) if draft.chance(0.1) else draft.junction(level, elevation=False)
        links.canal(draft, start, end, length)
        if draft.chance(0.5):
            draft.offtake(end, 0.25)
        if structure := draft.pick(None, links.gate, links.gate, links.weir, links.regulator, links.pipe):
            below = draft.junction(draft.near(level, depth, 0), elevation=False)
            structure(draft, end, below)
            end = below
        tips.append(end)
    if not draft.chance(0.15):
        tail = draft.reservoir(draft.near(draft.level[tips[-1]], 2 * depth, 0.3 * depth), 0.3 * depth)
        draft.pick(links.weir, links.canal, links.gate)(draft, tips[-1], tail)
    if len(tips) > 2 and draft.chance(0.15):
        links.canal(draft, *sorted(draft.random.sample(tips, 2), key=draft.level.get, reverse=True))
    controls.scatter(draft, draft.pick(0, 0.5))


LAYOUTS = (tangle, tangle, tangle, mains, mains, pumping_station, canal_system, canal_system)


def network(random, season=False, layout=None):
    """A scenario as a dict. In one for a season, more inputs vary."""
    draft = Draft(random, season)
    layout = layout or draft.pick(*LAYOUTS)
    layout(draft)
    variants.vary(draft)
    return {"title": f"Invented: {layout.__name__.replace('_', ' ')}", **draft.data}
