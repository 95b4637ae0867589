"""JSON documents as such: whole, cut short and malformed, read by a validator and by `from_json`."""

import json
from collections.abc import Callable
from datetime import datetime
from typing import Any

from pydantic import BaseModel
from typing_extensions import TypedDict

from .jobs import Workload, case
from .scalars import long_float

BOTH = ('validate_json', 'from_json')


class Entry(BaseModel):
    id: int
    seen: datetime
    tags: list[str] = []


class Reply(TypedDict, total=False):
    title: str
    parts: list[dict[str, str]]


def entries(size: int) -> list[dict[str, Any]]:
    return [{'id': n, 'seen': '2001-02-03T04:05:06', 'tags': ['a', f'tag {n}']} for n in range(size)]


CONTENTS: dict[str, tuple[Any, Callable[[int], object]]] = {
    'prose': (dict[str, str], lambda size: {'text': 'plain words here. ' * 5 * size}),
    'code': (dict[str, str], lambda size: {'text': '    print("x", y)\n' * 5 * size}),
    'chinese': (dict[str, str], lambda size: {'text': '汉字文本' * 5 * size}),
    'ints': (list[int], lambda size: list(range(5 * size))),
    'floats': (list[float], lambda size: [long_float(n) for n in range(5 * size)]),
    'models': (list[Entry], entries),
    'reply': (Reply, lambda n: {'title': 'x', 'parts': [{'path': f'p{n}', 'text': 'some words ' * 8}] * n}),
    'unlike-objects': (Any, lambda size: [{f'key {n * k % 23}': n for k in range(1, 5)} for n in range(size)]),
}
FAULTS: dict[str, Callable[[bytes], bytes]] = {
    'cut': lambda text: text[:-9],
    'trailing-text': lambda text: text + b' and more',
    'trailing-comma': lambda text: text[:-1] + b',' + text[-1:],
}


def document(name: str, content: str, spoil: Callable[[bytes], bytes], **settings: Any) -> None:
    annotation, make = CONTENTS[content]
    case(
        f'json-{content}-{name}',
        50,
        lambda size: Workload(annotation, None, BOTH, spoil(json.dumps(make(size)).encode()), **settings),
    )


for content in CONTENTS:
    document('whole', content, bytes)
    document('partial', content, FAULTS['cut'], options={'allow_partial': 'trailing-strings'})
    document('partial-but-whole', content, bytes, options={'allow_partial': True})
    for name, spoil in FAULTS.items():
        document(name, content, spoil, is_invalid=True)
document('indented', 'models', lambda text: json.dumps(json.loads(text), indent=4).encode())
document('as-str', 'models', bytes.decode)
document('bad-start', 'models', lambda text: b'[,' + text[1:], is_invalid=True)
document('bad-last-record', 'models', lambda text: text[:-9] + b'"]{' + text[-9:], is_invalid=True)
document('not-utf8', 'models', lambda text: text[:-5] + b'\xff' + text[-5:], is_invalid=True)
