"""A progress bar on standard error, when that is a terminal."""

from __future__ import annotations

import os
import stat
import sys
import time
from contextlib import suppress

from .terminal import is_terminal

_REDRAW_SECONDS = 0.1
_BAR_WIDTH = 30
_ERASE_LINE = '\r\x1b[K'


class Progress:
    def __init__(self, files: list[str]) -> None:
        # Someone who types the records needs the line for themselves.
        self._enabled = is_terminal(sys.stderr) and not ('-' in files and os.isatty(0))
        self._total = _total_size(files) if self._enabled else None
        self._done = 0
        self._started = self._next_redraw = time.monotonic()
        self._visible = False

    def advance(self, size: int) -> None:
        self._done += size
        if self._enabled and (now := time.monotonic()) >= self._next_redraw:
            self._next_redraw = now + _REDRAW_SECONDS
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            self._visible = True
            self._show(self._text(now - self._started)[: columns - 1])

    def clear(self) -> None:
        if self._visible:
            self._visible = False
            self._show('')

    def _text(self, seconds: float) -> str:
        megabytes = self._done / 1e6
        speed = f'  {megabytes / seconds:.0f} MB/s' if seconds > 1 else ''
        if not self._total:
            return f'{megabytes:,.1f} MB{speed}'
        share = min(self._done / self._total, 1)
        bar = ('#' * int(share * _BAR_WIDTH)).ljust(_BAR_WIDTH, '-')
        return f'[{bar}] {share:4.0%}  {megabytes:,.1f} of {self._total / 1e6:,.1f} MB{speed}'

    def _show(self, text: str) -> None:
        sys.stderr.write(_ERASE_LINE + text)
        sys.stderr.flush()


def _total_size(files: list[str]) -> int | None:
    total = 0
    for name in files:
        with suppress(OSError):
            status = os.stat(0 if name == '-' else name)
            if not stat.S_ISREG(status.st_mode):
                return None
            total += status.st_size
    return total
