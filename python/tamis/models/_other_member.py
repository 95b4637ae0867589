"""A patch that turns a union to another member, which reads the stored values that the patch does not replace.

Their raw input is gone. So a stored value serves only if nothing has transformed it, or if the other member would have
transformed it in the same way. Any other is *lost*, and counts as missing.
"""

from __future__ import annotations

from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ._annotations import members_of
from ._applied import ModelSchema
from ._changes import Change
from ._keys import key_for, keys_of, path_in, refusal
from ._merge import Merge


def stored_under(merge: Merge, keys: set[Any]) -> Change | None:
    """The stored field or extra that the merged input holds under one of these keys."""
    schema = ModelSchema.of(merge.model)
    for name, key in merge.kept.items():
        if key in keys:
            return Change(merge.stored[name], merge.stored[name], schema.applied_to(name))
    for key in keys & merge.stored_extras.keys():
        return Change(merge.stored_extras[key], merge.stored_extras[key], schema.applied_to_extras())
    return None


def is_lost(stored: Change | None, member: type[BaseModel], name: str) -> bool:
    if stored is None or stored.applied is None or not stored.applied.may_have_transformed:
        return False
    schema = ModelSchema.of(member)
    wanted = schema.applied_to(name)
    return wanted is None or stored.applied.remaining(wanted.schema, schema.config, stored.value) is None


def lost_fields(merge: Merge, member: type[BaseModel]) -> list[str]:
    fields = member.__pydantic_fields__
    return [name for name in fields if is_lost(stored_under(merge, keys_of(member, name)), member, name)]


def unusable_keys(merge: Merge, member: type[BaseModel]) -> set[Any]:
    """The keys of stored values for which the member has no field, and that cannot be its extras either."""
    known = {key for name in member.__pydantic_fields__ for key in keys_of(member, name)}
    foreign = {*merge.kept.values(), *merge.stored_extras} - known
    if member.model_config.get('extra') != 'allow':
        return foreign
    stored = {key: stored_under(merge, {key}) for key in foreign}
    return {key for key, change in stored.items() if change and change.applied and change.applied.may_have_transformed}


def refuse_if_another_might_fit(merge: Merge, field: FieldInfo, chosen: type[BaseModel]) -> None:
    """A union without a tag prefers the member that reads the most keys. One must not lose for lack of a lost value."""
    data = merge.input
    if not isinstance(data, dict):
        return
    chosen_keys = set(_keys_read(data, chosen).values())
    for member in members_of(field).keys() - {chosen, merge.model}:
        keys = _keys_read(data, member)
        is_complete = all(name in keys or not own.is_required() for name, own in member.__pydantic_fields__.items())
        # A patch that suits the stored member as well as any other stays there.
        has_more = chosen is not merge.model or not chosen_keys.issuperset(keys.values())
        if is_complete and has_more and len(keys) >= len(chosen_keys) and (lost := lost_fields(merge, member)):
            raise refusal(member, 'missing', {key_for(member, name): data for name in lost})


def _keys_read(data: dict[Any, Any], member: type[BaseModel]) -> dict[str, Any]:
    return {name: path[0] for name in member.__pydantic_fields__ if (path := path_in(data, member, name))}
