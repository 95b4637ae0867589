"""Feeds documents byte by byte, and says what it means for a draft to take nothing back."""

import dataclasses
from collections import deque

from pydantic import BaseModel, ValidationError

import tamis
from tamis import Draft


def fed(target, *chunks, **options):
    validator = tamis.IncrementalValidator(target, **options)
    for chunk in chunks:
        validator.feed(chunk)
    return validator


def plain(value):
    """A draft as dicts of the fields that have arrived."""
    if isinstance(value, Draft):
        value = vars(value)
    if type(value) is dict:
        return {key: plain(item) for key, item in value.items()}
    return type(value)(map(plain, value)) if type(value) in (list, tuple) else value


def shown(target, text, **options):
    return plain(fed(target, text, **options).draft())


def history(target, text, **options):
    """Each different draft, when the text comes byte by byte."""
    validator = tamis.IncrementalValidator(target, **options)
    drafts = [None]
    for byte in text.encode():
        validator.feed(bytes([byte]))
        if (draft := plain(validator.draft())) != drafts[-1]:
            drafts.append(draft)
    return drafts[1:]


def problems(validator):
    return [(details['type'], details['loc']) for details in validator.errors()]


def verdict(validate, *arguments, **options):
    try:
        return validate(*arguments, **options), None
    except ValidationError as error:
        return None, error


def given_fields(value):
    if isinstance(value, BaseModel):
        return {name: item for name, item in value if name in value.model_fields_set}
    return vars(value)


def leads_to(draft, later):
    """Whether `later`, a draft or the value, has all that `draft` shows."""
    if isinstance(draft, Draft):
        cls = later.draft_class if isinstance(later, Draft) else type(later)
        return draft.draft_class is cls and leads_to(vars(draft), given_fields(later))
    if type(draft) is not type(later):
        return False
    if isinstance(draft, dict):
        return all(key in later and leads_to(item, later[key]) for key, item in draft.items())
    if isinstance(draft, (list, tuple, deque)):
        return len(draft) <= len(later) and all(map(leads_to, draft, later))
    if isinstance(draft, (set, frozenset)):
        return draft <= later
    return later.startswith(draft) if type(draft) is str else draft == later


def shows_all_of(draft, value):
    """For a draft that leads to the value. A dataclass's defaults cannot be told from what was given."""
    if isinstance(draft, Draft):
        fields = given_fields(value)
        if dataclasses.is_dataclass(value):
            fields = {name: item for name, item in fields.items() if item is not None or name in vars(draft)}
        return draft.draft_closed and shows_all_of(vars(draft), fields)
    if isinstance(draft, dict):
        return draft.keys() == value.keys() and all(shows_all_of(item, value[key]) for key, item in draft.items())
    if isinstance(draft, (list, tuple, deque)):
        return len(draft) == len(value) and all(map(shows_all_of, draft, value))
    return draft == value
