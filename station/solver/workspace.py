"""All that the compiled solver reads and writes. Its types are the same for every scenario, so it compiles once."""

from station.native.marks import Floats, Ints, Struct

# What a task ends with.
DONE, PAUSED, NO_SOLUTION, NO_STEADY_FLOW, CHATTER, STALLED = range(6)
# The fields of a Track, in their order.
LOW, HIGH, LOW_TIME, HIGH_TIME, FIRST, LAST, TOTAL, TOTAL_POSITIVE, SECONDS, FIRST_POSITIVE, RISES, TRAVEL = range(12)
TRACK = 12
# A store's rate when its unknown is to stay as it is, 1/s.
FROZEN = 1e20


class Workspace(Struct):
    # Every slot: the n unknowns in the order of their elimination, then the known values. Row i is unknown i's.
    v: Floats
    n: int
    clock: int
    starting: int
    relative: Floats  # 1 for an unknown whose tolerance and stride grow with it
    scale: Floats  # the size that its tolerance is a share of
    unstored: Floats  # 0 for an unknown that a volume goes with
    stride: Floats  # the most that a Newton step moves it at first
    limits: Floats
    moves: Floats
    inertia: Floats  # its weight in continuation
    tolerance: float
    leeway: float  # scales it for the stores

    # Elements, each with an address, and ranges in the next arrays: equations, stores, the derived figures that
    # every stage needs, the other derived figures, and actors.
    first_store: int
    first_derived: int
    first_shown: int
    first_actor: int
    elements: int
    address: Ints
    first_parameter: Ints
    dormant: Floats  # an equation is zero while its row's unknown is under this
    parameters: Floats
    first_read: Ints
    reads: Ints
    entries: Ints  # for each read, the place of its derivative in the matrix
    first_write: Ints
    writes: Ints
    written: Ints  # each element's first write
    gathered: Floats
    derivatives: Floats
    first_term: Ints  # of each row
    term_slot: Ints
    term_factor: Floats

    # Stores: the row's residual is f − rate·(content − base).
    stores: int
    store_row: Ints
    accuracy: Floats
    slack: Floats  # the size that its tolerance in Newton's method is a share of
    held: Ints
    water: Ints
    low_edge: Floats
    high_edge: Floats
    content: Floats
    capacity: Floats  # set once and for all where a store is proportional, and has no address
    own_slope: Floats  # its row's diagonal entry, without the store
    rate: Floats
    base: Floats

    # The matrix by columns, with one spare entry that takes the derivatives by known values.
    column_start: Ints
    rows: Ints
    diagonal: Ints
    linear: Floats
    matrix: Floats
    f: Floats
    residual: Floats
    row_noise: Floats
    worst: int
    iterations: int
    guessed: int
    damping: float
    flows_lag: int  # whether flows have inertia too, and not heads alone
    anchor: Floats
    origin: Floats

    # Its factors.
    room: int
    aside: int  # 1 while a row is solved, which must leave the pivots of the steps alone
    spare: int
    pivoted: Ints
    factored: int
    factored_diagonal: Floats
    row_scale: Floats
    lower_start: Ints
    lower_row: Ints
    lower: Floats
    upper_start: Ints
    upper_row: Ints
    upper: Floats
    inverse_pivot: Floats
    position: Ints
    preferred: Ints
    preferring: Ints
    seen: Ints
    stack: Ints
    resume: Ints
    reach: Ints
    dense: Floats

    # Inputs that vary: straight pieces, each signal's ending with one at infinity.
    signals: int
    signal_slot: Ints
    piece: Ints
    piece_time: Floats
    piece_value: Floats
    piece_slope: Floats

    # Actors.
    actors: int
    guard_address: Ints
    due: Floats
    pending: Floats
    firings: Ints
    firing_since: Floats

    # A step: unknowns (x), the stores' contents (q) and their rates of change (g), watched figures (y) and guards
    # (e), at its start (0), its inner stage (m) and its end (1).
    t: float
    end: float
    h: float
    longest: float
    opening: float  # the step that suited the last breakpoint
    bracket: float
    euler: int
    troubles: int
    fresh: int  # whether residuals and matrix are those of the step's start
    x0: Floats
    xm: Floats
    x1: Floats
    trend: Floats
    q0: Floats
    qm: Floats
    q1: Floats
    g0: Floats
    gm: Floats
    g1: Floats
    y0: Floats
    ym: Floats
    y1: Floats
    e0: Floats
    em: Floats
    e1: Floats

    # Watched figures: tracks, then alarms.
    tracks: int
    watches: int
    watched: Ints
    smooth: Ints
    statistics: Floats
    steers: int
    steered: Ints
    steer_floor: float
    logs: int
    logged: Ints
    last_logged: Floats
    events: int
    event_room: int
    event_table: Floats

    # Rows of the series.
    row: int
    row_time: Floats
    columns: int
    shown: Ints
    least_shown: Floats
    table: Floats

    steps: int
    rejected: int
    evaluations: int
    factorings: int
    pivotings: int
    pause_at: int
    culprit: int
    stall_steps: int
    stall_time: float
