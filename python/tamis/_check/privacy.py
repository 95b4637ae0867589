"""Decides how much of a record an excerpt may show, from what the model says is secret."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .._schema.built import Schema
from .._schema.fields import FIELD_LISTS, alias_paths, fields_of
from .._schema.functions import is_secret
from .._schema.walk import Node, children, nodes_in, without

_KEY_AT_END = re.compile(rb'"[^"\\]*"(?=\s*:\s*\Z)')
_KEY_BYTES = 256


class Privacy:
    """With a secret anywhere in the model, only what is known to be no secret is shown.

    Masking the secrets would not be safe: one may stand under a misspelt key, or in text that cannot be parsed.
    """

    def __init__(self, schema: Schema) -> None:
        self._definitions = schema.definitions()
        nodes = list(schema.nodes())
        configs = [schema.config, *(node.get('config', {}) for node in nodes)]
        self.hides_input = any(config.get('hide_input_in_errors') for config in configs)
        self.has_secrets = any(map(is_secret, nodes))
        self._public_keys: set[str] = set()
        self._secret_keys: set[str] = set()
        # A secret that belongs to no field, as in `dict[str, SecretStr]`, may stand under any key.
        if self.has_secrets and not self._holds_secret(schema.root, in_fields=False):
            self._sort_keys(node for node in nodes if node['type'] in FIELD_LISTS)

    def public_key(self, raw: bytes, start: int, loc: tuple[int | str, ...]) -> str | None:
        """The key of the value at `start`, as it is written, if that is a scalar of a field that holds no secret."""
        key = _KEY_AT_END.search(raw[max(start - _KEY_BYTES, 0) : start])
        if key is None or raw[start : start + 1] in b'{[' or not self._secret_keys.isdisjoint(loc):
            return None
        written = key[0].decode('utf-8', 'replace')
        return written if written[1:-1] in self._public_keys and written[1:-1] in loc else None

    def _sort_keys(self, field_lists: Iterable[Node]) -> None:
        holding_secrets: set[str] = set()
        for node in field_lists:
            for name, field in fields_of(node).items():
                aliases = alias_paths(field.get('validation_alias'))
                keys = {name, *(key for path in aliases for key in path if isinstance(key, str))}
                self._public_keys |= keys
                if self._holds_secret(field, in_fields=True):
                    holding_secrets |= keys
                if self._holds_secret(field, in_fields=False):
                    self._secret_keys |= keys
        self._public_keys -= holding_secrets

    def _holds_secret(self, start: Node, in_fields: bool) -> bool:
        """With `in_fields`, also looks into the fields of the models within."""
        return any(map(is_secret, nodes_in(start, lambda node: self._inner(node, in_fields))))

    def _inner(self, node: Node, in_fields: bool) -> Iterable[Node]:
        if node['type'] == 'definitions':
            return [node['schema']]
        if node['type'] == 'definition-ref':
            return [self._definitions[node['schema_ref']], *children(node)]
        if node['type'] in FIELD_LISTS and not in_fields:
            return children(without(node, 'fields'))
        return children(node)
