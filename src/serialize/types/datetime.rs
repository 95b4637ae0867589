//! Dates, times and durations, as ISO 8601 text or as numbers.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTime;
use speedate::{Date, DateTime, Time};

use super::scalars::Scalar;
use crate::departures::Departure;
use crate::input::py_datetime::{MAX_YEAR, clock_of, date_of, datetime_of, time_of};
use crate::schema::{Object, TemporalFormat};
use crate::serialize::error::Outcome;
use crate::serialize::options::Formats;
use crate::serialize::output::Output;
use crate::serialize::state::State;
use crate::values::duration::{microseconds, seconds_of_subclass};

const DAY: i64 = 86_400;
const MILLION: i64 = 1_000_000;

pub fn dump<'py, O: Output>(
    scalar: Scalar,
    formats: Formats,
    value: &Object<'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    if let Some(number) = as_number(scalar, formats, value)? {
        return O::number(number, formats.inf_nan, state);
    }
    let mut text = Iso { bytes: [0; 32], length: 0 };
    match scalar {
        Scalar::Date => text.date(date_of(value)?)?,
        Scalar::Time => text.time(time_of(value)?),
        Scalar::Datetime => {
            let DateTime { date, time } = datetime_of(value)?;
            text.date(date)?;
            text.push(*b"T");
            text.time(time);
        }
        _ => text.duration(microseconds(value.cast()?)?),
    }
    O::write_ascii(&text.bytes[..text.length], state)
}

/// The value as a number, if the settings ask for one.
#[inline]
pub fn as_number(scalar: Scalar, formats: Formats, value: &Object<'_>) -> PyResult<Option<f64>> {
    match if scalar == Scalar::Timedelta { formats.timedelta } else { formats.temporal } {
        TemporalFormat::Iso8601 => Ok(None),
        TemporalFormat::Seconds => count(scalar, value, 1).map(Some),
        TemporalFormat::Milliseconds => count(scalar, value, 1000).map(Some),
    }
}

fn count(scalar: Scalar, value: &Object<'_>, per_second: i64) -> PyResult<f64> {
    let (seconds, microseconds) = match scalar {
        Scalar::Date => (date_of(value)?.timestamp(), 0),
        Scalar::Time => clock(clock_of(value.cast::<PyTime>()?)?),
        Scalar::Datetime => {
            let DateTime { date, time } = datetime_of(value)?;
            let (seconds, microseconds) = clock(time);
            let offset = time.tz_offset.filter(|&offset| offset != 0 && Departure::TimestampOffset.applies());
            (date.timestamp() + seconds - offset.map_or(0, i64::from), microseconds)
        }
        _ => {
            if let Some(seconds) = seconds_of_subclass(value.cast()?)? {
                let is_divided = per_second > 1 && !Departure::SubclassMilliseconds.applies();
                return Ok(if is_divided { seconds / per_second as f64 } else { seconds * per_second as f64 });
            }
            let (length, million) = (microseconds(value.cast()?)?, i128::from(MILLION));
            // pydantic-core rounds in one way while the microseconds fit in 64 bits, and in another beyond.
            if let Ok(short) = i64::try_from(length) {
                return Ok(short as f64 / (MILLION / per_second) as f64);
            }
            (length.div_euclid(million) as i64, length.rem_euclid(million) as i64)
        }
    };
    Ok(seconds as f64 * per_second as f64 + microseconds as f64 / (MILLION / per_second) as f64)
}

fn clock(time: Time) -> (i64, i64) {
    let seconds = i64::from(time.hour) * 3600 + i64::from(time.minute) * 60 + i64::from(time.second);
    (seconds, time.microsecond.into())
}

/// Room for `2020-01-01T00:00:00.000000+00:00`, and for `-P2739725Y364DT23H59M59.999999S`.
struct Iso {
    bytes: [u8; 32],
    length: usize,
}

/// The last two digits.
#[inline(always)]
fn pair(number: impl Into<u32>) -> [u8; 2] {
    let number = number.into();
    [b'0' + (number / 10 % 10) as u8, b'0' + (number % 10) as u8]
}

impl Iso {
    #[inline(always)]
    fn push<const SIZE: usize>(&mut self, bytes: [u8; SIZE]) {
        self.bytes[self.length..self.length + SIZE].copy_from_slice(&bytes);
        self.length += SIZE;
    }

    #[inline(always)]
    fn push_after(&mut self, separator: u8, number: impl Into<u32>) {
        self.push([separator]);
        self.push(pair(number));
    }

    #[inline(always)]
    fn date(&mut self, date: Date) -> PyResult<()> {
        let year = date.year;
        if year > MAX_YEAR && Departure::ImpossibleDate.applies() {
            return Err(PyValueError::new_err(format!("year {year} is out of range")));
        }
        self.push(pair(year / 100));
        self.push(pair(year));
        self.push_after(b'-', date.month);
        self.push_after(b'-', date.day);
        Ok(())
    }

    /// A year counts as 365 days, and a part that is zero is left out.
    fn duration(&mut self, microseconds: i128) {
        let seconds = (microseconds.abs() / i128::from(MILLION)) as i64;
        let fraction = (microseconds.abs() % i128::from(MILLION)) as u32;
        let (days, seconds) = (seconds / DAY, seconds % DAY);
        if microseconds < 0 {
            self.push(*b"-");
        }
        self.push(*b"P");
        self.push_part(days / 365, b'Y');
        self.push_part(days % 365, b'D');
        if microseconds == 0 {
            self.push(*b"T0S");
        } else if seconds != 0 || fraction != 0 {
            self.push(*b"T");
        }
        self.push_part(seconds / 3600, b'H');
        self.push_part(seconds / 60 % 60, b'M');
        if fraction == 0 {
            return self.push_part(seconds % 60, b'S');
        }
        self.push_number(seconds % 60);
        self.push_fraction(fraction);
        self.length -= self.bytes[..self.length].iter().rev().take_while(|&&digit| digit == b'0').count();
        self.push(*b"S");
    }

    fn push_number(&mut self, number: i64) {
        itoa::Buffer::new().format(number).bytes().for_each(|digit| self.push([digit]));
    }

    fn push_part(&mut self, count: i64, unit: u8) {
        if count != 0 {
            self.push_number(count);
            self.push([unit]);
        }
    }

    #[inline(always)]
    fn push_fraction(&mut self, microseconds: u32) {
        self.push_after(b'.', microseconds / 10_000);
        self.push(pair(microseconds / 100));
        self.push(pair(microseconds));
    }

    #[inline(always)]
    fn time(&mut self, time: Time) {
        self.push(pair(time.hour));
        self.push_after(b':', time.minute);
        self.push_after(b':', time.second);
        if time.microsecond != 0 {
            self.push_fraction(time.microsecond);
        }
        match time.tz_offset {
            None => {}
            Some(0) => self.push(*b"Z"),
            Some(seconds) => {
                let minutes = seconds.unsigned_abs() / 60;
                self.push_after(if seconds < 0 { b'-' } else { b'+' }, minutes / 60);
                self.push_after(b':', minutes % 60);
            }
        }
    }
}
