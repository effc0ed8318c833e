"""The garbage collector is left as it was found."""

import gc

from station.native.garbage import collecting


def test_two_threads_that_leave_in_the_order_of_their_coming_leave_it_on():
    first, second = collecting(False), collecting(False)
    first.__enter__()
    second.__enter__()
    assert not gc.isenabled()
    first.__exit__(None, None, None)
    second.__exit__(None, None, None)
    assert gc.isenabled()
