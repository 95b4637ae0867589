//! Writing a value in a field's first pattern, if the field would read that text back as the same value.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyTzInfo;
use pyo3::{PyTraverseError, PyVisit};
use speedate::{DateTime, Time};

use super::pattern::ANY_DATE;
use super::{Formats, Kind, Zoned, Zoning};
use crate::errors::{ErrorType, InputType, PydanticSerializationError, ignore_ordinary};
use crate::input::CoercionError;
use crate::input::py_datetime::{date_of, datetime_of, new_datetime, time_of};
use crate::input::temporal::{MIDNIGHT, Parsing};
use crate::once::intern;

type Object<'py> = Bound<'py, PyAny>;

pub struct Writer {
    pub formats: Arc<Formats>,
    pub zoning: Option<Zoning>,
}

impl Writer {
    /// `value` is of the formats' kind.
    pub fn text(&self, value: &Object<'_>) -> PyResult<String> {
        let py = value.py();
        let pattern = &self.formats.patterns[0];
        let shown = self.as_shown(value)?;
        let write = |shown: DateTime| pattern.write(shown).map_err(|error| self.refusal(&error.to_string()));
        let text = write(shown)?;

        let read = self.read_back(py, &text).map_err(|error| self.not_read(py, &text, error))?;
        // What the pattern leaves out, such as the seconds, may be lost. What it writes must mean the same.
        let is_exact = read.date == shown.date && read.time == shown.time;
        let in_other_century = pattern.has_short_year() && read.date.year != shown.date.year;
        if in_other_century || !(is_exact || write(with_offset(read, shown.time.tz_offset))? == text) {
            return Err(self.refusal(&format!("'{text}' would be read as {}", self.formats.show(read))));
        }
        Ok(text)
    }

    /// The value in the zone in which its text will be taken to be.
    fn as_shown(&self, value: &Object<'_>) -> PyResult<DateTime> {
        let py = value.py();
        let zoned = self.formats.patterns[0].zoned;
        let is_in_utc = matches!(zoned, Zoned::UtcName | Zoned::UtcLiteral);
        match self.formats.kind {
            Kind::Date => Ok(DateTime { date: date_of(value)?, time: Time { tz_offset: Some(0), ..MIDNIGHT } }),
            Kind::Time => {
                let on_any_day = DateTime { date: ANY_DATE, time: time_of(value)? };
                if !is_in_utc || on_any_day.time.tz_offset.is_none() {
                    return Ok(on_any_day);
                }
                let in_utc = on_any_day.in_timezone(0).map_err(|error| self.refusal(&error.to_string()))?;
                Ok(DateTime { date: ANY_DATE, ..in_utc })
            }
            Kind::Datetime => {
                let assumed = self.zoning.as_ref().and_then(|zoning| zoning.assume.as_ref());
                let as_given = datetime_of(value)?;
                let aware = match (as_given.time.tz_offset, assumed) {
                    (None, Some(zone)) if zoned != Zoned::Not => {
                        zone.localize(value).map_err(|error| self.not_read(py, &as_given.to_string(), error))?
                    }
                    (None, _) => return Ok(as_given),
                    (Some(_), _) => value.clone(),
                };
                let converted = match assumed {
                    _ if is_in_utc => aware.call_method1(intern!(py, "astimezone"), (PyTzInfo::utc(py)?,)),
                    Some(zone) if zoned == Zoned::Not => zone.astimezone(&aware),
                    _ => Ok(aware),
                };
                let out_of_range = || self.refusal("it is outside the years 1 to 9999 in the zone of the format");
                datetime_of(&ignore_ordinary(py, converted)?.ok_or_else(out_of_range)?)
            }
        }
    }

    fn read_back(&self, py: Python<'_>, text: &str) -> Result<DateTime, CoercionError> {
        let read = self.formats.read_text(py, text.as_bytes(), false, Parsing::default())?;
        match &self.zoning {
            Some(zoning) => drop(zoning.apply(new_datetime(py, read)?, true)?),
            None if self.formats.needs_offset && read.time.tz_offset.is_none() => {
                return Err(ErrorType::TimezoneAware.into());
            }
            None => {}
        }
        Ok(read)
    }

    #[cold]
    fn not_read(&self, py: Python<'_>, text: &str, error: CoercionError) -> PyErr {
        match error {
            CoercionError::Python(error) => error,
            CoercionError::Invalid(kind) => match kind.message(py, InputType::Python) {
                Ok(message) => self.refusal(&format!("the field would refuse '{text}': {message}")),
                Err(error) => error,
            },
        }
    }

    #[cold]
    fn refusal(&self, reason: &str) -> PyErr {
        let pattern = &self.formats.patterns[0].text;
        PydanticSerializationError::new_err(format!("Unable to write in the format '{pattern}': {reason}"))
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.zoning.as_ref().map_or(Ok(()), |zoning| zoning.traverse(visit))
    }
}

fn with_offset(datetime: DateTime, tz_offset: Option<i32>) -> DateTime {
    DateTime { time: Time { tz_offset, ..datetime.time }, ..datetime }
}
