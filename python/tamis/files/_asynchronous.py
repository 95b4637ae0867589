"""Records from an asynchronous source. The ordinary reader does the work, and stops whenever it needs more input."""

from __future__ import annotations

import inspect
from collections.abc import AsyncIterable, AsyncIterator, Awaitable, Iterable, Iterator
from traceback import walk_tb
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeAlias, TypeVar

from .._core import DamagedSource, NoInputYet
from ._sources import CHUNK_BYTES, Piece, unpack

if TYPE_CHECKING:
    from typing_extensions import Self

    from ._reading import RecordStream

_Record = TypeVar('_Record')


class AsyncReadable(Protocol):
    def read(self, size: int, /) -> Awaitable[bytes | str]: ...


AsyncSource: TypeAlias = 'AsyncReadable | AsyncIterable[Piece]'


def is_asynchronous(source: object) -> bool:
    """A source that can be read both ways is read synchronously."""
    if hasattr(source, 'read'):
        return inspect.iscoroutinefunction(inspect.unwrap(source.read))
    return isinstance(source, AsyncIterable) and not isinstance(source, Iterable)


class PendingReport(Exception):
    """Takes the result of an asynchronous `on_error` out of the reader, to be awaited."""


class AsyncChunks:
    """The unpacked chunks of what has been fetched. When those are used up, it raises `NoInputYet`."""

    def __init__(self, source: Any, encoding: str | None) -> None:
        self._source = source
        self._iterator: AsyncIterator[Piece] | None = None
        self._arrived = _Arrived()
        self._unpacked = unpack(self._arrived, encoding)
        self._has_lost_generator = False

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> bytes:
        for chunk in self._unpacked:
            if chunk:
                return chunk
            if self._arrived.is_waiting:
                raise NoInputYet
        raise StopIteration

    async def fetch(self) -> None:
        """Waits for the source's next piece. If that is cancelled, nothing here has changed."""
        try:
            piece = await self._next_piece()
        except StopAsyncIteration:
            self._arrived.end('the source was stopped by a cancellation' if self._has_lost_generator else None)
        except BaseException as error:
            # An exception finishes each generator that it passes, which then looks like the end of the data.
            frames = (frame for frame, _ in walk_tb(error.__traceback__))
            self._has_lost_generator |= any(frame.f_code.co_flags & inspect.CO_ASYNC_GENERATOR for frame in frames)
            raise
        else:
            self._has_lost_generator = False
            self._arrived.add(piece)

    def _next_piece(self) -> Awaitable[Piece]:
        if hasattr(self._source, 'read'):
            return self._read()
        if self._iterator is None:
            self._iterator = aiter(self._source)
        return anext(self._iterator)

    async def _read(self) -> Piece:
        piece: Piece | None = await self._source.read(CHUNK_BYTES)
        if piece is None:
            raise BlockingIOError('cannot stream from a non-blocking file')
        if not piece:
            raise StopAsyncIteration
        return piece

    def close(self) -> None:
        self._unpacked = iter(())

    async def aclose(self) -> None:
        """Closes a generator that the source made for this stream. The source itself stays open."""
        if self._iterator is not self._source and inspect.isasyncgen(self._iterator):
            await self._iterator.aclose()


class _Arrived:
    """Gives the piece that was fetched, and then empty ones, which `unpack` passes on, until there is another."""

    def __init__(self) -> None:
        self._pieces: list[Piece] = []
        self._has_ended = False
        self._damage: str | None = None
        self.is_waiting = False

    def add(self, piece: Piece) -> None:
        self._pieces.append(piece)

    def end(self, damage: str | None) -> None:
        self._has_ended, self._damage = True, damage

    def __iter__(self) -> Iterator[Piece]:
        while self._pieces or not self._has_ended:
            self.is_waiting = not self._pieces
            yield b'' if self.is_waiting else self._pieces.pop()
        self.is_waiting = False
        if self._damage is not None:
            raise DamagedSource(self._damage)


class AsyncRecordStream(Generic[_Record]):
    """An asynchronous iterator of records. It leaves its source open."""

    def __init__(self, records: RecordStream[_Record], chunks: AsyncChunks) -> None:
        self._records = records
        self._chunks = chunks
        self._is_awaiting = False

    @property
    def count(self) -> int:
        """How many records were met so far, valid or not."""
        return self._records.count

    @property
    def line(self) -> int:
        """The line, from 1, on which the latest record ends."""
        return self._records.line

    @property
    def format(self) -> str | None:
        """The format that was given or found, or None until enough was read."""
        return self._records.format

    def __aiter__(self) -> Self:
        return self

    # No asynchronous generator, which a timeout would finish.
    async def __anext__(self) -> _Record:
        if self._is_awaiting:
            raise ValueError('this stream is already being read')
        while True:
            try:
                return next(self._records)
            except StopIteration:
                raise StopAsyncIteration from None
            except NoInputYet:
                awaited: Awaitable[object] = self._fetch()
            except PendingReport as pending:
                (awaited,) = pending.args
            self._is_awaiting = True
            try:
                await awaited
            finally:
                self._is_awaiting = False

    async def _fetch(self) -> None:
        try:
            await self._chunks.fetch()
        except Exception:
            # The source may now look finished, which would pass half a record off as the last.
            self._records.close()
            raise

    async def aclose(self) -> None:
        self._records.close()
        await self._chunks.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.aclose()
