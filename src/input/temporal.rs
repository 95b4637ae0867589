//! What counts as a date, a time, a datetime or a timedelta.

use pyo3::PyTypeInfo;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDate, PyDateTime, PyDelta, PyString, PyTime};
use speedate::{
    Date, DateConfig, DateTime, DateTimeConfig, Duration, MicrosecondsPrecisionOverflowBehavior as Precision,
    ParseError, Time, TimeConfig,
};

use super::py_datetime::{MAX_YEAR, date_of, datetime_of};
use super::text::unicode;
use super::{Coerced, CoercionError, Exactness, Value, attempt};
use crate::cpython::containers::{exact, instance};
use crate::departures::Departure;
use crate::errors::{ErrorKind, ErrorType, ignore_ordinary};

/// The unit of a number that stands for a point in time.
#[derive(Default, Clone, Copy)]
pub enum TimestampUnit {
    #[default]
    Infer,
    Seconds,
    Milliseconds,
}

pub const MIDNIGHT: Time = Time { hour: 0, minute: 0, second: 0, microsecond: 0, tz_offset: None };
const DAY: u64 = 86_400;

/// A value that was parsed, or an object that was of the right type already.
pub enum Moment<'py, T> {
    Parsed(T),
    Object(Bound<'py, PyAny>),
}

#[derive(Clone, Copy, Default)]
pub struct Parsing {
    pub refuse_long_fractions: bool,
    pub unit: TimestampUnit,
}

impl Parsing {
    fn time(self) -> TimeConfig {
        let precision = if self.refuse_long_fractions { Precision::Error } else { Precision::Truncate };
        TimeConfig { microseconds_precision_overflow_behavior: precision, unix_timestamp_offset: Some(0) }
    }

    fn timestamp_unit(self) -> speedate::TimestampUnit {
        match self.unit {
            TimestampUnit::Infer => speedate::TimestampUnit::Infer,
            TimestampUnit::Seconds => speedate::TimestampUnit::Second,
            TimestampUnit::Milliseconds => speedate::TimestampUnit::Millisecond,
        }
    }

    fn datetime(self) -> DateTimeConfig {
        DateTimeConfig { timestamp_unit: self.timestamp_unit(), time_config: self.time() }
    }
}

/// The forms that a temporal value can be read from.
enum TemporalInput<'a> {
    Text(&'a [u8]),
    Int(i64),
    Float(f64),
}

/// A failure before it is known which error type will report it.
enum TemporalError {
    WrongType,
    Parsing(&'static str),
    Other(CoercionError),
}

impl From<ParseError> for TemporalError {
    fn from(error: ParseError) -> Self {
        Self::Parsing(strum::EnumMessage::get_documentation(&error).unwrap_or_default())
    }
}

impl TemporalError {
    fn report(self, py: Python<'_>, wrong_type: ErrorType, parsing: ErrorType) -> CoercionError {
        match self {
            Self::WrongType => wrong_type.into(),
            Self::Parsing(reason) => ErrorKind::new(py, parsing, (reason,)).into(),
            Self::Other(error) => error,
        }
    }
}

type Read<'py, T> = Result<(Moment<'py, T>, Exactness), TemporalError>;

/// The input if it is a `Class`, or else what `parse` makes of it.
#[inline]
fn read<'py, Class: PyTypeInfo, T>(
    value: &Value<'_, 'py>,
    strict: bool,
    parse: impl FnOnce(TemporalInput<'_>) -> Result<T, TemporalError>,
) -> Read<'py, T> {
    let (source, exactness) = match value {
        Value::Text(text, kind) => (TemporalInput::Text(text.as_bytes()), kind.for_text_type()),
        Value::Object(object) if instance::<Class>(object).is_some() => {
            let exactness = if exact::<Class>(object).is_some() { Exactness::Exact } else { Exactness::Strict };
            return Ok((Moment::Object((*object).clone()), exactness));
        }
        _ if strict => return Err(TemporalError::WrongType),
        Value::Int(int) => (TemporalInput::Int(*int), Exactness::Lax),
        Value::Float(float, _) => (TemporalInput::Float(*float), Exactness::Lax),
        Value::Object(object) => {
            (object_source(object).map_err(TemporalError::Other)?.ok_or(TemporalError::WrongType)?, Exactness::Lax)
        }
        _ => return Err(TemporalError::WrongType),
    };
    if matches!(source, TemporalInput::Float(float) if float.is_nan()) {
        return Err(TemporalError::Parsing("NaN values not permitted"));
    }
    Ok((Moment::Parsed(parse(source)?), exactness))
}

fn object_source<'a>(object: &'a Bound<'_, PyAny>) -> Result<Option<TemporalInput<'a>>, CoercionError> {
    Ok(if let Some(string) = instance::<PyString>(object) {
        Some(TemporalInput::Text(unicode(string)?.as_bytes()))
    } else if let Some(bytes) = instance::<PyBytes>(object) {
        Some(TemporalInput::Text(bytes.as_bytes()))
    } else if let Some(int) = attempt(object)? {
        Some(TemporalInput::Int(int))
    } else {
        attempt(object)?.map(TemporalInput::Float)
    })
}

fn is_object<Class: PyTypeInfo>(value: &Value<'_, '_>) -> bool {
    matches!(value, Value::Object(object) if instance::<Class>(object).is_some())
}

fn microseconds(seconds: f64) -> u32 {
    (seconds.fract().abs() * 1e6).round() as u32
}

fn read_date<'py>(value: &Value<'_, 'py>, strict: bool, parsing: Parsing) -> Read<'py, Date> {
    let is_text = matches!(value, Value::Text(..)) || is_object::<PyString>(value) || is_object::<PyBytes>(value);
    if is_object::<PyDateTime>(value) || !(is_text || is_object::<PyDate>(value)) {
        return Err(TemporalError::WrongType);
    }
    read::<PyDate, _>(value, strict, |source| match source {
        TemporalInput::Text(text) => {
            Ok(Date::parse_bytes_with_config(text, &DateConfig { timestamp_unit: parsing.timestamp_unit() })?)
        }
        _ => Err(TemporalError::WrongType),
    })
}

#[inline]
fn read_datetime<'py>(value: &Value<'_, 'py>, strict: bool, parsing: Parsing) -> Read<'py, DateTime> {
    if matches!(value, Value::Object(object) if exact::<PyBool>(object).is_some()) {
        return Err(TemporalError::WrongType);
    }
    let config = parsing.datetime();
    read::<PyDateTime, _>(value, strict, |source| {
        Ok(match source {
            TemporalInput::Text(text) => DateTime::parse_bytes_with_config(text, &config)?,
            TemporalInput::Int(int) => DateTime::from_timestamp_with_config(int, 0, &config)?,
            TemporalInput::Float(float) if float < 0.0 && !Departure::NegativeTimestamp.applies() => {
                DateTime::from_float_with_config(float.floor() + float.fract().abs(), &config)?
            }
            TemporalInput::Float(float) => DateTime::from_float_with_config(float, &config)?,
        })
    })
}

/// The date of an object, unless a `date` cannot hold it, as it cannot hold pandas's `NaT`.
fn require_real_date(object: &Bound<'_, PyAny>, wrong_type: ErrorType) -> Result<Date, CoercionError> {
    match ignore_ordinary(object.py(), date_of(object))? {
        Some(date) if date.year <= MAX_YEAR => Ok(date),
        _ if Departure::ImpossibleDate.applies() => Err(wrong_type.into()),
        _ => Ok(date_of(object)?),
    }
}

/// In lax mode, a datetime at midnight is a date too.
pub fn coerce_date<'py>(
    py: Python<'py>,
    value: &Value<'_, 'py>,
    strict: bool,
    parsing: Parsing,
) -> Coerced<Moment<'py, Date>> {
    let error = match read_date(value, strict, parsing) {
        Ok(date) => return Ok(date),
        Err(error) => error,
    };
    let report = |error: TemporalError| error.report(py, ErrorType::DateType, ErrorType::DateParsing);
    if strict {
        return Err(report(error));
    }
    let datetime = match read_datetime(value, false, Parsing { refuse_long_fractions: false, ..parsing }) {
        Ok((Moment::Parsed(datetime), _)) => datetime,
        Ok((Moment::Object(object), _)) => {
            require_real_date(&object, ErrorType::DateType)?;
            datetime_of(&object)?
        }
        Err(TemporalError::WrongType) => return Err(report(error)),
        Err(other) => return Err(other.report(py, ErrorType::DateType, ErrorType::DateFromDatetimeParsing)),
    };
    if (Time { tz_offset: None, ..datetime.time }) != MIDNIGHT {
        return Err(ErrorType::DateFromDatetimeInexact.into());
    }
    Ok((Moment::Parsed(datetime.date), Exactness::Lax))
}

/// In lax mode, a date stands for its midnight.
#[inline]
pub fn coerce_datetime<'py>(
    py: Python<'py>,
    value: &Value<'_, 'py>,
    strict: bool,
    parsing: Parsing,
) -> Coerced<Moment<'py, DateTime>> {
    let error = match read_datetime(value, strict, parsing) {
        Ok(datetime) => return Ok(datetime),
        Err(error) => error,
    };
    let report = |error: TemporalError| error.report(py, ErrorType::DatetimeType, ErrorType::DatetimeParsing);
    if strict {
        return Err(report(error));
    }
    let date = match read_date(value, false, Parsing::default()) {
        Ok((Moment::Parsed(date), _)) => date,
        Ok((Moment::Object(object), _)) => require_real_date(&object, ErrorType::DatetimeType)?,
        Err(TemporalError::WrongType) => return Err(report(error)),
        Err(other) => return Err(other.report(py, ErrorType::DatetimeType, ErrorType::DatetimeFromDateParsing)),
    };
    Ok((Moment::Parsed(DateTime { date, time: MIDNIGHT }), Exactness::Lax))
}

pub fn coerce_time<'py>(
    py: Python<'py>,
    value: &Value<'_, 'py>,
    strict: bool,
    parsing: Parsing,
) -> Coerced<Moment<'py, Time>> {
    let config = parsing.time();
    let from_seconds = |seconds: i64, microseconds| match u32::try_from(seconds.min(u32::MAX.into())) {
        Ok(seconds) => Ok(Time::from_timestamp_with_config(seconds, microseconds, &config)?),
        Err(_) => Err(TemporalError::Parsing("time in seconds should be positive")),
    };
    let read = match value {
        Value::BigInt(_) if !strict => Err(ParseError::TimeTooLarge.into()),
        _ if is_object::<PyBool>(value) => Err(TemporalError::WrongType),
        _ => read::<PyTime, _>(value, strict, |source| match source {
            TemporalInput::Text(text) => Ok(Time::parse_bytes_with_config(text, &config)?),
            TemporalInput::Int(int) => from_seconds(int, 0),
            TemporalInput::Float(float) => from_seconds(float.floor() as i64, microseconds(float)),
        }),
    };
    read.map_err(|error| error.report(py, ErrorType::TimeType, ErrorType::TimeParsing))
}

pub fn coerce_timedelta<'py>(
    py: Python<'py>,
    value: &Value<'_, 'py>,
    strict: bool,
    parsing: Parsing,
) -> Coerced<Moment<'py, Duration>> {
    let from_seconds = |positive, seconds: u64, microseconds| {
        let days = u32::try_from(seconds / DAY).map_err(|_| ParseError::DurationDaysTooLarge)?;
        Ok(Duration::new(positive, days, (seconds % DAY) as u32, microseconds)?)
    };
    let read = read::<PyDelta, _>(value, strict, |source| match source {
        TemporalInput::Text(text) => Ok(Duration::parse_bytes_with_config(text, &parsing.time())?),
        TemporalInput::Int(int) => from_seconds(int >= 0, int.unsigned_abs(), 0),
        TemporalInput::Float(float) => from_seconds(float >= 0.0, float.abs() as u64, microseconds(float)),
    });
    read.map_err(|error| error.report(py, ErrorType::TimeDeltaType, ErrorType::TimeDeltaParsing))
}
