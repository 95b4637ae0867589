"""Files of any size: `stream` reads records, `write_stream` writes them and `locate` points at an error's line."""

from ._asynchronous import AsyncRecordStream
from ._loading import load
from ._locating import Location, locate
from ._reading import RecordStream, stream
from ._rejected import Rejected
from ._round_trip import ReadBackWarning
from ._writing import write_stream

__all__ = [
    'AsyncRecordStream',
    'Location',
    'ReadBackWarning',
    'RecordStream',
    'Rejected',
    'load',
    'locate',
    'stream',
    'write_stream',
]
