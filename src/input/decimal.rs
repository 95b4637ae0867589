//! What counts as a Decimal or a Fraction. Both keep every digit of a JSON number.

use std::fmt::Write;

use pyo3::exceptions::{PyArithmeticError, PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt, PyString, PyTuple};

use super::digits::{Digits, MAX_DIGITS};
use super::{Coerced, CoercionError, Exactness, Value, int};
use crate::cpython::containers::{exact, instance};
use crate::cpython::decimals::{Parts, new_decimal};
use crate::cpython::objects::{call_new, new_int, small_int};
use crate::cpython::strings::{ascii, new_str};
use crate::departures::Departure;
use crate::errors::ErrorType;
use crate::lazy;
use crate::once::intern;
use crate::values::decimal::read_numeral;

type Number<'py> = Bound<'py, PyAny>;

/// A JSON float as text: as pydantic-core prints it, unless that would change its value.
pub fn exact_numeral(float: f64, written: &str) -> String {
    // Room for most numerals, so that the text does not grow piece by piece.
    let mut printed = String::with_capacity(32);
    write!(printed, "{float}").ok();
    if printed != written && Digits::lost_in(float, written) { written.to_owned() } else { printed }
}

/// What a JSON number or string is given to the class as.
fn json_argument<'py>(
    py: Python<'py>,
    value: &Value<'_, 'py>,
) -> Result<Option<(Number<'py>, Exactness)>, CoercionError> {
    Ok(Some(match value {
        Value::Int(int) => (new_int(py, *int)?, Exactness::Strict),
        Value::BigInt(written) => (int::from_big_numeral(py, written)?.into_object(py)?, Exactness::Strict),
        Value::Float(float, written) => (new_str(py, &exact_numeral(*float, written))?.into_any(), Exactness::Strict),
        Value::Text(text, kind) => (new_str(py, text)?.into_any(), kind.for_text_type()),
        _ => return Ok(None),
    }))
}

/// The parts of the `Decimal` that the value makes, if it is short and has no exponent.
#[inline]
fn short_decimal(value: &Value<'_, '_>, strict: bool) -> Option<(Parts, Exactness)> {
    let of_int = |int: i64| Parts { is_negative: int < 0, coefficient: int.unsigned_abs(), exponent: 0 };
    match value {
        Value::Text(text, kind) => Some((read_numeral(text)?, kind.for_text_type())),
        Value::Int(int) => Some((of_int(*int), Exactness::Strict)),
        Value::Float(_, written) => Some((without_final_zeros(short_numeral(written)?), Exactness::Strict)),
        Value::Object(object) if !strict => {
            let parts = if let Some(text) = exact::<PyString>(object) {
                read_numeral(ascii(text)?)?
            } else if let Some(int) = exact::<PyInt>(object) {
                of_int(small_int(int)?)
            } else {
                // Python writes floats of this size just as zmij does.
                let float =
                    Some(exact::<PyFloat>(object)?.value()).filter(|float| (1e-4..1e15).contains(&float.abs()))?;
                read_numeral(zmij::Buffer::new().format_finite(float))?
            };
            Some((parts, Exactness::Lax))
        }
        _ => None,
    }
}

/// A JSON number with so few digits that printing its float gives the same ones.
fn short_numeral(written: &str) -> Option<Parts> {
    read_numeral(written).filter(|parts| parts.digit_count() <= f64::DIGITS)
}

/// As in [`exact_numeral`], zeros at the end of a float's fraction are not printed.
fn without_final_zeros(mut parts: Parts) -> Parts {
    while parts.exponent < 0 && parts.coefficient.is_multiple_of(10) {
        parts.coefficient /= 10;
        parts.exponent += 1;
    }
    parts
}

pub fn coerce<'py>(py: Python<'py>, value: &Value<'_, 'py>, strict: bool) -> Coerced<Number<'py>> {
    if let Some((parts, exactness)) = short_decimal(value, strict)
        && let Some(decimal) = new_decimal(py, parts)?
    {
        return Ok((decimal, exactness));
    }
    let class = lazy::decimal(py)?;
    let (argument, exactness) = match value {
        Value::Object(object) if object.is_exact_instance(class) => return Ok(((*object).clone(), Exactness::Exact)),
        Value::Object(object) => match lax_argument(object, strict)? {
            Some(argument) => (argument, Exactness::Lax),
            None if object.is_instance(class)? => ((*object).clone(), Exactness::Strict),
            None if strict => return Err(CoercionError::not_instance(py, "Decimal")),
            None => return Err(ErrorType::DecimalType.into()),
        },
        other => json_argument(py, other)?.ok_or(ErrorType::DecimalType)?,
    };
    // `Decimal` has no `__init__` to run.
    match call_new(class, argument) {
        Ok(decimal) => Ok((decimal, exactness)),
        Err(error) if error.is_instance_of::<PyOverflowError>(py) => Err(ErrorType::DecimalType.into()),
        Err(error) if error.is_instance_of::<PyArithmeticError>(py) => Err(ErrorType::DecimalParsing.into()),
        Err(error) if error.is_instance_of::<PyTypeError>(py) => Err(ErrorType::DecimalType.into()),
        Err(error) if error.is_instance_of::<PyValueError>(py) && Departure::DecimalArray.applies() => {
            Err(ErrorType::DecimalType.into())
        }
        Err(error) => Err(error.into()),
    }
}

fn lax_argument<'py>(object: &Number<'py>, strict: bool) -> Result<Option<Number<'py>>, CoercionError> {
    let py = object.py();
    if strict || exact::<PyBool>(object).is_some() {
        return Ok(None);
    }
    if let Some(int) = instance::<PyInt>(object) {
        // A decimal digit is worth a little under 10/3 bits.
        let bits = || py.get_type::<PyInt>().call_method1(intern!(py, "bit_length"), (int,))?.extract::<i64>();
        if small_int(int).is_none() && bits()? > MAX_DIGITS * 10 / 3 && Departure::DigitLimit.applies() {
            return Err(ErrorType::DecimalParsing.into());
        }
        return Ok(Some(object.clone()));
    }
    if instance::<PyFloat>(object).is_some() {
        return Ok(Some(object.str()?.into_any()));
    }
    let is_parts = exact::<PyTuple>(object).is_some_and(|parts| parts.len() == 3);
    Ok((is_parts || instance::<PyString>(object).is_some()).then(|| object.clone()))
}

pub fn coerce_fraction<'py>(py: Python<'py>, value: &Value<'_, 'py>, strict: bool) -> Coerced<Number<'py>> {
    let class = lazy::fraction(py)?;
    let (argument, exactness) = match value {
        Value::Object(object) if object.is_exact_instance(class) => return Ok(((*object).clone(), Exactness::Exact)),
        Value::Object(object) if object.is_instance(class)? => return Ok(((*object).clone(), Exactness::Strict)),
        Value::Object(_) if strict => return Err(CoercionError::not_instance(py, "Fraction")),
        Value::Object(object) => ((*object).clone(), Exactness::Lax),
        other => json_argument(py, other)?.ok_or(ErrorType::FractionType)?,
    };
    if is_huge(&argument)? && Departure::DigitLimit.applies()
        || !matches!(value, Value::Float(..)) && has_large_exponent(&argument)?
    {
        return Err(ErrorType::FractionParsing.into());
    }
    match class.call1((argument,)) {
        Ok(fraction) => Ok((fraction, exactness)),
        Err(error) if error.is_instance_of::<PyTypeError>(py) => Err(ErrorType::FractionType.into()),
        Err(error) if error.is_instance_of::<PyValueError>(py) => Err(ErrorType::FractionParsing.into()),
        Err(error) if error.is_instance_of::<PyArithmeticError>(py) => Err(ErrorType::FractionParsing.into()),
        Err(error) => Err(error.into()),
    }
}

/// pydantic-core's own limit on a fraction's text, whatever the digits before the exponent are.
fn has_large_exponent(argument: &Number<'_>) -> PyResult<bool> {
    const MAX_EXPONENT: i64 = 4300;
    let py = argument.py();
    let text = instance::<PyString>(argument).map(PyStringMethods::to_string_lossy).unwrap_or_default();
    let Some((_, exponent)) = text.rsplit_once(['e', 'E']) else { return Ok(false) };
    let exponent = exponent.trim_end_matches(|last: char| last.is_whitespace() || last.is_control());
    let exponent = crate::errors::ignore_ordinary(py, py.get_type::<PyInt>().call1((exponent,)))?;
    exponent.map_or(Ok(false), |exponent| Ok(exponent.gt(MAX_EXPONENT)? || exponent.lt(-MAX_EXPONENT)?))
}

/// Whether `Fraction` would have to raise ten to a huge power. It does so even for zero.
fn is_huge(argument: &Number<'_>) -> PyResult<bool> {
    let py = argument.py();
    let decimal = lazy::decimal(py)?;
    let numeral = match instance::<PyString>(argument) {
        Some(text) => text.clone(),
        None if argument.is_instance(decimal)? => decimal.call_method1(intern!(py, "__str__"), (argument,))?.str()?,
        None => return Ok(false),
    };
    let numeral = numeral.to_string_lossy();
    if numeral.len() as i64 <= MAX_DIGITS / 2 && !numeral.contains(['e', 'E']) {
        return Ok(false);
    }
    // `Fraction` reads the digits of every script; counting them as nines errs on the safe side.
    let nines = |digit: char| if digit.is_numeric() && !digit.is_ascii() { '9' } else { digit };
    let numeral: String = numeral.chars().map(nines).collect();
    Ok(numeral.len() as i64 > MAX_DIGITS || Digits::parse(&["1", &numeral].concat()).is_huge())
}
