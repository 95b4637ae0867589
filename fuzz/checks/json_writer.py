"""What the JSON writer prints reads back as the same value, with a schema and without."""

import datetime as dt
import json
from decimal import Decimal
from functools import cache
from typing import Any
from uuid import UUID

from pydantic import ConfigDict, TypeAdapter, create_model

import tamis

from .drawing import Draw, random_seeds

CONFIG = ConfigDict(ser_json_inf_nan='constants', ser_json_bytes='base64', val_json_bytes='base64')
PLAIN = {str: Draw.text, int: Draw.int, float: Draw.float, bool: lambda draw: draw.one_in(2), None: lambda draw: None}
SCALARS = PLAIN | {
    bytes: Draw.bytes,
    Decimal: Draw.decimal,
    UUID: Draw.uuid,
    dt.date: Draw.date,
    dt.time: Draw.time,
    dt.datetime: Draw.datetime,
    dt.timedelta: Draw.timedelta,
}


def plain_value(draw, depth=0):
    shape = draw.below(4) if depth < 6 else 0
    if shape == 2:
        return draw.several(lambda: plain_value(draw, depth + 1))
    if shape == 3:
        return dict(draw.several(lambda: (draw.text(), plain_value(draw, depth + 1))))
    return draw.pick([*PLAIN.values()])(draw)


@cache
def adapter_and_model(kind):
    fields = {
        'one': kind,
        'many': list[kind],
        'named': dict[str, kind | None if kind else None],
        'pair': tuple[int, kind],
    }
    model = create_model(
        'Holder', __config__=CONFIG, anything=Any, **{name: (hint, ...) for name, hint in fields.items()}
    )
    return TypeAdapter(list[model], config=CONFIG), model


def shown(value):
    """Unlike `==`, tells 1 from 1.0 and 0.0 from -0.0, and equates NaN with itself."""
    if isinstance(value, (list, tuple)):
        return type(value), [shown(item) for item in value]
    if isinstance(value, dict):
        return [(key, shown(item)) for key, item in value.items()]
    return value.isoformat() if isinstance(value, (dt.time, dt.datetime)) else repr(value)


def check_plain(draw, layout):
    value = plain_value(draw)
    text = tamis.to_json(value, **layout)
    assert shown(json.loads(text)) == shown(tamis.from_json(text)) == shown(value), text
    assert text.isascii() or not layout['ensure_ascii'], text


def check_string(draw, layout):
    value = draw.text()
    # Python escapes DEL along with what is not ASCII.
    expected = json.dumps(value, ensure_ascii=layout['ensure_ascii']).encode()
    assert tamis.to_json(value, **layout) == expected or '\x7f' in value, value


def check_typed(draw, layout):
    kind = draw.pick([*SCALARS])
    adapter, model = adapter_and_model(kind)

    def make():
        return SCALARS[kind](draw)

    named = dict(draw.several(lambda: (draw.text(), make())))
    fields = {'one': make(), 'many': draw.several(make), 'named': named, 'pair': (draw.int(), make())}
    record = model(anything=plain_value(draw), **fields)
    text = adapter.dump_json([record], warnings='error', **layout)
    (again,) = adapter.validate_json(text)
    assert shown(vars(again)) == shown(vars(record)), text
    assert shown(json.loads(text)) == shown(adapter.dump_python([record], mode='json')), text


def check(data):
    draw = Draw(data)
    layout = {'indent': draw.pick((None, None, 0, 3)), 'ensure_ascii': draw.one_in(2)}
    draw.pick((check_plain, check_string, check_typed))(draw, layout)


def seeds():
    return random_seeds(100)
