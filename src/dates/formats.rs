//! Reading a value that may be written in any of several patterns.

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDate, PyFloat, PyInt, PyString, PyTime};
use speedate::{Date, DateTime, Time};

use super::pattern::Unread;
use super::{Kind, Pattern, Zoned, invalid};
use crate::cpython::containers::instance;
use crate::errors::{ErrorType, OwnErrorType};
use crate::input::temporal::{MIDNIGHT, Moment, Parsing, coerce_date, coerce_datetime, coerce_time};
use crate::input::{Coerced, CoercionError, Exactness, TextKind, Value, attempt};

const ISO: &str = "ISO 8601";

pub struct Formats {
    pub kind: Kind,
    /// Never empty.
    pub patterns: Vec<Pattern>,
    pub iso: bool,
    /// Whether a literal `Z` gives an aware value. If not, it is mere text, as for `strptime`.
    pub literal_is_utc: bool,
    /// Whether the field holds only aware values.
    pub needs_offset: bool,
}

/// The three functions take the place of those of the same names in `input::temporal`.
impl Formats {
    pub fn coerce_date<'py>(
        &self,
        py: Python<'py>,
        value: &Value<'_, 'py>,
        strict: bool,
        parsing: Parsing,
    ) -> Coerced<Moment<'py, Date>> {
        match self.read(py, value, strict, parsing)? {
            Some((DateTime { time, .. }, _)) if (Time { tz_offset: None, ..time }) != MIDNIGHT => {
                Err(ErrorType::DateFromDatetimeInexact.into())
            }
            Some((read, exactness)) => Ok((Moment::Parsed(read.date), exactness)),
            None => coerce_date(py, value, strict, parsing),
        }
    }

    pub fn coerce_time<'py>(
        &self,
        py: Python<'py>,
        value: &Value<'_, 'py>,
        strict: bool,
        parsing: Parsing,
    ) -> Coerced<Moment<'py, Time>> {
        match self.read(py, value, strict, parsing)? {
            Some((read, exactness)) => Ok((Moment::Parsed(read.time), exactness)),
            None => coerce_time(py, value, strict, parsing),
        }
    }

    pub fn coerce_datetime<'py>(
        &self,
        py: Python<'py>,
        value: &Value<'_, 'py>,
        strict: bool,
        parsing: Parsing,
    ) -> Coerced<Moment<'py, DateTime>> {
        match self.read(py, value, strict, parsing)? {
            Some((read, exactness)) => Ok((Moment::Parsed(read), exactness)),
            None => coerce_datetime(py, value, strict, parsing),
        }
    }

    /// `None` for input that is left to the type's ordinary coercion: anything but text and numbers.
    fn read(
        &self,
        py: Python<'_>,
        value: &Value<'_, '_>,
        strict: bool,
        parsing: Parsing,
    ) -> Result<Option<(DateTime, Exactness)>, CoercionError> {
        let (text, exactness) = match value {
            Value::Text(text, kind) => (text.as_bytes(), kind.for_text_type()),
            _ if strict => return Ok(None),
            Value::Object(object) => match (instance::<PyString>(object), instance::<PyBytes>(object)) {
                (Some(string), _) => (string.to_str().map_err(|_| self.mismatch(py))?.as_bytes(), Exactness::Lax),
                (_, Some(bytes)) => (bytes.as_bytes(), Exactness::Lax),
                _ if is_number(object)? => return Err(self.mismatch(py)),
                _ => return Ok(None),
            },
            Value::Int(_) | Value::BigInt(_) | Value::Float(..) => return Err(self.mismatch(py)),
            Value::Null | Value::False | Value::True | Value::Container => return Ok(None),
        };
        Ok(Some((self.read_text(py, text, strict, parsing)?, exactness)))
    }

    pub fn read_text(
        &self,
        py: Python<'_>,
        text: &[u8],
        strict: bool,
        parsing: Parsing,
    ) -> Result<DateTime, CoercionError> {
        let by_patterns = self.patterns.iter().filter_map(|pattern| {
            let mut read = pattern.read(text, parsing.refuse_long_fractions).ok()?;
            if pattern.zoned == Zoned::UtcLiteral && self.literal_is_utc {
                read.time.tz_offset = Some(0);
            }
            Some((Some(pattern), read))
        });
        let by_iso = if self.iso { self.read_iso(py, text, strict, parsing) } else { None };
        let mut readings = by_patterns.chain(by_iso.map(|read| (None, read)));
        let first = readings.next().ok_or_else(|| self.unreadable(py, text))?;
        match readings.find(|(_, other)| !self.agrees(first, *other)) {
            Some(second) => Err(self.ambiguity(py, [first, second])),
            None => Ok(first.1),
        }
    }

    fn read_iso(&self, py: Python<'_>, text: &[u8], strict: bool, parsing: Parsing) -> Option<DateTime> {
        let has = |at: usize, byte: u8| text.get(at) == Some(&byte);
        let text = Value::Text(str::from_utf8(text).ok()?.into(), TextKind::Json);
        match self.kind {
            Kind::Time => {
                let time = parsed(coerce_time(py, &text, strict, parsing))?;
                has(2, b':').then_some(DateTime { date: Date { year: 1, month: 1, day: 1 }, time })
            }
            // Digits alone would be read as a timestamp.
            _ if !(has(4, b'-') && has(7, b'-')) => None,
            Kind::Date => parsed(coerce_date(py, &text, strict, parsing)).map(|date| DateTime { date, time: MIDNIGHT }),
            Kind::Datetime => parsed(coerce_datetime(py, &text, strict, parsing)),
        }
    }

    fn agrees(&self, (pattern, first): (Option<&Pattern>, DateTime), mut second: DateTime) -> bool {
        // A field that must be naive takes `Z` as text, though ISO 8601 takes it as an offset.
        if pattern.is_some_and(|pattern| pattern.zoned == Zoned::UtcLiteral) && second.time.tz_offset == Some(0) {
            second.time.tz_offset = first.time.tz_offset;
        }
        match self.kind {
            Kind::Date => first.date == second.date,
            Kind::Time => first.time == second.time,
            Kind::Datetime => first == second,
        }
    }

    pub fn show(&self, read: DateTime) -> String {
        match self.kind {
            Kind::Date => read.date.to_string(),
            Kind::Time => read.time.to_string(),
            Kind::Datetime => read.to_string(),
        }
    }

    #[cold]
    fn unreadable(&self, py: Python<'_>, text: &[u8]) -> CoercionError {
        let by_patterns = self.patterns.iter().map(|pattern| (Some(pattern), pattern.read(text, false).err()));
        let by_iso = self.iso.then(|| (None, self.iso_fault(text)));
        let impossible = by_patterns.chain(by_iso).find_map(|(pattern, unread)| match unread? {
            Unread::ImpossibleDate => Some((OwnErrorType::DateImpossible, pattern)),
            Unread::ImpossibleTime => Some((OwnErrorType::TimeImpossible, pattern)),
            Unread::OtherFormat => None,
        });
        impossible.map_or_else(|| self.mismatch(py), |(error_type, pattern)| invalid(py, error_type, (name(pattern),)))
    }

    /// What is wrong with the date and the hours and minutes at the start of an ISO 8601 text.
    fn iso_fault(&self, text: &[u8]) -> Option<Unread> {
        let starts: &[(&str, usize)] =
            if self.kind == Kind::Time { &[("%R", 5)] } else { &[("%F", 10), ("%FT%R", 16), ("%F %R", 16)] };
        starts.iter().find_map(|(pattern, length)| {
            let unread = Pattern::new(pattern, self.kind).ok()?.read(text.get(..*length)?, false).err();
            unread.filter(|unread| *unread != Unread::OtherFormat)
        })
    }

    #[cold]
    fn mismatch(&self, py: Python<'_>) -> CoercionError {
        let mut names: Vec<String> = self.patterns.iter().map(Some).chain(self.iso.then_some(None)).map(name).collect();
        let last = names.pop().unwrap_or_default();
        let formats = if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) };
        invalid(py, OwnErrorType::DateFormat, (formats,))
    }

    #[cold]
    fn ambiguity(&self, py: Python<'_>, readings: [(Option<&Pattern>, DateTime); 2]) -> CoercionError {
        let [(first_format, first), (second_format, second)] =
            readings.map(|(pattern, read)| (name(pattern), self.show(read)));
        invalid(py, OwnErrorType::DateFormatAmbiguous, (first_format, first, second_format, second))
    }
}

/// How errors name a pattern, or ISO 8601 for `None`.
fn name(pattern: Option<&Pattern>) -> String {
    pattern.map_or_else(|| ISO.to_owned(), |pattern| format!("'{}'", pattern.text))
}

fn parsed<T>(coerced: Coerced<Moment<'_, T>>) -> Option<T> {
    match coerced {
        Ok((Moment::Parsed(value), _)) => Some(value),
        _ => None,
    }
}

/// Whatever the ordinary coercion could turn into a timestamp, such as a `Decimal`.
fn is_number(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    if instance::<PyInt>(object).is_some() || instance::<PyFloat>(object).is_some() {
        return Ok(instance::<PyBool>(object).is_none());
    }
    let is_moment = instance::<PyDate>(object).is_some() || instance::<PyTime>(object).is_some();
    Ok(!is_moment && attempt::<f64>(object)?.is_some())
}
