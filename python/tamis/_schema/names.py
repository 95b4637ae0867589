"""Finds the member of a union that a label in an error's `loc` stands for."""

from __future__ import annotations

from collections.abc import Mapping
from os.path import commonprefix

from .functions import function_of
from .marks import as_declared
from .walk import VALIDATION_KEYS, Node, children, members_of

# Enough to tell the members of a union apart. Real names can be as long as the whole schema.
_DEPTH = 5
_CONSTRAINTS = frozenset(('gt', 'ge', 'lt', 'le', 'multiple_of', 'min_length', 'max_length', 'pattern'))


class Labels:
    """The labels of one union's members.

    An engine writes `...` in the place of some definitions, and a config can make `str` a `constrained-str`. So a
    label belongs to the members whose names begin most like it.
    """

    def __init__(self, union: Node, definitions: Mapping[str, Node]) -> None:
        self._names = [
            choice[1] if isinstance(choice, tuple) else name_of(choice, definitions) for choice in union['choices']
        ]
        # What a label may have before its first bracket.
        kinds = (definitions.get(each.get('schema_ref', ''), each)['type'] for each in members_of(union))
        self._heads = {'...', *kinds, *(name.removeprefix('constrained-').partition('[')[0] for name in self._names)}
        self._found: dict[str, list[int]] = {}
        for index, name in enumerate(self._names):
            self._found.setdefault(name, []).append(index)

    def members(self, label: str) -> list[int]:
        """The indexes of the members that may have the label, in order. There are none if it is a key."""
        if label not in self._found:
            plain = label.replace('constrained-', '')
            if plain.partition('[')[0] not in self._heads:
                return []
            lengths = [len(commonprefix([plain, name.replace('constrained-', '')])) for name in self._names]
            self._found[label] = [index for index, length in enumerate(lengths) if length == max(lengths)]
        return self._found[label]


def name_of(node: Node, definitions: Mapping[str, Node], depth: int = _DEPTH) -> str:
    """What errors call a schema, such as `list[int]`."""
    node = as_declared(node)
    kind: str = node['type']
    if depth == 0:
        return '...'
    if kind == 'definition-ref':
        return name_of(definitions[node['schema_ref']], definitions, depth - 1)
    if kind in ('model', 'dataclass', 'typed-dict', 'named-tuple'):
        return node.get('cls_name') or getattr(node.get('cls'), '__name__', kind)
    if kind == 'literal':
        return f'literal[{",".join(map(repr, node["expected"]))}]'
    if kind == 'enum':
        return f'{node["sub_type"] + "-" if "sub_type" in node else ""}enum[{node["cls"].__qualname__}]'
    if kind in ('is-instance', 'is-subclass'):
        return f'{kind}[{node.get("cls_repr") or getattr(node["cls"], "__qualname__", "")}]'
    function = getattr(function_of(node), '__name__', '')
    if kind in ('call', 'function-wrap', 'function-plain'):
        return f'call[{function}]' if kind == 'call' else f'{kind}[{function}()]'
    inner = [name_of(child, definitions, depth - 1) for child in children(node, VALIDATION_KEYS)]
    if kind in ('function-before', 'function-after'):
        return f'{kind}[{function}(), {inner[0]}]'
    if kind == 'lax-or-strict':
        return f'{kind}[lax={inner[0]},strict={inner[1]}]'
    if kind == 'json-or-python':
        return f'{kind}[json={inner[0]},python={inner[1]}]'
    if kind == 'tuple':
        return f'tuple[{", ".join([*inner, "..."] if "variadic_item_index" in node else inner)}]'
    if inner:
        return f'{kind}[{",".join(inner)}]'
    is_constrained = kind in ('int', 'float', 'str', 'bytes') and not _CONSTRAINTS.isdisjoint(node)
    return f'constrained-{kind}' if is_constrained else kind
