"""Turns the fuzzer's bytes into choices, so that a small change of the bytes is a small change of the value."""

import datetime as dt
import io
import random
import struct
from decimal import Decimal
from uuid import UUID


def random_seeds(count):
    generator = random.Random(0)
    return [generator.randbytes(generator.randrange(8, 200)) for _ in range(count)]


class Draw:
    """Once the bytes are used up, every choice is the first."""

    def __init__(self, data):
        self._read = io.BytesIO(data).read

    def number(self, size=1):
        return int.from_bytes(self._read(size), 'little')

    def below(self, limit):
        return self.number((limit.bit_length() + 7) // 8) % limit

    def one_in(self, count):
        return self.number() % count == count - 1

    def pick(self, choices):
        return choices[self.below(len(choices))]

    def several(self, make, most=4):
        return [make() for _ in range(self.below(most + 1))]

    def bytes(self):
        return self._read(self.number() % 100)

    def text(self):
        """In any of CPython's three widths, and long enough to cross the blocks of a vectorized scan."""
        return self.bytes().decode(self.pick(('ascii', 'latin-1', 'utf-8', 'utf-16-le')), 'ignore')

    def int(self):
        return int.from_bytes(self._read(self.number() % 20), 'little', signed=True)

    def float(self):
        return struct.unpack('<d', self._read(8).ljust(8, b'\0'))[0]

    def decimal(self):
        return Decimal(f'{self.int()}e{self.number(2) % 800 - 400}')

    def uuid(self):
        return UUID(int=self.number(16))

    def date(self):
        return dt.date.fromordinal(1 + self.below(dt.date.max.toordinal()))

    def time(self):
        # Whole minutes, because the text of a time has no place for the seconds of an offset.
        zone = dt.timezone(dt.timedelta(minutes=self.below(2879) - 1439)) if self.one_in(2) else None
        return dt.time(self.below(24), self.below(60), self.below(60), self.below(10**6), zone)

    def datetime(self):
        return dt.datetime.combine(self.date(), self.time())

    def timedelta(self):
        days = self.below(10 ** self.below(10)) * self.pick((1, -1))
        return dt.timedelta(days, self.below(86400), self.below(10**6))
