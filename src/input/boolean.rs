//! What counts as a bool.

use pyo3::types::{PyBool, PyBoolMethods};

use super::int::whole_float;
use super::text::lax_text;
use super::{Coerced, CoercionError, Exactness, Value, attempt};
use crate::cpython::containers::exact;
use crate::errors::ErrorType;

pub fn coerce(value: &Value<'_, '_>, strict: bool) -> Coerced<bool> {
    let lax = |result: Result<bool, CoercionError>| result.map(|value| (value, Exactness::Lax));
    match value {
        Value::Bool(value) => Ok((*value, Exactness::Exact)),
        Value::Int(int) if !strict => lax(from_int(*int)),
        Value::Float(float, _) if !strict => lax(from_float(*float)),
        Value::Text(text, kind) => {
            let exactness = kind.for_json_type(strict).ok_or(ErrorType::BoolType)?;
            Ok((from_text(text)?, exactness))
        }
        Value::Object(object) => {
            if let Some(value) = exact::<PyBool>(object) {
                Ok((value.is_true(), Exactness::Exact))
            } else if strict {
                Err(ErrorType::BoolType.into())
            } else if let Some(text) = lax_text(object, ErrorType::BoolParsing)? {
                lax(from_text(text))
            } else if let Some(int) = attempt(object)? {
                lax(from_int(int))
            } else {
                lax(from_float(attempt(object)?.ok_or(ErrorType::BoolType)?))
            }
        }
        _ => Err(ErrorType::BoolType.into()),
    }
}

fn from_int(int: i64) -> Result<bool, CoercionError> {
    match int {
        0 => Ok(false),
        1 => Ok(true),
        _ => Err(ErrorType::BoolParsing.into()),
    }
}

fn from_float(float: f64) -> Result<bool, CoercionError> {
    from_int(whole_float(float).map_err(|_| ErrorType::BoolType)?)
}

fn from_text(text: &str) -> Result<bool, CoercionError> {
    let mut buffer = [0; 5];
    let lower = buffer.get_mut(..text.len()).ok_or(ErrorType::BoolParsing)?;
    lower.iter_mut().zip(text.bytes()).for_each(|(to, from)| *to = from.to_ascii_lowercase());
    match &*lower {
        b"0" | b"f" | b"n" | b"no" | b"off" | b"false" => Ok(false),
        b"1" | b"t" | b"y" | b"on" | b"yes" | b"true" => Ok(true),
        _ => Err(ErrorType::BoolParsing.into()),
    }
}
