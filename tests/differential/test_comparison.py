"""The comparison itself: it notices each aspect, and excuses only what docs/compatibility.md lists."""

from pathlib import Path
from types import SimpleNamespace

import pydantic_core
import pytest

import tamis
from tamis._core import DepartureLog

from .case import Case
from .compare import Comparison
from .departures import EXCUSES, REWRITES
from .older_bugs import BUGS
from .side import ENGINE_NAMES

DOCS = Path(__file__).parents[2] / 'docs'
INT, STR, ANY = "{'type': 'int'}", "{'type': 'str'}", "{'type': 'any'}"
LISTS = "{'type': 'union', 'choices': [{'type': 'list', 'items_schema': {'type': 'int'}}, {'type': 'list'}]}"
SPREAD = "{'type': 'arguments-v3', 'arguments_schema': [{'name': 'a', 'schema': {'type': 'any'}, 'mode': 'var_args'}]}"
HOOKED = "{'type': 'function-after', 'schema': %s, 'function': {'type': 'no-info', 'function': hook('f', %s)}}"
OPEN_MODEL = """finished({'type': 'model', 'cls': model('Open'), 'revalidate_instances': 'always', 'schema':
    {'type': 'model-fields', 'fields': {'a': {'type': 'model-field', 'schema': {'type': 'int'}}}}})""".replace('\n', '')
# Each with the schema of a field, the method, and that field's input. tests/compare has the other departures.
EXAMPLES = {
    EXCUSES[0].row: (INT, 'validate_python', r"b'\xff'"),
    EXCUSES[1].row: (HOOKED % (f"{{'type': 'generator', 'items_schema': {INT}}}", 'repr'), 'validate_python', '[]'),
    EXCUSES[2].row: (SPREAD, 'validate_python', "{'a': BrokenIterable([])}"),
    'ByteOrderMark': ("{'type': 'json'}", 'validate_python', r"b'\xef\xbb\xbf1'"),
    'ExactDigits': ("{'type': 'json', 'schema': {'type': 'decimal'}}", 'validate_python', "'12345678901234567.89'"),
    'IteratorReplay': (LISTS, 'validate_python', "generator(['a'])"),
    'LargeMultiples': ("{'type': 'float', 'multiple_of': 0.01}", 'validate_python', '1000000000.05'),
    'TypedDictStrings': (
        f"{{'type': 'typed-dict', 'fields': {{'a': {{'schema': {ANY}}}}}}}",
        'validate_strings',
        "{'a': 1}",
    ),
    'ExactIndex': (INT, 'validate_python', 'HasIndex(2**53 + 1)'),
    'ImpossibleDate': ("{'type': 'date'}", 'validate_python', "Dated('12020-01-02')"),
    'FieldBeforeExtra': (OPEN_MODEL, 'validate_python', "instance(cls('Open'), {'a': 1}, ['a'], {'a': 2})"),
}
# Words from the first column of the row of each departure that the engine reports.
ROWS = {
    'ByteOrderMark': 'byte-order mark',
    'DigitLimit': 'more than 20,000 digits',
    'ErrorLimit': 'More errors than',
    'ExactDigits': 'A JSON number that a float cannot hold',
    'ExactIndex': '`__index__`',
    'FieldBeforeExtra': 'An extra item with the key of a field',
    'FrozenClock': 'freezegun',
    'HooksRunOnce': 'of a recursive class',
    'ImpossibleDate': 'that no `date` can hold',
    'IntegerKeys': 'A JSON key that spells an integer',
    'IteratorReplay': 'one-shot iterator',
    'LargeMultiples': '`multiple_of`',
    'LeastDuration': '`timedelta.min`',
    'LoneSurrogate': 'A lone surrogate',
    'RuledOutMember': 'Dumping a union of typed dicts or tuples',
    'SubclassMilliseconds': 'A subclass of `timedelta`',
    'TypedDictStrings': '`validate_strings`',
    'ExtraNamedLikeField': 'An allowed extra named like a field',
    'NegativeTimestamp': 'A negative timestamp',
    'RepeatedKey': 'A key twice',
    'DatesStayText': "`ser_json_timedelta='float'`",
    'DecimalArray': 'A bad array of three items',
    'DecimalMultiple': '`multiple_of` on a `Decimal`',
    'EnumAndNone': 'JSON that is no value of an enum',
    'LongDecimal': 'A `Decimal` with more digits',
    'NamesBehindWrap': '`by_name` or `by_alias` on the call',
    'TimestampOffset': 'An aware `datetime` dumped as a number',
    'ImaginarySign': 'A complex number whose imaginary part',
}


def beside_a_name(example):
    """The example as a field, after a field whose hook sees a string even if the call then fails."""
    schema, method, value = EXAMPLES[example]
    fields = f"{{'name': {{'schema': {HOOKED % (STR, 'str')}}}, 'x': {{'schema': {schema}}}}}"
    schema = f"{{'type': 'model-fields', 'fields': {fields}}}"
    return Case(schema, 'None', f'validator.{method}', f"{{'name': 'a', 'x': {value}}}")


def with_config(engine, **config):
    """An engine that has settings which the case did not ask for."""

    def misconfigured(builder):
        return lambda schema, _: builder(schema, config)

    builders = {name: misconfigured(getattr(engine, name)) for name in ('SchemaValidator', 'SchemaSerializer')}
    return SimpleNamespace(**{name: getattr(engine, name) for name in ENGINE_NAMES} | builders)


@pytest.mark.parametrize('departure', EXAMPLES)
def test_a_departure_is_named(comparison, departure):
    verdict = comparison.judge(beside_a_name(departure))
    assert (verdict.difference, verdict.departures) == (None, [departure])


@pytest.mark.parametrize('departure', EXAMPLES)
def test_a_fault_beside_a_departure_is_not_excused(departure):
    difference = Comparison(pydantic_core, with_config(tamis, str_to_upper=True)).difference(beside_a_name(departure))
    assert [seen['hooks'][:6] for seen in (difference.expected, difference.actual)] == ["f('a')", "f('A')"]


def test_whatever_is_excused_has_its_row():
    reported = [(ROWS[name], last_core) for name, _, last_core in DepartureLog.table()]
    others = [(excuse.row, None) for excuse in (*EXCUSES, *REWRITES)] + [
        (bug.row, last_core) for last_core, bug in BUGS
    ]
    for words, last_core in reported + others:
        lines = (DOCS / ('versions.md' if last_core else 'compatibility.md')).read_text('utf-8').splitlines()
        case_column = 0 if last_core else 1
        assert any(words in line.split(' | ')[case_column] for line in lines if line.startswith('| ')), words


@pytest.mark.parametrize(
    ('config', 'schema', 'method', 'arguments', 'aspect'),
    [
        ({'strict': True}, INT, 'validator.validate_python', "'1'", 'outcome'),
        ({'strict': True}, INT, 'validator.validate_python', "'x'", 'errors()'),
        ({'hide_input_in_errors': True}, INT, 'validator.validate_python', "'x'", 'str(error)'),
        ({'str_to_upper': True}, HOOKED % ("{'type': 'str'}", 'len'), 'validator.validate_python', "'x'", 'hooks'),
        ({'ser_json_bytes': 'hex'}, ANY, 'serializer.to_json', "b'x'", 'value'),
    ],
)
def test_a_difference_is_noticed(config, schema, method, arguments, aspect):
    difference = Comparison(pydantic_core, with_config(pydantic_core, **config)).difference(
        Case(schema, 'None', method, arguments)
    )
    assert difference.aspect == aspect
