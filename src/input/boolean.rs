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
        Value::False => Ok((false, Exactness::Exact)),
        Value::True => Ok((true, Exactness::Exact)),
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

/// A word of up to seven bytes in lower case, as one number that is compared at once.
const fn packed(word: &str) -> u64 {
    let (mut number, mut index) = (1, 0);
    while index < word.len() {
        number = number << 8 | word.as_bytes()[index].to_ascii_lowercase() as u64;
        index += 1;
    }
    number
}

fn from_text(text: &str) -> Result<bool, CoercionError> {
    const FALSE: [u64; 6] = [packed("0"), packed("f"), packed("n"), packed("no"), packed("off"), packed("false")];
    const TRUE: [u64; 6] = [packed("1"), packed("t"), packed("y"), packed("on"), packed("yes"), packed("true")];
    match (text.len() < size_of::<u64>()).then(|| packed(text)) {
        Some(word) if FALSE.contains(&word) => Ok(false),
        Some(word) if TRUE.contains(&word) => Ok(true),
        _ => Err(ErrorType::BoolParsing.into()),
    }
}
