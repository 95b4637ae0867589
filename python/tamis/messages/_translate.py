"""Choosing a template for an error, and filling it in."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from gettext import NullTranslations
from typing import Any, Protocol

from .._schema.marks import NO_MATCH
from . import _catalogs
from ._negotiation import negotiate

#: A language code or `Accept-Language` value, templates by error type (one text, or the singular and the plural), or a
#: gettext translation.
Catalog = str | Mapping[str, str | Sequence[str]] | NullTranslations

_PLACEHOLDER = re.compile(r'\{(\w+)\}')
# The context entries that a noun has to agree with.
_COUNTS = ('min_length', 'max_length', 'decimal_places', 'whole_digits', 'max_digits')
# The context entries that the engine words as "a, b or c", and that "or" outside any quoted value.
_CHOICES = ('expected', 'expected_schemes', 'formats')
_QUOTED_OR_CONJUNCTION = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|( or )""")
# The context entries that may hold a duration, which the engine words as "1 day and 2 hours".
_LIMITS = ('gt', 'ge', 'lt', 'le', 'multiple_of')
_DURATION_PART = r'(-?\d+) (day|hour|minute|second|microsecond)s?'
_DURATION = re.compile(f'{_DURATION_PART}( and {_DURATION_PART})*')

#: Gives a catalog's words for a key such as `:or` or `:day`, to go with a count. None if it has none.
_Words = Callable[[str, int], str | None]


class _HasErrors(Protocol):
    def errors(self) -> Sequence[Any]: ...


class _Report(Protocol):
    errors: list[dict[str, Any]]


def translate(error: _HasErrors | _Report | Iterable[Mapping[str, Any]], catalog: Catalog) -> list[dict[str, Any]]:
    """`error.errors()` with each `msg` reworded. An error whose type the catalog lacks keeps its message.

    Each `{name}` in a template is replaced by that entry of the error's context, and `{input}` by the error's input,
    as plain text.

    Args:
        error: A `ValidationError`, FastAPI's `RequestValidationError`, the list that `errors()` returned, or the
            report of `tamis.explain`.
        catalog: A language code or the value of an `Accept-Language` header, for which English is the fallback; a
            mapping from error type to template; or a gettext translation.
    """
    reword = _rewording(catalog)
    details: Any = getattr(error, 'errors', error)
    return [{**each, 'msg': reword(_Message.of(each))} for each in (details() if callable(details) else details)]


@dataclass(frozen=True)
class _Message:
    type: str
    text: str
    context: Mapping[str, Any]

    @classmethod
    def of(cls, detail: Mapping[str, Any]) -> _Message:
        inputs = {'input': detail['input']} if 'input' in detail else {}
        return cls(detail['type'], detail['msg'], {**inputs, **(detail.get('ctx') or {})})

    @property
    def count(self) -> int:
        return next((n for name in _COUNTS if isinstance(n := self.context.get(name), int)), 1)

    @property
    def key(self) -> str:
        """The type, or `type:variant` if the engine used one of the type's other wordings."""
        return next(filter(self.is_worded_as, _variants().get(self.type, ())), self.type)

    def is_worded_as(self, key: str) -> bool:
        entry = _catalogs.english().get(key)
        return entry is not None and any(self.fill(form) == self.text for form in entry.english)

    @property
    def is_authored(self) -> bool:
        """Whether this is a rule's `message=`, or a program's own error whose type a catalog happens to have too."""
        is_custom = self.type in _catalogs.english() and _catalogs.english()[self.type].is_custom
        return is_custom and not self.is_worded_as(self.key)

    def fill(self, template: str, words: _Words = lambda key, count: None) -> str:
        def value(match: re.Match[str]) -> str:
            name = match[1]
            if name not in self.context:
                return ('' if self.count == 1 else 's') if name == 'expected_plural' else match[0]
            item = self.context[name]
            text = _float_text(item) if name != 'input' and isinstance(item, float) else _plain_text(item)
            if name in _LIMITS and _DURATION.fullmatch(text):
                return _duration_text(text, words)
            if name in _CHOICES:
                conjunction = words(':or', 1) or ' or '
                return _QUOTED_OR_CONJUNCTION.sub(lambda found: conjunction if found[1] else found[0], text)
            return text

        return _PLACEHOLDER.sub(value, template)

    def fill_or_keep(self, template: str, words: _Words) -> str:
        """A custom error may borrow a type without its context."""
        known = {*self.context, 'expected_plural'}
        return self.fill(template, words) if known.issuperset(_PLACEHOLDER.findall(template)) else self.text


@functools.cache
def _variants() -> dict[str, list[str]]:
    """The keys of each type's other wordings."""
    variants: dict[str, list[str]] = {}
    for key in _catalogs.english():
        if ':' in key[1:]:
            variants.setdefault(key.partition(':')[0], []).append(key)
    return variants


def _float_text(number: float) -> str:
    """As in the engine's own messages: its shortest digits, with no exponent and no `.0`."""
    return format(Decimal(float.__repr__(number)), 'f').removesuffix('.0').replace('Infinity', 'inf')


def _duration_text(english: str, words: _Words) -> str:
    parts = (
        (words(f':{part[2]}', abs(int(part[1]))) or part[0]).replace('{count}', part[1])
        for part in re.finditer(_DURATION_PART, english)
    )
    return (words(':and', 1) or ' and ').join(parts)


def _plain_text(value: Any) -> str:
    try:
        return str(value)
    except Exception:
        return f'<unprintable {type(value).__name__} object>'


def _rewording(catalog: Catalog) -> Callable[[_Message], str]:
    if isinstance(catalog, str):
        reword = functools.partial(_from_language, _catalogs.language(negotiate(catalog)))
    elif isinstance(catalog, Mapping):
        reword = functools.partial(_from_mapping, catalog)
    elif hasattr(catalog, 'gettext'):
        reword = functools.partial(_from_gettext, catalog)
    else:
        raise TypeError(f'a catalog is a language code, a mapping or a gettext translation, not {catalog!r}')

    def with_choices(message: _Message) -> str:
        """A report's list of what a union accepts is in English, so the message of each choice is reworded instead."""
        text = reword(message)
        if message.type != NO_MATCH or text != message.text:
            return text
        choices = [_Message.of(choice) for choice in message.context.get('choices', ())]
        texts = [reword(choice) for choice in choices]
        conjunction = reword(_Message(':or', ' or ', {}))
        return text if texts == [choice.text for choice in choices] else conjunction.join(texts)

    return with_choices


def _from_language(language: _catalogs.Language, message: _Message) -> str:
    def words(key: str, count: int) -> str | None:
        entry = language.entries.get(key)
        if entry is None:
            return None
        return entry.translated[language.plural_form(count) if len(entry.translated) > 1 else 0]

    template = words(message.key, message.count)
    return message.text if template is None or message.is_authored else message.fill_or_keep(template, words)


def _from_mapping(templates: Mapping[str, str | Sequence[str]], message: _Message) -> str:
    def words(key: str, count: int) -> str | None:
        template = templates.get(key)
        if template is None or isinstance(template, str):
            return template
        if not isinstance(template, Sequence) or len(template) != 2:
            raise TypeError(f'the template for {key!r} should be a string, or a singular and a plural')
        return template[count != 1]

    template = words(message.key if message.key in templates else message.type, message.count)
    if template is None or ('{input}' in template and 'input' not in message.context):
        return message.text
    return message.fill(template, words)


def _from_gettext(translation: NullTranslations, message: _Message) -> str:
    """Tries the template file's entry, then its English text without a context, then the type as the message id."""
    key, count = message.key, message.count
    attempts: list[tuple[str | None, tuple[str, ...]]] = []
    if not message.is_authored:
        if (entry := _catalogs.english().get(key)) is not None:
            attempts += [(key, entry.english), (None, entry.english)]
        attempts += [(None, (name,) * forms) for name in (key, message.type) for forms in (2, 1)]

    def words(word: str, count: int) -> str | None:
        return _look_up(translation, word, _catalogs.english()[word].english, count)

    for context, ids in attempts:
        if (found := _look_up(translation, context, ids, count)) is not None:
            return message.fill_or_keep(found, words)
    # The empty id is gettext's own header.
    return translation.gettext(message.text) if message.text else message.text


def _look_up(translation: NullTranslations, context: str | None, ids: tuple[str, ...], count: int) -> str | None:
    if len(ids) == 1:
        found = translation.gettext(ids[0]) if context is None else translation.pgettext(context, ids[0])
    elif context is None:
        found = translation.ngettext(ids[0], ids[1], count)
    else:
        found = translation.npgettext(context, ids[0], ids[1], count)
    return found if found and found not in ids else None
