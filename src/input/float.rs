//! What counts as a float or a complex number.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyComplex, PyFloat, PyString};

use super::text::lax_text;
use super::{Coerced, CoercionError, Exactness, TextKind, Value, attempt};
use crate::cpython::containers::{exact, instance};
use crate::errors::{ErrorType, ignore_ordinary};

pub fn coerce(value: &Value<'_, '_>, strict: bool) -> Coerced<f64> {
    match value {
        Value::Float(float, _) => Ok((*float, Exactness::Exact)),
        Value::Int(int) => Ok((*int as f64, Exactness::Strict)),
        Value::BigInt(written) => Ok((from_text(written)?, Exactness::Strict)),
        Value::False if !strict => Ok((0.0, Exactness::Lax)),
        Value::True if !strict => Ok((1.0, Exactness::Lax)),
        Value::Text(text, kind) => {
            let exactness = kind.for_json_type(strict).ok_or(ErrorType::FloatType)?;
            Ok((from_text(text)?, exactness))
        }
        Value::Object(object) => {
            if let Some(float) = exact::<PyFloat>(object) {
                return Ok((float.value(), Exactness::Exact));
            }
            if !strict && let Some(text) = lax_text(object, ErrorType::FloatParsing)? {
                return Ok((from_text(text)?, Exactness::Lax));
            }
            let is_bool = exact::<PyBool>(object).is_some();
            let float = attempt(object)?.filter(|_| !(strict && is_bool)).ok_or(ErrorType::FloatType)?;
            Ok((float, if is_bool { Exactness::Lax } else { Exactness::Strict }))
        }
        _ => Err(ErrorType::FloatType.into()),
    }
}

fn from_text(text: &str) -> Result<f64, CoercionError> {
    let parsed = text.trim().parse().ok().or_else(|| without_underscores(text)?.parse().ok());
    Ok(parsed.ok_or(ErrorType::FloatParsing)?)
}

/// `None` unless the numeral has underscores, each of them between two other characters.
pub(super) fn without_underscores(numeral: &str) -> Option<String> {
    let bytes = numeral.as_bytes();
    let is_grouped = bytes.contains(&b'_')
        && bytes.first() != Some(&b'_')
        && bytes.last() != Some(&b'_')
        && !bytes.windows(2).any(|pair| pair == b"__");
    is_grouped.then(|| {
        let mut plain = numeral.to_owned();
        plain.retain(|letter| letter != '_');
        plain
    })
}

pub fn coerce_complex<'py>(py: Python<'py>, value: &Value<'_, 'py>, strict: bool) -> Coerced<Bound<'py, PyAny>> {
    let real = |real: f64| match strict {
        true => Err(ErrorType::ComplexStrParsing.into()),
        false => Ok((PyComplex::from_doubles(py, real, 0.0).into_any(), Exactness::Lax)),
    };
    let convert = |object: &Bound<'py, PyAny>| ignore_ordinary(py, py.get_type::<PyComplex>().call1((object,)));
    match value {
        Value::Int(int) => real(*int as f64),
        Value::Float(float, _) => real(*float),
        Value::Text(text, _) => {
            let complex = convert(&PyString::new(py, text))?.ok_or(ErrorType::ComplexStrParsing)?;
            Ok((complex, TextKind::Json.for_text_type()))
        }
        Value::Object(object) if instance::<PyComplex>(object).is_some() => Ok(((*object).clone(), Exactness::Strict)),
        Value::Object(_) if strict => Err(CoercionError::not_instance(py, "complex")),
        Value::Object(object) => Ok((convert(object)?.ok_or(ErrorType::ComplexType)?, Exactness::Lax)),
        _ => Err(ErrorType::ComplexType.into()),
    }
}
