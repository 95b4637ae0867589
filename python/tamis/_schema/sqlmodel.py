"""SQLModel's `table=True` classes, whose validator only calls their `__init__`, which checks nothing."""

from __future__ import annotations

import sys
from functools import partial
from typing import Any

from .built import Schema
from .functions import function_node
from .marks import RULES, rules_of
from .walk import Node, nodes_in


def is_table(cls: type) -> bool:
    """Whether SQLAlchemy maps the class, so that its instances are rows."""
    return hasattr(cls, '_sa_class_manager')


def is_mapped_attribute(attribute: object) -> bool:
    """Whether an entry of a class's `__dict__` is SQLAlchemy's descriptor of a column or a relationship."""
    return type(attribute) is getattr(sys.modules.get('sqlalchemy.orm'), 'InstrumentedAttribute', None)


def has_own_init(node: Node) -> bool:
    """Whether validation goes through an `__init__` other than SQLModel's, which only validates."""
    if not node.get('custom_init'):
        return False
    sqlmodel = sys.modules.get('sqlmodel')
    return sqlmodel is None or is_table(node['cls']) or node['cls'].__init__ is not sqlmodel.SQLModel.__init__


def is_row(instance: object) -> bool:
    """`is_table` for an instance of a model. It is quicker, since a model's class is slow to deny an attribute."""
    return '_sa_instance_state' in instance.__dict__


def validating_tables(validator: Any) -> Any:
    """The same validator, unless a table is within its schema.

    A table's fields are then validated into a plain temporary class, and the row is made from the result.
    """
    if 'sqlmodel' not in sys.modules:
        return validator
    schema = Schema.of(validator)
    return schema.rewritten(_validating).validator() if _holds_table(schema.root) else validator


def _holds_table(root: Node) -> bool:
    return any(node['type'] == 'model' and is_table(node['cls']) for node in nodes_in(root) if 'cls' in node)


def _validating(node: Node, config: Node) -> Node:
    if node['type'] != 'model' or not node.get('custom_init'):
        return node
    cls = node['cls']
    if is_table(cls):
        slots = ('__dict__', '__pydantic_fields_set__', '__pydantic_extra__', '__pydantic_private__')
        # The engine reads the rules from a class. On a base they count as inherited, and so as already checked.
        base = type('WithRules', (), {'__slots__': slots, RULES: rules_of(cls)})
        temporary = type(cls.__name__, (base,), {'__slots__': ()})
        fields = {'type': 'model', 'cls': temporary, 'schema': node['schema'], 'config': config}
        reference = {'ref': node['ref']} if 'ref' in node else {}
        return {**function_node('after', partial(_make_row, cls, node.get('post_init')), fields), **reference}
    # Any other `__init__` goes back to the class's own validator, in which the tables pass anything.
    if cls.__init__ is sys.modules['sqlmodel'].SQLModel.__init__:
        return {**node, 'custom_init': False}
    if _holds_table(cls.__pydantic_core_schema__):
        raise TypeError(
            f'{cls.__name__} has an __init__ of its own and holds a SQLModel table=True class, which would skip '
            'validation: use a class without table=True for that field'
        )
    return node


def _make_row(cls: Any, post_init: str | None, validated: Any, info: Any) -> Any:
    # Only `__init__` sets a row up for SQLAlchemy.
    row = cls(**vars(validated))
    object.__setattr__(row, '__pydantic_fields_set__', set(validated.__pydantic_fields_set__))
    object.__setattr__(row, '__pydantic_extra__', validated.__pydantic_extra__)
    if post_init is not None:
        getattr(row, post_init)(info.context)
    return row
