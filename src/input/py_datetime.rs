//! Conversions between the objects of Python's `datetime` module and speedate's values.

use std::ops::RangeInclusive;

use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{
    PyDate, PyDateAccess, PyDateTime, PyDelta, PyDeltaAccess, PyString, PyTime, PyTimeAccess, PyTzInfo, PyTzInfoAccess,
};
use speedate::{Date, DateTime, Duration, ParseError, Time};

use super::CoercionError;
use crate::cpython::containers::exact;
use crate::cpython::objects::with_zone;
use crate::departures::Departure;
use crate::errors::{ErrorKind, ErrorType};
use crate::once::intern;
use crate::values::TzInfo;

const SECONDS_PER_DAY: f64 = 86_400.0;
pub const MAX_YEAR: u16 = 9999;
const MAX_DAYS: u32 = 999_999_999;

type Made<'py> = Result<Bound<'py, PyAny>, CoercionError>;

/// Whether the object's C fields tell its value. A subclass may say otherwise by its attributes: pandas's `NaT` has
/// the fields of the year 1.
#[inline(always)]
fn is_built_in(object: &Bound<'_, PyAny>) -> bool {
    exact::<PyDateTime>(object).is_some() || exact::<PyDate>(object).is_some() || exact::<PyTime>(object).is_some()
}

#[inline(always)]
fn stored_date(date: &impl PyDateAccess) -> Date {
    Date { year: date.get_year() as u16, month: date.get_month(), day: date.get_day() }
}

#[inline(always)]
fn stored_clock(time: &impl PyTimeAccess) -> Time {
    let (hour, minute, second) = (time.get_hour(), time.get_minute(), time.get_second());
    Time { hour, minute, second, microsecond: time.get_microsecond(), tz_offset: None }
}

/// An attribute that must be in `range`. Where pydantic-core refuses it too, the error has its wording.
#[cold]
fn attribute<T: TryFrom<i64> + PartialOrd>(
    object: &Bound<'_, PyAny>,
    name: &Bound<'_, PyString>,
    range: RangeInclusive<T>,
) -> PyResult<T> {
    let value: i64 = object.getattr(name)?.extract()?;
    match T::try_from(value) {
        Ok(narrow) if range.contains(&narrow) => Ok(narrow),
        Ok(_) => Err(PyValueError::new_err(format!("{name} {value} is out of range"))),
        Err(_) if value < 0 => Err(PyOverflowError::new_err("number too small to fit in target type")),
        Err(_) => Err(PyOverflowError::new_err("number too large to fit in target type")),
    }
}

/// The year may be above [`MAX_YEAR`], as that of a pandas `Timestamp` can.
#[inline]
pub fn date_of(object: &Bound<'_, PyAny>) -> PyResult<Date> {
    let (py, date) = (object.py(), object.cast::<PyDate>()?);
    if is_built_in(object) {
        return Ok(stored_date(date));
    }
    Ok(Date {
        year: attribute(object, intern!(py, "year"), 1..=u16::MAX)?,
        month: attribute(object, intern!(py, "month"), 1..=12)?,
        day: attribute(object, intern!(py, "day"), 1..=31)?,
    })
}

/// The clock of a time or a datetime, without its offset.
#[inline]
pub fn clock_of<'py, T>(time: &Bound<'py, T>) -> PyResult<Time>
where
    Bound<'py, T>: PyTimeAccess,
{
    let (py, object) = (time.py(), time.as_any());
    if is_built_in(object) {
        return Ok(stored_clock(time));
    }
    Ok(Time {
        hour: attribute(object, intern!(py, "hour"), 0..=23)?,
        minute: attribute(object, intern!(py, "minute"), 0..=59)?,
        second: attribute(object, intern!(py, "second"), 0..=59)?,
        microsecond: attribute(object, intern!(py, "microsecond"), 0..=999_999)?,
        tz_offset: None,
    })
}

/// Seconds east of UTC, for a time, or for a datetime that is given as both arguments.
#[inline]
fn utc_offset<'py, T>(time: &Bound<'py, T>, datetime: Option<&Bound<'py, PyAny>>) -> PyResult<Option<i32>>
where
    Bound<'py, T>: PyTzInfoAccess<'py>,
{
    let py = time.py();
    let zone = if is_built_in(time.as_any()) {
        time.get_tzinfo().map(Bound::into_any)
    } else {
        Some(time.as_any().getattr(intern!(py, "tzinfo"))?)
    };
    zone.map_or(Ok(None), |zone| offset_in(&zone, datetime))
}

#[inline]
fn offset_in<'py>(zone: &Bound<'py, PyAny>, datetime: Option<&Bound<'py, PyAny>>) -> PyResult<Option<i32>> {
    let py = zone.py();
    if zone.is_none() {
        return Ok(None);
    }
    if let Some(fixed) = exact::<TzInfo>(zone) {
        return Ok(Some(fixed.get().seconds()));
    }
    if zone.is(&*PyTzInfo::utc(py)?) {
        return Ok(Some(0));
    }
    let offset = zone.call_method1(intern!(py, "utcoffset"), (datetime,))?;
    let seconds: f64 = match exact::<PyDelta>(&offset) {
        Some(delta) if delta.get_microseconds() == 0 => {
            f64::from(delta.get_days()) * SECONDS_PER_DAY + f64::from(delta.get_seconds())
        }
        _ if offset.is_none() => return Ok(None),
        _ => offset.call_method0(intern!(py, "total_seconds"))?.extract()?,
    };
    Ok(Some(seconds.round() as i32))
}

#[inline]
pub fn time_of(object: &Bound<'_, PyAny>) -> PyResult<Time> {
    let time = object.cast::<PyTime>()?;
    let clock = clock_of(time)?;
    Ok(Time { tz_offset: utc_offset(time, None)?, ..clock })
}

#[inline]
pub fn datetime_of(object: &Bound<'_, PyAny>) -> PyResult<DateTime> {
    let Some(datetime) = exact::<PyDateTime>(object) else { return datetime_of_subclass(object) };
    let tz_offset = with_zone(datetime, |zone| offset_in(zone, Some(object)))?;
    Ok(DateTime { date: stored_date(datetime), time: Time { tz_offset, ..stored_clock(datetime) } })
}

#[inline(never)]
fn datetime_of_subclass(object: &Bound<'_, PyAny>) -> PyResult<DateTime> {
    let datetime = object.cast::<PyDateTime>()?;
    let (date, clock) = (date_of(object)?, clock_of(datetime)?);
    Ok(DateTime { date, time: Time { tz_offset: utc_offset(datetime, Some(object))?, ..clock } })
}

pub fn microseconds_of(object: &Bound<'_, PyAny>) -> PyResult<i128> {
    crate::values::duration::microseconds(object.cast()?)
}

#[inline]
fn zone(py: Python<'_>, time: Time) -> PyResult<Option<Bound<'_, PyTzInfo>>> {
    time.tz_offset.map(|seconds| TzInfo::cached(py, seconds)).transpose()
}

#[inline]
fn refuse_year_zero(py: Python<'_>, date: Date, code: ErrorType) -> Result<(), CoercionError> {
    if date.year == 0 { Err(ErrorKind::new(py, code, ("year 0 is out of range",)).into()) } else { Ok(()) }
}

pub fn new_date(py: Python<'_>, date: Date) -> Made<'_> {
    refuse_year_zero(py, date, ErrorType::DateParsing)?;
    Ok(PyDate::new(py, date.year.into(), date.month, date.day)?.into_any())
}

pub fn new_time(py: Python<'_>, time: Time) -> Made<'_> {
    Ok(PyTime::new(py, time.hour, time.minute, time.second, time.microsecond, zone(py, time)?.as_ref())?.into_any())
}

#[inline]
pub fn new_datetime(py: Python<'_>, DateTime { date, time }: DateTime) -> Made<'_> {
    refuse_year_zero(py, date, ErrorType::DatetimeParsing)?;
    let Time { hour, minute, second, microsecond, .. } = time;
    let zone = zone(py, time)?;
    Ok(PyDateTime::new(py, date.year.into(), date.month, date.day, hour, minute, second, microsecond, zone.as_ref())?
        .into_any())
}

pub fn new_timedelta<'py>(py: Python<'py>, duration: &Duration) -> Made<'py> {
    // speedate's range is the same either way, but `timedelta.min` is a whole number of days.
    if !duration.positive
        && duration.day == MAX_DAYS
        && (duration.second, duration.microsecond) != (0, 0)
        && Departure::LeastDuration.applies()
    {
        let reason = strum::EnumMessage::get_documentation(&ParseError::DurationDaysTooLarge);
        return Err(ErrorKind::new(py, ErrorType::TimeDeltaParsing, (reason,)).into());
    }
    let signed = |part: u32| if duration.positive { part as i32 } else { -(part as i32) };
    Ok(PyDelta::new(py, signed(duration.day), signed(duration.second), signed(duration.microsecond), true)?.into_any())
}
