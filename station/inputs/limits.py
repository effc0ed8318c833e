"""Limits on input, well above real use. Past them, input is refused before it costs time or memory."""

MEGABYTE = 1_000_000

MAX_SCENARIO_BYTES = 20 * MEGABYTE
MAX_NESTING = 20  # arrays and tables inside one another
MAX_COMPONENTS = 200_000
MAX_BREAKPOINTS = 10_000_000  # changes of an input, or samples of a controller, in one run: each ends a solver step
MAX_OUTPUT_ROWS = 5_000_000
MAX_OUTPUT_CELLS = 200_000_000

MAX_TABLE_BYTES = 250 * MEGABYTE  # a data file; a spreadsheet once unpacked
MAX_TABLE_ROWS = 5_000_000
MAX_TABLE_COLUMNS = 2_000
MAX_TABLE_CELLS = 50_000_000
MAX_SHEET_CELLS = 20_000_000  # from the first cell of a sheet to its last, blank or not
MAX_LINE_LENGTH = 100_000
MAX_TEXT_LINES = 50_000  # titles, remarks and footers in one data file
MAX_CURVE_ROWS = 10_000
MAX_MAGNITUDE = 1e15  # of any quantity, in SI
