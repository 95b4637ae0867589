"""What the extension cannot make itself: a real generator."""

from collections.abc import Iterable, Iterator


def as_generator(items: Iterable[object]) -> Iterator[object]:
    yield from items
