"""Decides how much of a record's text an excerpt may show."""

from __future__ import annotations

import re

from .._schema.secrets import Secrets

_KEY_AT_END = re.compile(rb'"[^"\\]*"(?=\s*:\s*\Z)')
_KEY_BYTES = 256


class Privacy(Secrets):
    def public_key(self, raw: bytes, start: int, loc: tuple[int | str, ...]) -> str | None:
        """The key of the value at `start`, as it is written, if that is a scalar of a field that holds no secret."""
        key = _KEY_AT_END.search(raw[max(start - _KEY_BYTES, 0) : start])
        if key is None or raw[start : start + 1] in b'{[':
            return None
        written = key[0].decode('utf-8', 'replace')
        return written if self.is_public(written[1:-1], loc) and written[1:-1] in loc else None
