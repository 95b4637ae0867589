//! Single values: which objects pass for each type, and how they are written.

use std::borrow::Cow;

use base64::Engine;
use pyo3::exceptions::PyUnicodeDecodeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyComplex, PyDate, PyDateTime, PyDelta, PyFloat, PyInt, PyString, PyTime, PyType};

use super::datetime;
use crate::cpython::containers::{exact, has_type, instance};
use crate::cpython::objects::new_int;
use crate::cpython::{decimals, ints};
use crate::departures::Departure;
use crate::errors::ignore_ordinary;
use crate::lazy;
use crate::once::intern;
use crate::schema::{Object, TextBytes};
use crate::serialize::error::{Outcome, SerError, Unexpected};
use crate::serialize::node::{NULL, json_literal, mismatch};
use crate::serialize::options::Formats;
use crate::serialize::output::{Output, exact_string};
use crate::serialize::state::{Scope, SerCheck, State};
use crate::values::decimal::{NumeralBuffer, write_numeral};
use crate::values::{MultiHostUrl, Url};

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    None,
    Bool,
    Int,
    Float,
    Str,
    Bytes,
    Decimal,
    Fraction,
    Complex,
    Date,
    Time,
    Datetime,
    Timedelta,
    Uuid,
    Url,
    MultiHostUrl,
}

#[inline]
pub fn is_a(value: &Object<'_>, class: &Bound<'_, PyType>) -> PyResult<bool> {
    Ok(has_type(value, class.as_unbound()) || value.is_instance(class)?)
}

impl Scalar {
    /// The scalar for a value that is exactly a string, an int, a float or a bool.
    #[inline(always)]
    pub fn of_plain(value: &Object<'_>) -> Option<Self> {
        let string = || exact::<PyString>(value).map(|_| Self::Str);
        let int = || exact::<PyInt>(value).map(|_| Self::Int);
        let float = || exact::<PyFloat>(value).map(|_| Self::Float);
        string().or_else(int).or_else(float).or_else(|| exact::<PyBool>(value).map(|_| Self::Bool))
    }

    /// Whether the value is of this type or a subclass. An int passes for a float.
    #[inline]
    pub fn accepts(self, value: &Object<'_>) -> PyResult<bool> {
        let py = value.py();
        Ok(match self {
            Self::None => value.is_none(),
            Self::Bool => value.is_instance_of::<PyBool>(),
            Self::Int => value.is_instance_of::<PyInt>(),
            Self::Float => value.is_instance_of::<PyInt>() || value.is_instance_of::<PyFloat>(),
            Self::Str => value.is_instance_of::<PyString>(),
            Self::Bytes => value.is_instance_of::<PyBytes>(),
            Self::Decimal => lazy::is_instance(value, lazy::loaded::decimal(py))?,
            Self::Fraction => lazy::is_instance(value, lazy::loaded::fraction(py))?,
            Self::Complex => value.is_instance_of::<PyComplex>(),
            Self::Date => value.is_instance_of::<PyDate>() && !value.is_instance_of::<PyDateTime>(),
            Self::Time => value.is_instance_of::<PyTime>(),
            Self::Datetime => value.is_instance_of::<PyDateTime>(),
            Self::Timedelta => value.is_instance_of::<PyDelta>(),
            Self::Uuid => lazy::is_instance(value, lazy::loaded::uuid(py))?,
            Self::Url => value.is_instance_of::<Url>(),
            Self::MultiHostUrl => value.is_instance_of::<MultiHostUrl>(),
        })
    }

    /// In a union's first pass, a number must be of exactly the type.
    #[inline]
    pub fn refuse_inexact(self, value: &Object<'_>, state: &State<'_>) -> Outcome<()> {
        let is_inexact = match self {
            Self::Int => exact::<PyInt>(value).is_none(),
            Self::Float => exact::<PyFloat>(value).is_none(),
            _ => false,
        };
        if is_inexact && state.check == SerCheck::Strict {
            return Err(Unexpected::new(None, None, None, None).into());
        }
        Ok(())
    }
}

#[inline(never)]
pub fn dump<'py, O: Output>(
    scalar: Scalar,
    formats: Formats,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    // Most often a member of an enum, in a field of the enum's base type.
    if O::IS_TEXT
        && scalar == Scalar::Str
        && let Some(string) = instance::<PyString>(value)
    {
        return O::string(string, state);
    }
    if state.is_text_outside_union::<O>() && matches!(scalar, Scalar::Int | Scalar::Float | Scalar::Bool) {
        return write_convertible::<O>(scalar, formats, value, scope, state);
    }
    if !scalar.accepts(value)? {
        return mismatch::<O>(&scalar, value, scope, state);
    }
    scalar.refuse_inexact(value, state)?;
    convert::<O>(scalar, formats, value, state)
}

/// As in pydantic-core, JSON text takes whatever converts to the type, such as NumPy's numbers, without a warning.
#[inline(never)]
fn write_convertible<'py, O: Output>(
    scalar: Scalar,
    formats: Formats,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let py = state.py;
    if value.is_none() {
        return O::write_literal(value, NULL, state);
    }
    let converted = match scalar {
        Scalar::Int if value.is_instance_of::<PyInt>() => Ok(value.clone()),
        Scalar::Int => lazy::index(py)?.call1((value,)),
        Scalar::Bool => value.extract().map(|flag| PyBool::new(py, flag).to_owned().into_any()),
        _ => match value.extract() {
            Ok(float) => return O::number(float, formats.inf_nan, state),
            Err(error) => Err(error),
        },
    };
    match ignore_ordinary(py, converted)? {
        Some(converted) => convert::<O>(scalar, formats, &converted, state),
        None => mismatch::<O>(&scalar, value, scope, state),
    }
}

/// Dumps a value that `scalar` accepts.
#[inline]
pub fn convert<'py, O: Output>(
    scalar: Scalar,
    formats: Formats,
    value: &Object<'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    // pydantic-core makes a string of a fraction in every mode.
    if !state.is_json::<O>() && scalar != Scalar::Fraction {
        return O::write_object(value.clone(), state);
    }
    convert_for_json::<O>(scalar, formats, value, state)
}

#[inline(never)]
pub fn convert_for_json<'py, O: Output>(
    scalar: Scalar,
    formats: Formats,
    value: &Object<'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let py = state.py;
    match scalar {
        Scalar::None | Scalar::Bool => O::write_literal(value, json_literal(value).unwrap_or(NULL), state),
        Scalar::Int if O::IS_TEXT || exact::<PyInt>(value).is_some() => O::int(value.cast()?, state),
        Scalar::Int => match ints::to_i64(value.cast()?) {
            Some(int) => O::write_object(new_int(py, int)?, state),
            None => O::write_object(py.get_type::<PyInt>().call_method1(intern!(py, "__int__"), (value,))?, state),
        },
        Scalar::Float if !O::IS_TEXT && exact::<PyFloat>(value).is_some() => O::write_object(value.clone(), state),
        Scalar::Float => O::number(value.extract()?, formats.inf_nan, state),
        Scalar::Str if O::IS_TEXT || exact::<PyString>(value).is_some() => O::string(value.cast()?, state),
        Scalar::Str => O::string(&exact_string(value.cast()?)?, state),
        Scalar::Bytes => bytes::<O>(value.cast::<PyBytes>()?.as_bytes(), formats.bytes, state),
        Scalar::Decimal => {
            let mut buffer = NumeralBuffer::default();
            match decimals::parts(value).and_then(|parts| write_numeral(parts, &mut buffer)) {
                Some(numeral) => O::write_ascii(numeral, state),
                None => O::string(&value.str()?, state),
            }
        }
        Scalar::Fraction => O::string(&value.str()?, state),
        Scalar::Complex => O::text(&complex_text(value.cast()?), state),
        Scalar::Date | Scalar::Time | Scalar::Datetime | Scalar::Timedelta => {
            datetime::dump::<O>(scalar, formats, value, state)
        }
        Scalar::Uuid => {
            let number = ints::to_u128(&value.getattr(intern!(py, "int"))?)?;
            let mut digits = [0; uuid::fmt::Hyphenated::LENGTH];
            O::write_ascii(uuid::Uuid::from_u128(number).hyphenated().encode_lower(&mut digits).as_bytes(), state)
        }
        Scalar::Url => O::text(&value.cast::<Url>()?.get().text(), state),
        Scalar::MultiHostUrl => match instance::<MultiHostUrl>(value) {
            Some(url) => O::text(&url.get().text(), state),
            None => O::string(&value.str()?, state),
        },
    }
}

pub fn bytes<'py, O: Output>(bytes: &[u8], format: TextBytes, state: &mut State<'py>) -> Outcome<O::Value<'py>> {
    let text = match format {
        TextBytes::Base64 => Cow::Owned(base64::engine::general_purpose::URL_SAFE.encode(bytes)),
        TextBytes::Hex => Cow::Owned(hex::encode(bytes)),
        TextBytes::Utf8 => match std::str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(error) if state.is_text_outside_union::<O>() => return Err(SerError::writing(error.to_string())),
            Err(error) => {
                return Err(
                    PyErr::from_value(PyUnicodeDecodeError::new_utf8(state.py, bytes, error)?.into_any()).into()
                );
            }
        },
    };
    O::text(&text, state)
}

/// Unlike Python, pydantic-core never uses an exponent here.
fn complex_text(complex: &Bound<'_, PyComplex>) -> String {
    let (real, imaginary) = (complex.real(), complex.imag());
    if real == 0.0 {
        return format!("{imaginary}j");
    }
    let has_plus = imaginary.is_nan() || imaginary.is_sign_positive();
    let is_swapped = has_plus != (imaginary >= 0.0) && !Departure::ImaginarySign.applies();
    let sign = if has_plus == is_swapped { "" } else { "+" };
    format!("{real}{sign}{imaginary}j")
}
