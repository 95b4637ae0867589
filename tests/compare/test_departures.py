"""`tamis compare` names each listed departure, and excuses no fault beside it."""

import pydantic
import pytest

from tamis._core import DepartureLog

from .support import compare

RELEASE = tuple(map(int, pydantic.VERSION.split('.')))
DESCRIPTIONS = {name: description for name, description, _ in DepartureLog.table()} | {
    'DeepUnion': 'a union adds no limit on depth',
    'WarningsArgument': 'a wrong `warnings` argument is worded otherwise',
    'HugeDuration': 'too large a time or duration is refused',
    'LateTimestamp': 'too late a timestamp is refused',
    'FieldCount': "a union's member may lack a field",
}
# No compared call can meet these, since their inputs have code of their own. tests/differential has them.
OUT_OF_REACH = {'ExactIndex', 'ImpossibleDate', 'IteratorReplay'}
# The bugs of older cores, by whether the installed one has them.
OLDER_BUGS = {
    'HugeDuration': RELEASE <= (2, 14, 0),
    **dict.fromkeys(('ExtraNamedLikeField', 'LateTimestamp', 'NegativeTimestamp', 'RepeatedKey'), RELEASE < (2, 14, 2)),
    **dict.fromkeys(('DatesStayText', 'DecimalMultiple', 'EnumAndNone', 'LongDecimal'), RELEASE < (2, 14)),
    **dict.fromkeys(('NamesBehindWrap', 'TimestampOffset'), RELEASE < (2, 14)),
    'DecimalArray': RELEASE[:2] == (2, 13),
    **dict.fromkeys(('FieldCount', 'ImaginarySign'), RELEASE < (2, 13)),
}
MET = sorted(name for name in DESCRIPTIONS.keys() - OUT_OF_REACH if OLDER_BUGS.get(name, True))


@pytest.fixture(scope='module')
def sound(tmp_path_factory):
    return compare(tmp_path_factory.mktemp('sound'), 'departures.py')


@pytest.fixture(scope='module')
def faulty(tmp_path_factory):
    return compare(tmp_path_factory.mktemp('faulty'), 'departures.py', 'faulty', options=['--show-values'])


def differences_of(run, name):
    return [each for each in run.report['differences'] if each['model'].partition('_')[0] == name]


def test_listed_departures_do_not_fail(sound):
    assert (sound.status, sound.report['verdict'], sound.report['skipped']) == (0, 'same', {})
    assert {each['model'].partition('_')[0] for each in sound.report['differences']} == set(MET)
    assert ', at x.1\n    a listed departure: JSON numbers keep their digits (docs/compatibility.md)\n' in sound.stderr


@pytest.mark.parametrize('name', MET)
def test_a_departure_is_named(sound, name):
    page = 'versions' if name in OLDER_BUGS else 'compatibility'
    assert {each['departure'] for each in differences_of(sound, name)} == {f'{DESCRIPTIONS[name]} (docs/{page}.md)'}


# pydantic-core gives nothing for these dumps that the count could be compared with.
@pytest.mark.parametrize('name', [name for name in MET if name not in ('DeepUnion', 'WarningsArgument')])
def test_a_fault_beside_a_departure_is_not_excused(faulty, name):
    differences = differences_of(faulty, name)
    faults = [each for each in differences if each['departure'] is None]
    assert {each['model'] for each in faults} == {each['model'] for each in differences} != set()
    assert all('7' in each['pydantic_core'] and '8' in each['tamis'] for each in faults)
    assert (faulty.status, faulty.report['verdict']) == (1, 'differs')


def test_a_fault_and_two_departures_in_one_call_are_told_apart(tmp_path):
    program = """
import decimal, enum, pydantic
from tamis._compare.engines import TAMIS
real = TAMIS.functions['SchemaValidator.validate_json']
TAMIS.functions['SchemaValidator.validate_json'] = lambda self, text, **_: real(self, text.replace('[7]', '[8]'))
Level = enum.Enum('Level', 'A')
Model = pydantic.create_model('Model', price=decimal.Decimal, counts=list[int], level=dict[Level | int, int])
Model.model_validate_json('{"price": 0.10000000000000000001, "counts": [7], "level": {"1": 0}}')
"""
    found = compare(tmp_path, '-c', program).differences('Model')
    assert {each['path']: str(each['departure']).partition(' (')[0] for each in found} == {
        'price': DESCRIPTIONS['ExactDigits'],
        'counts.*': 'None',
        'level': DESCRIPTIONS['IntegerKeys'],
    }
