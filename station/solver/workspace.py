"""All that the compiled solver reads and writes. Its types are the same for every scenario, so it compiles once."""

from station.native.marks import Addresses, Floats, Ints
from station.native.memory import Struct

# What a task ends with.
DONE, PAUSED, NO_SOLUTION, NO_STEADY_FLOW, CHATTER, STALLED = range(6)
# A store's rate when its unknown is to stay as it is, 1/s.
FROZEN = 1e20


class Equations(Struct):
    """The part that a batch of equations needs."""

    # Every slot: the n unknowns in the order of their elimination, then the known values. Row i is unknown i's.
    v: Floats
    batch_start: Ints
    first_parameter: Ints
    parameters: Floats
    first_read: Ints
    reads: Ints
    entries: Ints  # for each read, the place of its derivative in the matrix
    written: Ints  # each element's first write
    dormant: Floats  # an equation is zero while its row's unknown is under this
    matrix: Floats
    f: Floats
    row_noise: Floats
    gathered: Floats


class Workspace(Equations):
    n: int
    clock: int
    starting: int
    relative: Floats  # 1 for an unknown whose tolerance and stride grow with it
    scale: Floats  # the size that its tolerance is a share of
    calm: Floats  # a larger such size, which holds as long as the row is out by no more than a head may be
    unstored: Floats  # 0 for a row that balances water, which its own unknown gives no slack
    stride: Floats  # the most that a Newton step moves it at first
    limits: Floats
    moves: Floats
    inertia: Floats  # its weight in continuation
    tolerance: float
    leeway: float  # scales it for the stores

    # Batches hold the equations, then the derived figures that every stage needs, then the others. After their
    # elements come the stores and the actors, each with an address of its own.
    first_derived: int
    first_shown: int
    batches: int
    batch_address: Addresses
    first_store: int
    first_actor: int
    address: Addresses
    terms: int
    term_row: Ints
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
    basins: int
    basin: Ints  # the stores that have edges, whose rows come last
    content: Floats
    capacity: Floats  # set once and for all where a store is proportional, and has no address
    own_slope: Floats  # its row's diagonal entry, without the store
    rate: Floats
    base: Floats

    # The matrix: its diagonal and its other entries, ``size`` in all. Then a cell that takes the derivatives by what is
    # constant, and those by the signals, ``cells`` in all. Then a zero.
    size: int
    cells: int
    cell_signal: Ints
    evaluated_signal: Floats  # the signals for which the laws were last called
    kept_residual: Floats  # these two, while rows of the series are solved
    kept_slope: Floats
    rows: Ints
    column_start: Ints
    by_column: Ints
    linear: Floats
    residual: Floats
    bend: Floats  # the residuals of a first guess
    worst: int
    iterations: int
    guessed: int
    jump_drift: float  # by how much the matrix may have changed, for its factors to serve at a jump
    damping: float
    flows_lag: int  # whether flows have inertia too, and not heads alone
    anchor: Floats
    origin: Floats

    # Its factors.
    room: int  # for the entries of each factor
    work: int  # the room for updates
    aside: int  # 1 while a row is solved, which must leave the pivots of the steps alone
    spare: int
    chosen: Ints  # whether there are pivots for the steps, and spare ones
    listed: Ints  # for how many of their columns the operations are listed
    twin: Ints
    column: Floats  # all zero between uses
    factored: int
    factored_diagonal: Floats
    row_scale: Floats
    bound: Floats  # on each entry of the lower factor, for the steps and for the rows
    bounded_diagonal: Floats  # that for which the bounds were set
    lower_start: Ints
    lower_row: Ints
    lower_column: Ints
    upper_start: Ints
    upper_row: Ints
    upper_column: Ints
    factors: Floats
    source: Ints
    waves: Ints
    updates: Ints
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

    # Solves that are remembered; see ``recall``.
    memory_room: int
    oldest: int
    tries: int
    memory_index: Ints
    memory_key: Floats
    memories: Floats

    # Actors.
    actors: int
    guard_address: Addresses
    first_write: Ints
    writes: Ints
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
    opening: float  # the step that suited the last breakpoint; infinite before the first
    bracket: float  # a time by which a guard has fired
    shortfalls: int  # the steps since then that fell short of it
    euler: int
    closing: int  # whether it is the last
    third: int  # whether the step is of third order
    weights: Floats  # of the flows at its start, its inner stage and its end
    nearing: int  # whether the step is cut short by a basin that is about to be full or empty
    troubles: int
    estimate: Floats  # of its error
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

    # Watched figures: tracks, the last of them timed; then alarms. The statistics are the fields of a Track.
    first_timed: int
    tracks: int
    watches: int
    watched: Ints
    smooths: int
    smooth: Ints
    low: Floats
    high: Floats
    last: Floats
    total: Floats
    total_positive: Floats
    seconds_positive: Floats
    first_positive: Floats
    rises: Floats
    travel: Floats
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
