import threading

import pytest
from tblib import pickling_support

from spejdb.engine.errors import InputError, Place
from spejdb.engine.runtime.processes import on_processes


def refuse(number):
    try:
        raise ValueError(threading.Lock())
    except ValueError:
        raise InputError("no good", Place("a.xml", number)) from None


def test_a_workers_error_arrives_whatever_led_to_it():
    # As importing Dask does.
    pickling_support.install(InputError)
    with pytest.raises(InputError, match=r"a\.xml:7: no good"):
        list(on_processes(2, lambda: refuse, [7]))
