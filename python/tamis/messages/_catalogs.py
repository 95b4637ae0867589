"""The catalogs that ship with tamis: gettext files in which each entry's context is an error type.

A type with a second wording has a second entry, `type:variant`. The files are read as they are, so there is no
compiled copy to fall out of date.
"""

from __future__ import annotations

import functools
import gettext
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

_FOLDER = Path(__file__).parent / 'locales'

#: The English messages as a gettext template, from which to start another language.
TEMPLATE_FILE = _FOLDER / 'tamis.pot'

#: The language codes that `translate` knows, beside `'en'`.
LANGUAGES = tuple(sorted(path.stem for path in _FOLDER.glob('*.po')))

# A keyword and the quoted pieces of its text, which may run over several lines.
_STATEMENT = re.compile(r'^(msg[\w\[\]]+)((?:\s*"(?:[^"\\]|\\.)*")+)', re.MULTILINE)
_PIECE = re.compile(r'"(?:[^"\\]|\\.)*"')


@dataclass(frozen=True)
class Entry:
    #: The English text: one form, or the singular and the plural.
    english: tuple[str, ...]
    translated: tuple[str, ...]
    #: Whether the type is not one of pydantic-core's, so that its errors may have any message. Only in the template.
    is_custom: bool


@dataclass(frozen=True)
class Language:
    entries: dict[str, Entry]
    plural_form: Callable[[int], int]


def english() -> dict[str, Entry]:
    return _read(TEMPLATE_FILE).entries


def language(code: str) -> Language:
    """The catalog for `en` or one of `LANGUAGES`."""
    return Language({}, lambda _count: 0) if code == 'en' else _read(_FOLDER / f'{code}.po')


@functools.cache
def _read(path: Path) -> Language:
    entries = {}
    for block in path.read_text(encoding='utf-8').split('\n\n'):
        texts = {word: ''.join(map(json.loads, _PIECE.findall(text))) for word, text in _STATEMENT.findall(block)}
        entries[texts.get('msgctxt', '')] = Entry(
            english=tuple(text for word, text in texts.items() if word.startswith('msgid')),
            translated=tuple(text for word, text in texts.items() if word.startswith('msgstr')),
            is_custom=block.startswith('#. custom'),
        )
    rule = re.search(r'plural=([^;]+);', entries.pop('').translated[0])
    return Language(entries, gettext.c2py(rule[1] if rule else 'n != 1'))
