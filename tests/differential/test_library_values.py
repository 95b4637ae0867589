"""Values from numpy, pandas and pendulum, against each scalar schema and each kind of dump."""

import pydantic_core
import pytest

import tamis

from .case import Case
from .compare import Comparison

VALUES = {
    'numpy': [
        *(f'numpy.{kind}(1)' for kind in ('bool_', 'int8', 'int64', 'uint64', 'float32', 'float64', 'complex128')),
        *('numpy.int64(-1234567890123456789)', 'numpy.uint64(2**64 - 3)', 'numpy.float64(2**60)'),
        *('numpy.float32(0.1)', 'numpy.float64(nan)', "numpy.str_('1')", "numpy.bytes_(b'1')"),
        *('numpy.array(1)', 'numpy.array(1.5)', 'numpy.array([1, 2])', 'numpy.array([])'),
        *("numpy.datetime64('2020-01-02')", "numpy.datetime64('NaT')", "numpy.timedelta64(90, 's')"),
    ],
    'pandas': [
        *('pandas.NaT', 'pandas.NA', 'pandas.Series([1, 2])', "pandas.Period('2020-01')"),
        *("pandas.Timestamp('2020-01-02')", "pandas.Timestamp('2020-01-02 03:04:05.123456789', tz='Europe/Paris')"),
        *("pandas.Timestamp(numpy.datetime64('12020-01-02', 's'))", "pandas.Timestamp(numpy.datetime64('-020', 's'))"),
        *("pandas.Timedelta('1 day 1.5s')", "pandas.Timedelta('-1us')"),
    ],
    'pendulum': [
        *('pendulum.date(2020, 1, 2)', 'pendulum.time(3, 4, 5, 6)', 'pendulum.naive(2020, 1, 2)'),
        *("pendulum.datetime(2020, 10, 25, 2, 30, tz='Europe/Paris')", 'pendulum.datetime(2020, 1, 2)'),
        *('pendulum.duration(years=1, days=2, seconds=3)', 'pendulum.duration(microseconds=-1)'),
        'pendulum.date(2020, 3, 1) - pendulum.date(2020, 1, 2)',
    ],
}
TYPES = 'any bool int float complex decimal fraction str bytes date time datetime timedelta list tuple set'.split()
SCHEMAS = [
    *(f"{{'type': '{name}'}}" for name in TYPES),
    "{'type': 'int', 'gt': 0}",
    "{'type': 'literal', 'expected': [1, '1']}",
    "{'type': 'date', 'gt': date(2000, 1, 1)}",
    "{'type': 'time', 'lt': time(12)}",
    "{'type': 'datetime', 'now_op': 'past', 'tz_constraint': 'aware'}",
    "{'type': 'timedelta', 'ge': timedelta(0)}",
    "{'type': 'union', 'choices': [{'type': 'int'}, {'type': 'float'}, {'type': 'date'}, {'type': 'datetime'}]}",
]


def cases(value):
    for schema in SCHEMAS:
        for strict in False, True:
            yield Case(schema, 'None', 'validator.validate_python', f'{value}, strict={strict}')
        yield Case(schema, 'None', 'serializer.to_python', value)
        yield Case(schema, 'None', 'serializer.to_json', value)
    for mode in 'iso8601', 'seconds':
        for method in 'engine.to_json', 'engine.to_jsonable_python':
            yield Case(SCHEMAS[0], 'None', method, f'{value}, temporal_mode={mode!a}')


@pytest.mark.parametrize(('library', 'value'), [(name, value) for name, values in VALUES.items() for value in values])
def test_library_values(library, value):
    comparison = Comparison(pydantic_core, tamis, **{name: pytest.importorskip(name) for name in (library, 'numpy')})
    differences = [str(difference) for case in cases(value) if (difference := comparison.difference(case))]
    assert not differences, '\n\n'.join(differences[:3])
