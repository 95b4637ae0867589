"""Keeps Ctrl-C from cutting a record's report in two."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupts:
    """As a context manager, puts one Ctrl-C off to the end of the block. A second works at once."""

    def __init__(self) -> None:
        self._is_held = False
        self._is_pending = False

    @contextmanager
    def handled(self) -> Iterator[None]:
        is_main_thread = threading.current_thread() is threading.main_thread()
        if not is_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._on_signal)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _on_signal(self, *_: object) -> None:
        if not self._is_held or self._is_pending:
            raise KeyboardInterrupt
        self._is_pending = True

    def __enter__(self) -> None:
        self._is_held = True

    def __exit__(self, *exception: object) -> None:
        self._is_held = False
        if self._is_pending:
            self._is_pending = False
            raise KeyboardInterrupt
