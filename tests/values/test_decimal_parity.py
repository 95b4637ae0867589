"""Short decimals, which tamis makes and reads in place, are the same as on pydantic-core."""

import pickle
from decimal import Decimal, localcontext

from hypothesis import example, given, settings
from hypothesis import strategies as st
from reference_engine import load_reference, outcome

import tamis

reference = load_reference()
seeded = settings(max_examples=400, derandomize=True, deadline=None, database=None)

digits = st.text('0001259', max_size=11)
numerals = st.tuples(st.sampled_from(['', '', '-', '+']), digits, st.sampled_from(['.', '.', '', 'E-']), digits).map(
    lambda parts: ''.join(parts[:3]) + (parts[3][:2] if parts[2] == 'E-' else parts[3])
)
inputs = numerals | st.integers(-(2**64), 2**64) | st.floats(-1e17, 1e17) | st.decimals(-999, 999, places=2)
limits = st.fixed_dictionaries({}, optional={'max_digits': st.integers(1, 8), 'decimal_places': st.integers(0, 4)})


def described(number):
    return type(number), number.as_tuple(), hash(number), number + 1, pickle.dumps(number)


@seeded
@given(inputs, limits)
@example('9' * 19, {})
@example('-0.00', {'max_digits': 1})
@example(-(2**63), {})
def test_from_python(value, limits):
    def validate(engine):
        return described(engine.SchemaValidator({'type': 'decimal', **limits}).validate_python(value))

    assert outcome(validate, tamis) == outcome(validate, reference)


@seeded
@given(st.sampled_from(['', '-']), st.integers(0, 10**7), st.text('0015', max_size=7), st.booleans())
def test_from_json(sign, whole, fraction, is_quoted):
    numeral = f'{sign}{whole}.{fraction}'.rstrip('.')
    document = f'"{numeral}"' if is_quoted else numeral
    ours, theirs = (
        engine.SchemaValidator({'type': 'decimal'}).validate_json(document) for engine in (tamis, reference)
    )
    assert described(ours) == described(theirs)


def test_dumps_equal_str():
    serializer = tamis.SchemaSerializer({'type': 'decimal'})
    coefficients = [0, 1, 10, 123, 10**18, 10**19 - 1, 10**19]
    numbers = [Decimal(f'{sign}{c}E{exponent}') for sign in '+-' for c in coefficients for exponent in range(-28, 3)]
    # Its digits are held outside the object.
    numbers.append(Decimal('1' * 200) - Decimal('1' * 199 + '0'))
    for number in [*numbers, Decimal('NaN'), Decimal('-Infinity'), Decimal('1E-99999999999')]:
        assert serializer.to_python(number, mode='json') == str(number)
        assert serializer.to_json(number) == f'"{number}"'.encode()


def test_the_case_of_the_exponent_makes_no_digit():
    validator = tamis.SchemaValidator({'type': 'decimal', 'max_digits': 6, 'decimal_places': 6})
    with localcontext() as context:
        context.capitals = 0
        assert validator.validate_python('0.00000000') == 0
