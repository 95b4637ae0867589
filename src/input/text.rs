//! What counts as a str or as bytes.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyByteArray, PyBytes, PyFloat, PyInt, PyString};

use super::decimal::exact_numeral;
use super::{Coerced, CoercionError, Exactness, Value};
use crate::cpython::containers::{exact, instance};
use crate::cpython::objects::new_bytes;
use crate::cpython::strings;
use crate::errors::{ErrorKind, ErrorType};
use crate::lazy;
use crate::quirks::Quirk;
use crate::values::string_like::{NotUtf8, bytes_text, enum_value};

/// How text stands for bytes.
#[derive(Default, Clone, Copy, PartialEq)]
pub enum TextBytes {
    #[default]
    Utf8,
    Base64,
    Hex,
}

pub enum Text<'a, 'py> {
    Object(Bound<'py, PyString>),
    Native(Cow<'a, str>),
}

impl Text<'_, '_> {
    #[inline]
    pub fn as_str(&self) -> Result<&str, CoercionError> {
        match self {
            Self::Object(string) => unicode(string),
            Self::Native(text) => Ok(text),
        }
    }
}

#[inline]
pub fn unicode<'a>(string: &'a Bound<'_, PyString>) -> Result<&'a str, CoercionError> {
    strings::text(string).map_err(|_| ErrorType::StringUnicode.into())
}

/// The text of a `str` or of `bytes`, for types that can be parsed from either.
pub fn lax_text<'a>(object: &'a Bound<'_, PyAny>, if_not_utf8: ErrorType) -> Result<Option<&'a str>, CoercionError> {
    if let Some(string) = instance::<PyString>(object) {
        unicode(string).map(Some)
    } else if let Some(bytes) = instance::<PyBytes>(object) {
        Ok(Some(str::from_utf8(bytes.as_bytes()).map_err(|_| if_not_utf8)?))
    } else {
        Ok(None)
    }
}

#[derive(Clone, Copy)]
pub struct StrMode {
    pub strict: bool,
    pub coerce_numbers: bool,
}

pub fn coerce<'a, 'py>(value: Value<'a, 'py>, mode: StrMode) -> Coerced<Text<'a, 'py>> {
    let from_number = !mode.strict && mode.coerce_numbers;
    let lax = |text: String| Ok((Text::Native(text.into()), Exactness::Lax));
    match value {
        Value::Text(text, _) => Ok((Text::Native(text), Exactness::Strict)),
        Value::Int(int) if from_number => lax(int.to_string()),
        Value::BigInt(written) if from_number => lax(written.to_owned()),
        Value::Float(float, written) if from_number => lax(exact_numeral(float, written)),
        Value::Object(object) => {
            if let Some(string) = exact::<PyString>(object) {
                Ok((Text::Object(string.clone()), Exactness::Exact))
            } else if let Some(string) = instance::<PyString>(object) {
                Ok((Text::Native(unicode(string)?.into()), Exactness::Strict))
            } else if mode.strict {
                Err(ErrorType::StringType.into())
            } else {
                Ok((from_other_object(object, from_number)?, Exactness::Lax))
            }
        }
        _ => Err(ErrorType::StringType.into()),
    }
}

fn from_other_object<'a, 'py>(
    object: &'a Bound<'py, PyAny>,
    from_number: bool,
) -> Result<Text<'a, 'py>, CoercionError> {
    let is_number = || -> PyResult<bool> {
        let is_int = instance::<PyInt>(object).is_some() && exact::<PyBool>(object).is_none();
        Ok(is_int
            || instance::<PyFloat>(object).is_some()
            || lazy::is_instance(object, lazy::loaded::decimal(object.py()))?)
    };
    if let Some(text) = bytes_text(object) {
        Ok(Text::Native(text.map_err(|NotUtf8| ErrorType::StringUnicode)?))
    } else if from_number && is_number()? {
        Ok(Text::Object(object.str()?))
    } else {
        Ok(Text::Object(enum_value(object)?.ok_or(ErrorType::StringType)?.str()?))
    }
}

pub fn coerce_bytes<'py>(
    py: Python<'py>,
    value: &Value<'_, 'py>,
    strict: bool,
    encoding: TextBytes,
) -> Coerced<Bound<'py, PyBytes>> {
    match value {
        Value::Text(text, _) => Ok((decode(py, text, encoding)?, Exactness::Strict)),
        Value::Object(object) => {
            if let Some(bytes) = instance::<PyBytes>(object) {
                let is_exact = exact::<PyBytes>(object).is_some();
                Ok((bytes.clone(), if is_exact { Exactness::Exact } else { Exactness::Strict }))
            } else if strict {
                Err(ErrorType::BytesType.into())
            } else if let Some(string) = instance::<PyString>(object) {
                Ok((decode(py, unicode(string)?, encoding)?, Exactness::Lax))
            } else {
                let bytes = instance::<PyByteArray>(object).ok_or(ErrorType::BytesType)?;
                Ok((new_bytes(py, &bytes.to_vec())?, Exactness::Lax))
            }
        }
        _ => Err(ErrorType::BytesType.into()),
    }
}

fn decode<'py>(py: Python<'py>, text: &str, encoding: TextBytes) -> Result<Bound<'py, PyBytes>, CoercionError> {
    const ANY_PADDING: GeneralPurposeConfig =
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    static URL_SAFE: GeneralPurpose = GeneralPurpose::new(&base64::alphabet::URL_SAFE, ANY_PADDING);
    static STANDARD: GeneralPurpose = GeneralPurpose::new(&base64::alphabet::STANDARD, ANY_PADDING);
    let decoded = match encoding {
        TextBytes::Utf8 => return Ok(new_bytes(py, text.as_bytes())?),
        TextBytes::Hex => hex::decode(text).map_err(|error| ("hex", error.to_string())),
        TextBytes::Base64 => match URL_SAFE.decode(text) {
            Err(base64::DecodeError::InvalidByte(_, b'/' | b'+')) => STANDARD.decode(text),
            other => other,
        }
        .map_err(|error| match error {
            base64::DecodeError::InvalidLastSymbol { offset, symbol, .. }
                if Quirk::Base64ErrorsGiveNumbers.applies() =>
            {
                ("base64", format!("Invalid last symbol {symbol}, offset {offset}."))
            }
            _ => ("base64", error.to_string()),
        }),
    };
    match decoded {
        Ok(bytes) => Ok(new_bytes(py, &bytes)?),
        Err(context) => Err(ErrorKind::new(py, ErrorType::BytesInvalidEncoding, context).into()),
    }
}
