"""The marks by which one helper recognizes what another has made, without importing it."""

from __future__ import annotations

from typing import Any

from .walk import Node

#: The attribute that holds a class's own rules. The engine reads it too.
RULES = '__tamis_rules__'
#: The attribute in which a class that `partial` returned holds its arguments. Its subclasses inherit it.
PARTIAL_SPEC = '__tamis_recipe__'
#: The attribute that says how to pickle a subclass of a partial class, if it has no name to be found by.
REDUCED_CLASS = '__tamis_reduce__'
#: In the metadata of the `chain` around a field that a partial class may omit. The first step is the field's schema.
OMISSIBLE = 'tamis_omissible'
#: In the metadata of a node that does on pydantic-core what tamis's engine does by itself. It holds the node for tamis.
EMULATED = 'tamis_emulated'
#: In the metadata of a class's node that has a function for the class's rules, as it does on pydantic-core.
RULES_EMULATED = 'tamis_rules_emulated'
#: The type of the error by which `explain` lists what a union accepts. Its context has each of those in `choices`.
NO_MATCH = 'union_no_match'
#: The keys that tamis adds to a date, a time or a datetime.
DATE_KEYS = ('formats', 'formats_iso', 'timezone')


def rules_of(cls: type) -> list[Any]:
    """The rules of the class, after those that it inherits."""
    return [rule for base in reversed(cls.__mro__) for rule in vars(base).get(RULES, ())]


def has_date_keys(node: Node) -> bool:
    return 'formats' in node or 'timezone' in node


def as_declared(node: Node) -> Node:
    """The node as it is on tamis, if it is one that emulates that on pydantic-core."""
    declared: Node = node.get('metadata', {}).get(EMULATED, node)
    return declared
