"""The Saint-Venant equations on a staggered grid: levels at nodes, flows at the faces between them.

Every law's parameters start with the section: bottom width, side slope, and wetted perimeter per metre of depth.
"""

import math

from station.components.laws import BAND, LEAK, TRICKLE
from station.native.marks import Floats, at, fixed_power, kernel
from station.physics.channel import critical_depth_at, critical_flow, section, uniform_velocity
from station.physics.friction import signed_power
from station.physics.water import G
from station.physics.weir import BROAD, weir_factor

# The least depth in velocity and friction, m. Gravity sees the true depth, so a dry face carries nothing.
_FILM = 1e-6
# A face closes as the water over its higher bed falls from this depth to nothing, so a shore is no jump, m.
_SHORE = 2e-5
BANK = weir_factor(BROAD, 0.9, 1.0)
_per_radius = fixed_power(-4.0 / 3.0)


@kernel
def volume(p: Floats, x: Floats, d: Floats) -> float:
    """p goes on with (bed, length). Under the bed the walls go straight down, so any volume has a level."""
    depth = x[0] - p[3]
    area, top = section(depth, p[0], p[1] if depth > 0.0 else 0.0)
    d[0] = p[4] * top
    return float(p[4] * area)


@kernel
def _over_bank(head: float, factor: float) -> tuple[float, float]:
    if head <= 0.0:
        return 0.0, 0.0
    root = factor * math.sqrt(head)
    return root * head, 1.5 * root


@kernel
def _losses(p: Floats, depth: float, length: float, bank: float, rate: float) -> tuple[float, float, float]:
    """Spill, seepage, and their joint derivative."""
    spill, slope = _over_bank(depth - bank, BANK * length)
    seepage = 0.0
    if rate > 0.0:
        fading = depth < BAND
        wet = depth / BAND if fading else 1.0
        perimeter = p[0] + p[2] * max(depth, BAND)
        seepage = rate * length * perimeter * wet
        slope += rate * length * (perimeter / BAND if fading else p[2])
    return spill, seepage, slope


@kernel
def lost(p: Floats, x: Floats, d: Floats) -> float:
    """Reads (level, seepage rate); p goes on with (bed, length, depth to the bank)."""
    spill, seepage, slope = _losses(p, x[0] - p[3], p[4], p[5], x[1])
    d[0] = -slope
    return -spill - seepage


@kernel
def _face_depth(upper: float, lower: float, fall: float) -> tuple[float, float, float]:
    """The depth between two nodes, and its derivatives by the higher and the lower level.

    It is their mean where the surface is nearly flat, and the depth under the higher level where it is steep. A plain
    mean would draw a dry node under its bed; the upper depth alone would spoil backwater curves.
    """
    sill = min(upper, lower + fall)
    if sill <= 1e-30:
        return 0.0, 0.0, 0.0
    inverse = 1.0 / (upper * upper + fall * fall)
    half = 0.5 * upper * upper * inverse
    gap = max(lower, 0.0) - upper
    bend = gap * upper * fall * inverse * inverse
    depth = upper + half * gap
    by_upper, by_lower = 1.0 - half + bend * (fall - upper), (half if lower > 0.0 else 0.0) + bend * upper
    if sill < _SHORE:
        return depth * sill / _SHORE, (by_upper * sill + depth) / _SHORE, by_lower * sill / _SHORE
    return depth, by_upper, by_lower


@kernel
def momentum(p: Floats, x: Floats, d: Floats) -> float:
    """Δx·dQ/dt = −σ(2v·ΔQ − v²·ΔA) − gA·ΔH − Δx·g·n²·Q|Q|/(A·R^(4/3)) − Δx·ν·∂²A/∂x∂t.

    σ = 1/(1 + Fr¹⁰) takes the convective term out of rapid flow, where it has no stable solution on this grid; Fr
    counts ΔQ beside Q, which takes it out of wet fronts too. ΔQ is taken from upstream, and ΔA is damped where it
    rivals A, as at a jump: otherwise either would feed a wave. The viscosity ν goes with A, so it only takes energy.

    Reads (flow, two levels, the flows before and after); p goes on with (two beds, Δx·g·n², a creeping flow, Δx over
    the length of each node's cell, ν/(A·Δx), the depth to the bank, and k of the spill k·h^1.5 along Δx).
    """
    flow, rise = x[0], x[2] - x[1]
    first, second = x[1] - p[3], x[2] - p[4]
    if rise <= 0.0:
        depth, by_first, by_second = _face_depth(first, second, -rise)
    else:
        depth, by_second, by_first = _face_depth(second, first, rise)
    true_area, true_top = section(depth, p[0], p[1])
    area, top = section(max(depth, _FILM), p[0], p[1])
    per_area, per_perimeter = 1.0 / area, 1.0 / (p[0] + p[2] * max(depth, _FILM))
    square, slope = signed_power(flow, 2.0, p[6])
    drag = p[5] * per_area * _per_radius(area * per_perimeter)

    first_area, first_top = section(max(first, 0.0), p[0], p[1])
    second_area, second_top = section(max(second, 0.0), p[0], p[1])
    velocity, step = flow * per_area, (second_area - first_area) * per_area
    soft = 1.0 / (1.0 + step * step)
    widening = (second_area - first_area) * soft
    before, after = (p[7], 0.0) if flow > 0.0 else (0.0, p[8])
    gain = before * (flow - x[3]) + after * (x[4] - flow)
    # What spills from the upstream cell takes its momentum along.
    first_spill, first_spilling = _over_bank(first - p[10], p[11])
    second_spill, second_spilling = _over_bank(second - p[10], p[11])
    spill, by_over = (first_spill, first_spilling) if flow > 0.0 else (second_spill, second_spilling)
    convection = velocity * (2.0 * gain + spill - velocity * widening)
    per_wave, surge = top * per_area / G, gain * per_area
    froude2 = (velocity * velocity + surge * surge) * per_wave
    froude8 = (froude2 * froude2) * (froude2 * froude2)
    sigma = 1.0 / (1.0 + froude8 * froude2)
    by_froude2 = 5.0 * convection * sigma * (sigma * froude8)
    by_gain = 2.0 * (by_froude2 * surge * per_wave * per_area - sigma * velocity)
    by_velocity = -sigma * (2.0 * gain + spill - 2.0 * velocity * widening)

    push = p[9] * (p[8] * (x[4] - flow) + second_spill - p[7] * (flow - x[3]) - first_spill) - G * rise
    by_depth = true_top * push
    if depth > _FILM:
        by_depth += drag * square * (7.0 * top * per_area - 4.0 * p[2] * per_perimeter) / 3.0
        by_depth += by_froude2 * froude2 * (2.0 * p[1] / top - 3.0 * top * per_area)
        by_depth -= by_velocity * velocity * top * per_area
        by_depth += 2.0 * sigma * velocity * velocity * widening * (1.0 - soft) * top * per_area
    pull = sigma * velocity * velocity * soft * (2.0 * soft - 1.0)
    d[0] = (by_velocity + 2.0 * by_froude2 * velocity * per_wave) * per_area + by_gain * (before - after) - drag * slope
    d[1] = by_depth * by_first + G * true_area - (pull * first_top if first > 0.0 else 0.0)
    d[2] = by_depth * by_second - G * true_area + (pull * second_top if second > 0.0 else 0.0)
    d[1 if flow > 0.0 else 2] -= sigma * velocity * by_over
    d[1] -= true_area * p[9] * first_spilling
    d[2] += true_area * p[9] * second_spilling
    d[0] -= true_area * p[9] * (p[7] + p[8])
    d[3] = true_area * p[9] * p[7] - by_gain * before
    d[4] = true_area * p[9] * p[8] + by_gain * after
    return float(true_area * push - sigma * convection - drag * square)


@kernel
def end(p: Floats, x: Floats, d: Floats) -> float:
    """Levels meet, unless that would take more than critical flow either way. Still water pays its velocity head.

    Reads (flow, the level at the end, the neighbour's level); p goes on with (bed, the sign of a flow that leaves,
    whether the neighbour is still, and a resistance too small to see that tells the flow between two stores).
    """
    sign, depth, beyond, drop = p[4], x[1] - p[3], x[2] - p[3], x[1] - x[2]
    out = sign * x[0]
    value, by_out, by_end, by_beyond = drop - p[6] * out, -p[6], 1.0, -1.0
    if p[5] > 0.0:
        critical, rise = critical_depth_at(beyond, p[0], p[1])
        area, speed = section(critical, p[0], p[1])[0], math.sqrt(2.0 * G * max(beyond - critical, 1e-30))
        most_in, by_supply = area * speed, area * G / speed
        if out < 0.0:
            area, top = section(max(depth, critical, _FILM), p[0], p[1])
            head = out * out / (2.0 * G * area * area)
            value, by_out = value + head, by_out + 2.0 * head / out
            if depth >= max(critical, _FILM):
                by_end -= 2.0 * head * top / area
            elif critical >= _FILM:
                by_beyond -= 2.0 * head * top / area * rise
    else:
        most_in, by_supply = critical_flow(beyond, p[0], p[1])
    most_out, by_depth = critical_flow(depth, p[0], p[1])
    # A cap holds when the flow is within it by less depth than the levels differ by.
    net = out - LEAK * drop
    if most_out - net < value * (by_depth + 1e-6):
        value, by_out, by_end, by_beyond = most_out - net, -1.0, by_depth + LEAK, -LEAK
    elif most_in + net < -value * (by_supply + 1e-6):
        value, by_out, by_end, by_beyond = -most_in - net, -1.0, LEAK, -by_supply - LEAK
    d[0], d[1], d[2] = by_out, sign * by_end, sign * by_beyond
    return float(sign * value)


@kernel
def figures(p: Floats, x: Floats, out: Floats) -> float:
    """Freeboard, spill and seepage; then, positive where they hold: it spills, runs rapid, and lies dry.

    Reads (seepage rate, the levels, the faces' flows); p goes on with (depth to the bank, Manning's n, bed slope,
    number of nodes, and each node's bed and length).
    """
    count, nodes, flows = int(p[6]), at(p, 7), at(x, int(p[6]) + 1)
    deepest, shallowest, spilled, seeped, rapid = 0.0, math.inf, 0.0, 0.0, -1.0
    for i in range(count):
        depth = x[i + 1] - nodes[2 * i]
        deepest, shallowest = max(deepest, depth), min(shallowest, depth)
        spill, seepage, _ = _losses(p, depth, nodes[2 * i + 1], p[3], x[0])
        spilled, seeped = spilled + spill, seeped + seepage
        if i + 1 < count and flows[i] * p[5] > 0.0 and depth > 0.01:
            area, top = section(depth, p[0], p[1])
            if flows[i] * flows[i] * top > G * area * area * area:
                # A wet front or an overfall passes through critical flow too; only a steep bed keeps it up.
                rapid = max(rapid, uniform_velocity(depth, p[0], p[1], p[4], abs(p[5])) / math.sqrt(G * area / top) - 1)
    out[0], out[1], out[2] = p[3] - deepest, spilled, seeped
    out[3] = deepest - p[3] if spilled < 1e3 * TRICKLE and deepest <= p[3] else spilled - 1e3 * TRICKLE
    out[4], out[5] = rapid, BAND - shallowest
    return 0.0
