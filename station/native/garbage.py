"""Python's garbage collector, on or off for a while."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collecting(wanted: bool) -> Iterator[None]:
    """A network is many small objects that stay alive, so searching them only costs time. Compiling is the reverse."""
    # Only whoever changes it changes it back, or two threads could leave it off.
    changes = gc.isenabled() != wanted
    if changes:
        (gc.enable if wanted else gc.disable)()
    try:
        yield
    finally:
        if changes:
            (gc.disable if wanted else gc.enable)()
