"""Dask has tblib take over the pickling of every exception."""

import subprocess
import sys

PROGRAM = """
import pickle, tamis
from tblib import pickling_support

custom = tamis.PydanticCustomError('mine', 'got {a}', {'a': 1})
errors = [
    custom,
    tamis.PydanticKnownError('greater_than', {'gt': 1}),
    tamis.SchemaError('no'),
    tamis.PydanticSerializationError('no'),
    tamis.ValidationError.from_exception_data('title', [{'type': custom, 'input': 1}]),
]
pickling_support.install()
for error in errors:
    loaded = pickle.loads(pickle.dumps(error))
    assert (type(loaded), str(loaded)) == (type(error), str(error))
"""


def test_errors_survive_pickling():
    subprocess.run([sys.executable, '-c', PROGRAM], check=True)
