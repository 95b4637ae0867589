//! The arguments of a dump, and the settings that say how values are written.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyString};

use crate::cpython::containers::{exact, instance};
use crate::departures::Departure;
use crate::schema::{InfNanFormat, SerConfig, TemporalFormat, TextBytes};

#[derive(Clone, Copy, Default)]
pub struct Options {
    /// Whether only values that JSON can hold may come out.
    pub json: bool,
    pub by_alias: Option<bool>,
    pub exclude_unset: bool,
    pub exclude_defaults: bool,
    pub exclude_none: bool,
    pub exclude_computed_fields: bool,
    pub round_trip: bool,
    pub serialize_as_any: bool,
    pub serialize_unknown: bool,
    pub polymorphic: Option<bool>,
    pub warnings: WarningsMode,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum WarningsMode {
    Off,
    #[default]
    Warn,
    Error,
}

impl<'py> FromPyObject<'_, 'py> for WarningsMode {
    type Error = PyErr;

    #[inline]
    fn extract(argument: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Some(flag) = exact::<PyBool>(&argument) {
            return Ok(if flag.is_true() { Self::Warn } else { Self::Off });
        }
        match instance::<PyString>(&argument).and_then(|name| name.to_str().ok()) {
            Some("none") => Ok(Self::Off),
            Some("warn") => Ok(Self::Warn),
            Some("error") => Ok(Self::Error),
            _ => Err(PyTypeError::new_err(
                "Invalid warnings parameter, should be `'none'`, `'warn'`, `'error'` or a `bool`",
            )),
        }
    }
}

/// The `ser_json_*` settings.
#[derive(Clone, Copy, Default)]
pub struct Formats {
    pub temporal: TemporalFormat,
    pub timedelta: TemporalFormat,
    pub bytes: TextBytes,
    pub inf_nan: InfNanFormat,
}

impl From<SerConfig> for Formats {
    fn from(config: SerConfig) -> Self {
        let timedelta = if config.timedelta_as_float { TemporalFormat::Seconds } else { TemporalFormat::Iso8601 };
        Self {
            temporal: config.temporal.unwrap_or_default(),
            timedelta: config.temporal.unwrap_or(timedelta),
            bytes: config.bytes,
            inf_nan: config.inf_nan,
        }
    }
}

impl Formats {
    /// The settings for values that no schema describes.
    pub fn for_inference(config: SerConfig) -> Self {
        let formats = Self::from(config);
        let has_float_dates =
            config.timedelta_as_float && config.temporal.is_none() && !Departure::DatesStayText.applies();
        Self { temporal: if has_float_dates { formats.timedelta } else { formats.temporal }, ..formats }
    }
}

/// How JSON text is laid out.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    pub indent: Option<usize>,
    pub ensure_ascii: bool,
}
