import gettext
import ipaddress
import re
import struct
from datetime import timedelta
from decimal import Decimal
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

import pytest
from engines import only_on_tamis
from pydantic import (
    AfterValidator,
    Base64Str,
    ByteSize,
    DirectoryPath,
    EmailStr,
    Field,
    FilePath,
    IPvAnyAddress,
    IPvAnyInterface,
    IPvAnyNetwork,
    NameEmail,
    TypeAdapter,
    ValidationError,
)

import tamis
from tamis.messages import LANGUAGES, TEMPLATE_FILE, _catalogs, negotiate, translate

PLACEHOLDER = re.compile(r'\{([^{}]*)\}')
STOCK = {error['type']: error for error in tamis.list_all_errors()}


def error_for(annotation, value, method='validate_python'):
    with pytest.raises(ValidationError) as caught:
        getattr(TypeAdapter(annotation), method)(value)
    return caught.value


def message(annotation, value, catalog, method='validate_python'):
    (detail,) = translate(error_for(annotation, value, method), catalog)
    return detail['msg']


def gettext_translation(tmp_path, entries, plural='nplurals=2; plural=n != 1;'):
    """Compiles the entries to a .mo file: a header, two tables of lengths and offsets, then the texts."""
    entries = {'': f'Content-Type: text/plain; charset=UTF-8\nPlural-Forms: {plural}\n', **entries}
    texts = [text.encode() for text in (*entries, *entries.values())]
    tables, body = b'', b''
    for text in texts:
        tables += struct.pack('<2I', len(text), 28 + 8 * len(texts) + len(body))
        body += text + b'\0'
    path = tmp_path / 'messages.mo'
    path.write_bytes(struct.pack('<7I', 0x950412DE, 0, len(entries), 28, 28 + 8 * len(entries), 0, 0) + tables + body)
    with path.open('rb') as file:
        return gettext.GNUTranslations(file)


def test_only_the_message_changes():
    error = error_for(list[Annotated[int, Field(gt=5)]], [1])
    before = error.errors()
    assert translate(error, 'de') == [{**before[0], 'msg': 'Eingabe muss größer als 5 sein'}]
    assert error.errors() == before


def test_a_list_of_errors_is_taken_too():
    details = error_for(int, None).errors(include_url=False)
    assert translate(details, 'es') == [{**details[0], 'msg': 'La entrada debe ser un número entero válido'}]


@pytest.mark.parametrize('code', ['fr', 'FR', 'fr-CA', 'fr_FR.UTF-8'])
def test_language_codes(code):
    assert message(int, None, code) == "L'entrée doit être un entier valide"


@pytest.mark.parametrize(
    ('header', 'language'),
    [
        ('it-IT,it;q=0.9,de;q=0.8,en;q=0.7', 'de'),
        ('de;q=0.5, FR-ch ; Q=0.9', 'fr'),
        ('en-US,en;q=0.9,de;q=0.8', 'en'),
        ('es, de', 'es'),
        ('zh-Hans-CN', 'zh'),
        ('de-AT, de;q=0, fr;q=0.1', 'fr'),
        ('*', 'en'),
        ('en;q=0, *', 'de'),
        ('de;q=nan, fr;q=2, es;q=0.1', 'es'),
        ('', 'en'),
        (',;;q=,../de', 'en'),
    ],
)
def test_negotiation(header, language):
    assert negotiate(header) == language
    assert message(int, None, header) == message(int, None, language)


def test_the_input_is_filled_in():
    catalog = {'int_parsing': '{input} is no number'}
    assert message(int, '{x}', catalog) == '{x} is no number'
    details = error_for(int, 'x').errors(include_input=False)
    assert translate(details, catalog) == details


@pytest.mark.parametrize('code', LANGUAGES)
@pytest.mark.parametrize(
    ('annotation', 'value'),
    [
        *[(kind, 'x') for kind in (EmailStr, NameEmail, FilePath, DirectoryPath, ZoneInfo, ByteSize, Base64Str)],
        *[(kind, 'x') for kind in (IPvAnyAddress, IPvAnyNetwork, IPvAnyInterface)],
        *[(getattr(ipaddress, f'IPv{v}{kind}'), 'x') for v in '46' for kind in ('Address', 'Network', 'Interface')],
        (ByteSize, '1 x'),
        (re.Pattern, '('),
    ],
)
def test_the_errors_of_pydantics_own_types(annotation, value, code):
    assert message(annotation, value, code) != message(annotation, value, 'en')


def test_an_error_of_ones_own_keeps_its_message_whatever_its_type():
    details = [{'type': 'required', 'msg': 'Tick the box'}, {'type': 'date_format', 'msg': 'Day first'}]
    assert translate(details, 'de') == details


def test_english_and_unknown_catalogs():
    assert message(int, None, 'en-GB') == 'Input should be a valid integer'
    assert message(int, None, 'xx') == 'Input should be a valid integer'
    with pytest.raises(TypeError, match='a catalog is'):
        translate([], None)


@pytest.mark.parametrize(
    ('catalog', 'limit', 'expected'),
    [
        ('es', 0, '0 caracteres'),
        ('es', 1, '1 carácter'),
        ('fr', 0, '0 caractère'),
        ('fr', 2, '2 caractères'),
        ('zh', 2, '2 个字符'),
        ({'string_too_long': '{max_length} letter{expected_plural}'}, 1, '1 letter'),
        ({'string_too_long': '{max_length} letter{expected_plural}'}, 2, '2 letters'),
        ({'string_too_long': ('one child', '{max_length} children')}, 1, 'one child'),
        ({'string_too_long': ('one child', '{max_length} children')}, 0, '0 children'),
    ],
)
def test_plurals(catalog, limit, expected):
    assert message(Annotated[str, Field(max_length=limit)], 'abc', catalog).endswith(expected)


def test_other_wordings_of_a_type():
    assert message(list[int], '1', 'de', 'validate_json') == 'Eingabe muss ein gültiges Array sein'
    assert message(list[int], '1', {'list_type': 'A list'}, 'validate_json') == 'A list'
    assert message(timedelta, '"x"', 'de', 'validate_json').startswith('Eingabe muss eine gültige Dauer sein, ')
    unknown_length = message(Annotated[set[int], Field(max_length=1)], [1, 2], 'de')
    assert unknown_length == 'Eingabe darf nach der Validierung höchstens 1 Element haben'


def test_values_read_as_in_english():
    assert message(Annotated[float, Field(gt=1)], 0, 'zh') == '输入应大于 1'
    assert message(Annotated[Decimal, Field(gt=Decimal('1.50'))], 0, 'zh') == '输入应大于 1.50'
    assert message(Literal['a', 'this or that', 1], 0, 'de') == "Eingabe muss 'a', 'this or that' oder 1 sein"


def test_context_is_plain_text():
    def refuse(_value):
        raise ValueError('{error} %s {0}')

    annotation = Annotated[int, AfterValidator(refuse)]
    template = '{error} | {error.__class__} {error!r} {nope} %(error)s {'
    assert message(annotation, 1, {'value_error': template}) == template.replace('{error}', '{error} %s {0}')


def test_types_that_the_catalog_lacks_keep_their_message():
    details = [
        {'type': 'mine', 'msg': 'Mine'},
        {'type': 'value_error', 'msg': 'not an email address', 'ctx': {'reason': 'no @'}},
    ]
    for catalog in 'de', {'missing': 'x'}, gettext.NullTranslations():
        assert translate(details, catalog) == details


def test_gettext_with_the_template_file_and_three_plural_forms(tmp_path):
    ids = '\0'.join(_catalogs.english()['string_too_long'].english)
    polish = gettext_translation(
        tmp_path,
        {f'string_too_long\x04{ids}': '{max_length} znak\0{max_length} znaki\0{max_length} znaków'},
        'nplurals=3; plural=n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2;',
    )
    messages = [message(Annotated[str, Field(max_length=limit)], 'x' * 9, polish) for limit in (1, 2, 5)]
    assert messages == ['1 znak', '2 znaki', '5 znaków']


def test_gettext_by_english_text_by_type_and_by_own_message(tmp_path):
    entries = {'Input should be greater than {gt}': '> {gt}', 'int_type': 'Heltal', 'Mine': 'Min'}
    translation = gettext_translation(tmp_path, entries)
    assert message(Annotated[int, Field(gt=1)], 0, translation) == '> 1'
    assert message(int, None, translation) == 'Heltal'
    assert message(str, None, translation) == 'Input should be a valid string'
    assert translate([{'type': 'mine', 'msg': 'Mine'}], translation)[0]['msg'] == 'Min'


@only_on_tamis
def test_the_error_past_the_limit():
    tamis.set_limits(max_errors=2)
    try:
        error = error_for(list[int], [None] * 5)
    finally:
        tamis.set_limits(max_errors=1_000_000)
    assert error.errors()[-1]['msg'] == _catalogs.english()['too_many_errors'].english[0].format(max_errors=2)
    assert translate(error, 'de')[-1]['msg'] == 'Zu viele Fehler, die Validierung wurde nach 2 abgebrochen'


def test_the_template_file_holds_the_engines_messages():
    english = _catalogs.english()
    for name, error in STOCK.items():
        for key, template in (
            (name, error['message_template_python']),
            (f'{name}:json', error.get('message_template_json')),
        ):
            forms = dict.fromkeys(template.replace('{expected_plural}', end) for end in ('', 's')) if template else ()
            assert (english[key].english if key in english else ()) == tuple(forms)


@pytest.mark.parametrize('code', LANGUAGES)
def test_each_language_is_complete_marked_and_has_valid_placeholders(code):
    assert 'Model-written' in TEMPLATE_FILE.with_name(f'{code}.po').read_text(encoding='utf-8')
    english, language = _catalogs.english(), _catalogs.language(code)
    assert language.entries.keys() == english.keys()
    plural_forms = len({language.plural_form(count) for count in range(200)})
    for key, entry in language.entries.items():
        assert entry.english == english[key].english
        assert len(entry.translated) == (plural_forms if len(entry.english) == 2 else 1)
        # These hold English words, such as "List", so translations do without them.
        expected = set(PLACEHOLDER.findall(entry.english[0])) - {'field_type', 'reason'}
        for text in entry.translated:
            assert text and set(PLACEHOLDER.findall(text)) == expected, key


@pytest.mark.parametrize(
    ('limit', 'shown'),
    [
        (0.00001, '0.00001'),
        (3.4e38, '34' + '0' * 37),
        (100.0, '100'),
        (float('inf'), 'inf'),
        (timedelta(days=1, hours=2), '1 Tag und 2 Stunden'),
        (timedelta(microseconds=1), '1 Mikrosekunde'),
    ],
)
def test_a_limit_keeps_its_digits_and_has_no_english_words(limit, shown):
    with pytest.raises(ValidationError) as caught:
        TypeAdapter(Annotated[type(limit), Field(gt=limit)]).validate_python(0)
    assert translate(caught.value, 'de')[0]['msg'] == f'Eingabe muss größer als {shown} sein'
    assert re.findall(r'\d+', shown) == re.findall(r'\d+', caught.value.errors()[0]['msg'])
