"""`drafts`: the drafts of a document from a source of chunks, and then its value."""

from __future__ import annotations

from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

from ._validator import IncrementalValidator

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

    from ._validator import Options

Chunk: TypeAlias = str | bytes | bytearray | memoryview | None


class DraftStream:
    """An iterator of drafts, for `for` or `async for` as its source allows. It never closes that source."""

    validator: IncrementalValidator[Any]
    """Has `errors()`, by which a loop can give up on a reply early."""

    def __init__(self, validator: IncrementalValidator[Any], chunks: Iterable[Chunk] | AsyncIterable[Chunk]) -> None:
        self.validator = validator
        self._chunks = chunks
        self._drafts: Iterator[Any] | None = None
        self._pending: AsyncIterator[Chunk] | None = None
        self._latest: Any = None
        self._has_ended = False

    def __iter__(self) -> Iterator[Any]:
        if self._drafts is None:
            if not isinstance(self._chunks, Iterable):
                raise TypeError(f'{type(self._chunks).__name__} is asynchronous: use `async for`')
            self._drafts = _drafts_of(self.validator, self._chunks)
        return self._drafts

    def __next__(self) -> Any:
        return next(iter(self))

    def __aiter__(self) -> Self:
        return self

    # No asynchronous generator, which would be finished by a timeout and need an event loop to be dropped.
    async def __anext__(self) -> Any:
        if self._pending is None:
            if not isinstance(self._chunks, AsyncIterable):
                raise TypeError(f'{type(self._chunks).__name__} is not asynchronous: use `for`')
            self._pending = aiter(self._chunks)
        while not self._has_ended:
            try:
                chunk = await anext(self._pending)
            except StopAsyncIteration:
                self._has_ended = True
                return self.validator.finish()
            except Exception:
                # The source may now look finished, which would pass a part of the text off as all of it.
                self._has_ended = True
                raise
            self.validator.feed(chunk)
            draft = self.validator.draft()
            if draft is not self._latest and draft is not None:
                self._latest = draft
                return draft
        raise StopAsyncIteration


def _drafts_of(validator: IncrementalValidator[Any], chunks: Iterable[Chunk]) -> Iterator[Any]:
    feed, draft_so_far = validator.feed, validator.draft
    latest = None
    for chunk in chunks:
        feed(chunk)
        draft = draft_so_far()
        if draft is not latest and draft is not None:
            latest = draft
            yield draft
    yield validator.finish()


def drafts(target: Any, chunks: Iterable[Chunk] | AsyncIterable[Chunk], **options: Unpack[Options]) -> DraftStream:
    """Yields a draft whenever a chunk makes more of the document certain, and last the validated value.

    Args:
        target: A model, any type that pydantic accepts, a `TypeAdapter` or a `SchemaValidator`.
        chunks: Pieces of text or bytes, cut anywhere. Use `async for` if they come asynchronously.
        options: Those of `IncrementalValidator`.

    Raises:
        ValidationError: In place of the last item, as `IncrementalValidator.finish` raises it.
    """
    if isinstance(chunks, (str, bytes, bytearray, memoryview)):
        chunks = [chunks]
    if not isinstance(chunks, (Iterable, AsyncIterable)):
        raise TypeError(f'chunks must be an iterable of str or bytes, not {type(chunks).__name__}')
    return DraftStream(IncrementalValidator(target, **options), chunks)
