//! What counts as an int.

use std::borrow::Cow;

use jiter::{JsonErrorType, NumberInt};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyFloat, PyInt};

use super::digits::{Digits, MAX_DIGITS};
use super::float::without_underscores;
use super::text::lax_text;
use super::{Coerced, CoercionError, Exactness, Value, attempt};
use crate::cpython::containers::{exact, instance};
use crate::cpython::decimals::{self, Parts};
use crate::cpython::objects::{has_index, new_int, parse_int, small_int};
use crate::departures::Departure;
use crate::errors::{ErrorType, ignore_ordinary};
use crate::lazy;
use crate::once::intern;
use crate::values::string_like::enum_value;

/// Below this, a float holds every integer.
const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

pub enum Int<'py> {
    Small(i64),
    Object(Bound<'py, PyAny>),
}

impl<'py> Int<'py> {
    #[inline]
    pub fn small(&self) -> Option<i64> {
        match self {
            Self::Small(value) => Some(*value),
            Self::Object(object) => instance::<PyInt>(object).and_then(small_int),
        }
    }

    #[inline]
    pub fn into_object(self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        match self {
            Self::Small(value) => new_int(py, value),
            Self::Object(object) => Ok(object),
        }
    }
}

pub fn coerce<'py>(py: Python<'py>, value: &Value<'_, 'py>, strict: bool) -> Coerced<Int<'py>> {
    match value {
        Value::Int(int) => Ok((Int::Small(*int), Exactness::Exact)),
        Value::BigInt(written) => Ok((from_big_numeral(py, written)?, Exactness::Exact)),
        Value::False if !strict => Ok((Int::Small(0), Exactness::Lax)),
        Value::True if !strict => Ok((Int::Small(1), Exactness::Lax)),
        Value::Float(float, written) if !strict => Ok((Int::Small(whole_json_float(*float, written)?), Exactness::Lax)),
        Value::Text(text, kind) => {
            let exactness = kind.for_json_type(strict).ok_or(ErrorType::IntType)?;
            Ok((from_text(py, text)?, exactness))
        }
        Value::Object(object) => {
            if exact::<PyInt>(object).is_some() {
                return Ok((Int::Object((*object).clone()), Exactness::Exact));
            }
            let is_bool = exact::<PyBool>(object).is_some();
            match instance::<PyInt>(object) {
                Some(int) if !(strict && is_bool) => {
                    let plain = match small_int(int) {
                        Some(value) => Int::Small(value),
                        None => Int::Object(py.get_type::<PyInt>().call_method1(intern!(py, "__int__"), (int,))?),
                    };
                    Ok((plain, if is_bool { Exactness::Lax } else { Exactness::Strict }))
                }
                _ if strict => Err(ErrorType::IntType.into()),
                _ => Ok((from_other_object(object)?, Exactness::Lax)),
            }
        }
        _ => Err(ErrorType::IntType.into()),
    }
}

fn from_other_object<'py>(object: &Bound<'py, PyAny>) -> Result<Int<'py>, CoercionError> {
    let py = object.py();
    if let Some(text) = lax_text(object, ErrorType::IntParsing)? {
        from_text(py, text)
    } else if let Some(float) = exact::<PyFloat>(object) {
        whole_float(float.value()).map(Int::Small)
    } else if lazy::is_instance(object, lazy::loaded::decimal(py))? {
        from_decimal(object)
    } else if lazy::is_instance(object, lazy::loaded::fraction(py))? {
        whole_ratio(object)
    } else {
        from_protocols(object)
    }
}

/// Reads an object through `__float__`, as pydantic-core does, or through `__index__` where a float would lose digits.
fn from_protocols<'py>(object: &Bound<'py, PyAny>) -> Result<Int<'py>, CoercionError> {
    let py = object.py();
    let float = attempt::<f64>(object)?;
    if float.is_none_or(|float| float.abs() >= EXACT_BELOW)
        && has_index(object)
        && (float.is_none() || Departure::ExactIndex.applies())
        && let Some(int) = ignore_ordinary(py, lazy::index(py)?.call1((object,)))?
    {
        return Ok(Int::Object(int));
    }
    match float {
        Some(float) => whole_float(float).map(Int::Small),
        // pydantic-core hands on an enum member's value whatever it is.
        None => Ok(Int::Object(enum_value(object)?.ok_or(ErrorType::IntType)?)),
    }
}

/// The int that a JSON key spells, if it is written just as a dump writes that int.
#[cold]
pub fn from_key<'py>(py: Python<'py>, key: &str) -> PyResult<Option<Int<'py>>> {
    let digits = key.strip_prefix('-').unwrap_or(key);
    let is_numeral = key == "0" || !digits.starts_with('0') && digits.bytes().all(|byte| byte.is_ascii_digit());
    match is_numeral.then(|| from_text(py, key)) {
        Some(Err(CoercionError::Python(error))) => Err(error),
        parsed => Ok(parsed.and_then(Result::ok)),
    }
}

pub fn whole_float(float: f64) -> Result<i64, CoercionError> {
    if !float.is_finite() {
        Err(ErrorType::FiniteNumber.into())
    } else if float.fract() != 0.0 {
        Err(ErrorType::IntFromFloat.into())
    } else if float.abs() < i64::MAX as f64 {
        Ok(float as i64)
    } else {
        Err(ErrorType::IntParsingSize.into())
    }
}

/// Goes by the digits as written where the float has lost some.
fn whole_json_float(float: f64, written: &str) -> Result<i64, CoercionError> {
    let rounded = whole_float(float)?;
    if float.abs() < EXACT_BELOW && (written.ends_with(".0") || !Digits::may_be_lost_in(float, written.len())) {
        return Ok(rounded);
    }
    let digits = Digits::parse(written);
    let exact = u32::try_from(digits.exponent).ok().map(|zeros| {
        let magnitude =
            digits.digits.and_then(|value| i64::try_from(value.checked_mul(10u64.checked_pow(zeros)?)?).ok());
        magnitude.map_or(rounded, |magnitude| magnitude * rounded.signum())
    });
    if exact == Some(rounded) || digits == Digits::of_double(float) || !Departure::ExactDigits.applies() {
        return Ok(rounded);
    }
    Ok(exact.ok_or(ErrorType::IntFromFloat)?)
}

fn from_decimal<'py>(decimal: &Bound<'py, PyAny>) -> Result<Int<'py>, CoercionError> {
    let py = decimal.py();
    if let Some(Parts { is_negative, coefficient, exponent: 0 }) = decimals::parts(decimal)
        && let Ok(magnitude) = i64::try_from(coefficient)
    {
        return Ok(Int::Small(if is_negative { -magnitude } else { magnitude }));
    }
    if !decimal.call_method0(intern!(py, "is_finite"))?.is_truthy()? {
        return Err(ErrorType::FiniteNumber.into());
    }
    let whole = decimal.call_method0(intern!(py, "to_integral_value"))?;
    if whole.ne(decimal)? {
        return Err(ErrorType::IntFromFloat.into());
    }
    if !whole.is_truthy()? {
        return Ok(Int::Small(0));
    }
    if whole.call_method0(intern!(py, "adjusted"))?.extract::<i64>()? >= MAX_DIGITS && Departure::DigitLimit.applies() {
        return Err(ErrorType::IntParsingSize.into());
    }
    whole_ratio(&whole)
}

fn whole_ratio<'py>(number: &Bound<'py, PyAny>) -> Result<Int<'py>, CoercionError> {
    let ratio = number.call_method0(intern!(number.py(), "as_integer_ratio"))?;
    let (numerator, denominator): (Bound<'py, PyAny>, Bound<'py, PyAny>) = ratio.extract()?;
    if denominator.eq(1)? { Ok(Int::Object(numerator)) } else { Err(ErrorType::IntFromFloat.into()) }
}

/// Reads the text of a [`Value::BigInt`].
pub fn from_big_numeral<'py>(py: Python<'py>, written: &str) -> Result<Int<'py>, CoercionError> {
    parse_int(py, written).map_or_else(|| from_text(py, written), |int| Ok(Int::Object(int?)))
}

pub fn from_text<'py>(py: Python<'py>, text: &str) -> Result<Int<'py>, CoercionError> {
    let parsed = match NumberInt::from_bytes(text.as_bytes()) {
        Ok(int) => int,
        Err(error) if error.error_type == JsonErrorType::NumberOutOfRange => {
            return Err(ErrorType::IntParsingSize.into());
        }
        Err(_) => {
            let tidy = tidy_numeral(text).ok_or(ErrorType::IntParsing)?;
            NumberInt::from_bytes(tidy.as_bytes()).map_err(|_| ErrorType::IntParsing)?
        }
    };
    Ok(match parsed {
        NumberInt::Int(value) => Int::Small(value),
        NumberInt::BigInt(value) => Int::Object(value.into_pyobject(py)?.into_any()),
    })
}

/// Takes away what people may add to an integer: spaces around it, a plus, leading zeros, underscores and `.00`.
fn tidy_numeral(text: &str) -> Option<Cow<'_, str>> {
    let text = text.trim();
    let (sign, unsigned) = match text.strip_prefix('-') {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    if !unsigned.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    // As in pydantic-core, underscores count as padding here, and a minus may follow the padding.
    let padding = unsigned.len() - unsigned.trim_start_matches(['0', '_']).len();
    let keeps_last = matches!(unsigned.as_bytes().get(padding), None | Some(b'.'));
    let mut numeral = &unsigned[padding - usize::from(keeps_last)..];
    if let Some((whole, zeros)) = numeral.split_once('.')
        && !zeros.is_empty()
        && zeros.bytes().all(|digit| digit == b'0')
    {
        numeral = whole;
    }
    let numeral = without_underscores(numeral).map_or(Cow::Borrowed(numeral), Cow::Owned);
    Some(if sign.is_empty() { numeral } else { [sign, &numeral].concat().into() })
}
