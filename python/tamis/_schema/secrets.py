"""Decides which values of an input a report may show, from what the schema says is secret."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .built import Schema
from .fields import FIELD_LISTS, alias_paths, fields_of
from .functions import is_secret
from .walk import Node, children, nodes_in, without


class Secrets:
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

    def is_public(self, key: object, loc: Sequence[int | str]) -> bool:
        """Whether a scalar under this key, at this `loc`, is known to be no secret."""
        return key in self._public_keys and self._secret_keys.isdisjoint(loc)

    def may_show(self, loc: Sequence[int | str], value: object) -> bool:
        if self.hides_input or not self.has_secrets:
            return not self.hides_input
        key = next((item for item in reversed(loc) if isinstance(item, str)), None)
        return isinstance(value, (str, int, float, type(None))) and self.is_public(key, loc)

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
