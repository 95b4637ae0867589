"""The marks by which one helper recognizes what another has made, without importing it."""

from __future__ import annotations

from typing import Any

#: The attribute that holds a class's own rules. The engine reads it too.
RULES = '__tamis_rules__'
#: The attribute in which a class that `partial` returned holds its arguments. Its subclasses inherit it.
PARTIAL_SPEC = '__tamis_recipe__'
#: The attribute that says how to pickle a subclass of a partial class, if it has no name to be found by.
REDUCED_CLASS = '__tamis_reduce__'
#: In the metadata of the `chain` around a field that a partial class may omit. The first step is the field's schema.
OMISSIBLE = 'tamis_omissible'
#: In the metadata of a function node that does on pydantic-core what tamis does by itself. It holds the feature's name.
EMULATED = 'tamis_emulated'


def rules_of(cls: type) -> list[Any]:
    """The rules of the class, after those that it inherits."""
    return [rule for base in reversed(cls.__mro__) for rule in vars(base).get(RULES, ())]
