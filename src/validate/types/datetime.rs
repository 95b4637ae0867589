//! `date`, `time`, `datetime` and `timedelta`.

use pyo3::PyTypeInfo;
use pyo3::types::{PyDate, PyDateTime, PyDelta, PyTime};
use speedate::{Date, DateTime, Duration, Time};

use crate::errors::is_fatal;
use crate::input::Coerced;
use crate::input::py_datetime;
use crate::input::temporal::{self, Moment, Parsing};
use crate::schema::{Tense, TzConstraint};
use crate::validate::prelude::*;
use crate::validate::support::bounds::{Bounds, Relation};

type Made<'py> = Result<Bound<'py, PyAny>, CoercionError>;

/// The present, and the errors for a value that is not before it or not after it.
pub struct Now<T> {
    now: T,
    not_past: ErrorType,
    not_future: ErrorType,
}

/// One of the four types, by the value that its text is parsed into.
pub trait Kind: Sized + Clone + PartialOrd + ToString + Send + Sync + 'static {
    const NAME: &'static str;
    /// Whether lax mode tries a second type, as it does between dates and datetimes.
    const HAS_FALLBACK: bool = false;
    type Class: PyTypeInfo;

    fn coerce<'py>(
        py: Python<'py>,
        value: &Value<'_, 'py>,
        strict: bool,
        parsing: Parsing,
    ) -> Coerced<Moment<'py, Self>>;
    fn of(object: &Bound<'_, PyAny>) -> Result<Self, CoercionError>;
    fn make<'py>(&self, py: Python<'py>) -> Made<'py>;

    /// How an error shows a limit.
    fn describe(&self) -> String {
        self.to_string()
    }

    /// The UTC offset, for the types that can have one.
    fn offset(&self) -> Option<Option<i32>> {
        None
    }

    /// `None` for the types that cannot be in the past or the future.
    fn now(_now: DateTime) -> Option<Now<Self>> {
        None
    }

    /// The length in microseconds, for the type that can be a multiple.
    fn length(&self) -> Option<i128> {
        None
    }
}

impl Kind for Date {
    const NAME: &'static str = "date";
    const HAS_FALLBACK: bool = true;
    type Class = PyDate;

    fn coerce<'py>(
        py: Python<'py>,
        value: &Value<'_, 'py>,
        strict: bool,
        parsing: Parsing,
    ) -> Coerced<Moment<'py, Self>> {
        temporal::coerce_date(py, value, strict, parsing)
    }

    fn of(object: &Bound<'_, PyAny>) -> Result<Self, CoercionError> {
        Ok(py_datetime::date_of(object)?)
    }

    fn make<'py>(&self, py: Python<'py>) -> Made<'py> {
        py_datetime::new_date(py, *self)
    }

    fn now(now: DateTime) -> Option<Now<Self>> {
        Some(Now { now: now.date, not_past: ErrorType::DatePast, not_future: ErrorType::DateFuture })
    }
}

impl Kind for Time {
    const NAME: &'static str = "time";
    type Class = PyTime;

    fn coerce<'py>(
        py: Python<'py>,
        value: &Value<'_, 'py>,
        strict: bool,
        parsing: Parsing,
    ) -> Coerced<Moment<'py, Self>> {
        temporal::coerce_time(py, value, strict, parsing)
    }

    fn of(object: &Bound<'_, PyAny>) -> Result<Self, CoercionError> {
        Ok(py_datetime::time_of(object)?)
    }

    fn make<'py>(&self, py: Python<'py>) -> Made<'py> {
        py_datetime::new_time(py, *self)
    }

    fn offset(&self) -> Option<Option<i32>> {
        Some(self.tz_offset)
    }
}

impl Kind for DateTime {
    const NAME: &'static str = "datetime";
    const HAS_FALLBACK: bool = true;
    type Class = PyDateTime;

    #[inline]
    fn coerce<'py>(
        py: Python<'py>,
        value: &Value<'_, 'py>,
        strict: bool,
        parsing: Parsing,
    ) -> Coerced<Moment<'py, Self>> {
        temporal::coerce_datetime(py, value, strict, parsing)
    }

    fn of(object: &Bound<'_, PyAny>) -> Result<Self, CoercionError> {
        let py = object.py();
        py_datetime::datetime_of(object).map_err(|error| match is_fatal(py, &error) {
            true => error.into(),
            false => ErrorKind::new(
                py,
                ErrorType::DatetimeObjectInvalid,
                (crate::validate::error_collector::quote(py, &error),),
            )
            .into(),
        })
    }

    #[inline]
    fn make<'py>(&self, py: Python<'py>) -> Made<'py> {
        py_datetime::new_datetime(py, *self)
    }

    fn offset(&self) -> Option<Option<i32>> {
        Some(self.time.tz_offset)
    }

    fn now(now: DateTime) -> Option<Now<Self>> {
        Some(Now { now, not_past: ErrorType::DatetimePast, not_future: ErrorType::DatetimeFuture })
    }
}

const DAY: i128 = 86_400_000_000;

impl Kind for Duration {
    const NAME: &'static str = "timedelta";
    type Class = PyDelta;

    fn coerce<'py>(
        py: Python<'py>,
        value: &Value<'_, 'py>,
        strict: bool,
        parsing: Parsing,
    ) -> Coerced<Moment<'py, Self>> {
        temporal::coerce_timedelta(py, value, strict, parsing)
    }

    fn of(object: &Bound<'_, PyAny>) -> Result<Self, CoercionError> {
        let length = py_datetime::microseconds_of(object)?;
        let (day, rest) = ((length.abs() / DAY) as u32, length.abs() % DAY);
        Ok(Self {
            positive: length >= 0,
            day,
            second: (rest / 1_000_000) as u32,
            microsecond: (rest % 1_000_000) as u32,
        })
    }

    fn make<'py>(&self, py: Python<'py>) -> Made<'py> {
        py_datetime::new_timedelta(py, self)
    }

    /// `1 day and 2 hours`, from the parts as Python keeps them: only the days can be negative.
    fn describe(&self) -> String {
        let length = self.length().unwrap_or(0);
        let (seconds, microseconds) = (length.rem_euclid(DAY) / 1_000_000, length.rem_euclid(1_000_000));
        let parts = [
            (length.div_euclid(DAY), "day"),
            (seconds / 3600, "hour"),
            (seconds / 60 % 60, "minute"),
            (seconds % 60, "second"),
            (microseconds, "microsecond"),
        ];
        let word = |(count, unit): &(i128, &str)| format!("{count} {unit}{}", if *count == 1 { "" } else { "s" });
        let words: Vec<_> = parts.iter().filter(|(count, _)| *count != 0).map(word).collect();
        if words.is_empty() { "0 seconds".to_owned() } else { words.join(" and ") }
    }

    fn length(&self) -> Option<i128> {
        let magnitude = i128::from(self.day) * DAY + i128::from(self.second) * 1_000_000 + i128::from(self.microsecond);
        Some(if self.positive { magnitude } else { -magnitude })
    }
}

struct Constraints<T> {
    bounds: Bounds<T>,
    tense: Option<Tense>,
    now_utc_offset: Option<i32>,
    zone: Option<TzConstraint>,
}

impl<T: Kind> Constraints<T> {
    fn check(&self, py: Python<'_>, value: &T) -> Result<(), CoercionError> {
        self.bounds.check(py, |limit| {
            Ok(match (limit.relation, value.length().zip(limit.native.length())) {
                (Relation::MultipleOf, Some((length, step))) => length % step == 0,
                (relation, _) => relation.allows(value.partial_cmp(&limit.native)),
            })
        })?;
        if let Some(tense) = self.tense
            && let Some(Now { now, not_past, not_future }) = present(py, self.now_utc_offset)?.and_then(T::now)
        {
            match tense {
                Tense::Past if value.ge(&now) => return Err(not_past.into()),
                Tense::Future if value.le(&now) => return Err(not_future.into()),
                _ => {}
            }
        }
        match self.zone.zip(value.offset()) {
            Some((TzConstraint::Naive, Some(_))) => Err(ErrorType::TimezoneNaive.into()),
            Some((TzConstraint::Aware | TzConstraint::Offset(_), None)) => Err(ErrorType::TimezoneAware.into()),
            Some((TzConstraint::Offset(expected), Some(actual))) if expected != actual => {
                Err(ErrorKind::new(py, ErrorType::TimezoneOffset, (expected, actual)).into())
            }
            _ => Ok(()),
        }
    }
}

/// The present at `offset`, or else in the local zone.
fn present(py: Python<'_>, offset: Option<i32>) -> PyResult<Option<DateTime>> {
    let local_offset = || {
        let name = intern!(py, "time");
        let time = lazy::loaded_module(name).map_or_else(|| py.import(name).map(Bound::into_any), Ok)?;
        let local = time.call_method0(intern!(py, "localtime"))?;
        let offset = local.getattr(intern!(py, "tm_gmtoff"))?;
        if offset.is_none() && Departure::FrozenClock.applies() { Ok(None) } else { offset.extract().map(Some) }
    };
    match offset.map_or_else(local_offset, |offset| Ok(Some(offset)))? {
        Some(offset) => Ok(DateTime::now(offset).ok()),
        None => present_by_replaced_clock(py).map(Some),
    }
}

/// The real `time.localtime` always gives an offset. Where it gives none, a tool such as freezegun has replaced
/// Python's clock, and we go by that clock.
#[cold]
fn present_by_replaced_clock(py: Python<'_>) -> PyResult<DateTime> {
    let utc: f64 = py.import("time")?.call_method0("time")?.extract()?;
    let mut local = py_datetime::datetime_of(&py.import("datetime")?.getattr("datetime")?.call_method0("now")?)?;
    let minutes_east = ((local.timestamp() as f64 - utc) / 60.0).round();
    local.time.tz_offset = Some((minutes_east * 60.0) as i32);
    Ok(local)
}

struct Temporal<T> {
    strict: bool,
    parsing: Parsing,
    constraints: Option<Box<Constraints<T>>>,
}

pub fn build<T: Kind>(py: Python<'_>, node: &schema::Temporal<'_>) -> PyResult<Validator> {
    let parsing = Parsing { refuse_long_fractions: node.refuse_long_fractions, unit: node.unit };
    let bounds = Bounds::new(&node.bounds, |relation, bound| {
        let limit =
            T::coerce(bound.py(), &Value::Object(bound), false, Parsing::default()).and_then(
                |(moment, _)| match moment {
                    Moment::Parsed(limit) => Ok(limit),
                    Moment::Object(object) => T::of(&object),
                },
            );
        let limit = limit.map_err(|error| relation.unusable(py, error, &format!("a {} instance", T::NAME)))?;
        relation.check_step(limit.length().is_none_or(|length| length > 0), "")?;
        let shown = PyString::new(bound.py(), &limit.describe()).into_any();
        Ok((limit, shown))
    })?;
    let schema::Temporal { strict, tense, now_utc_offset, zone, .. } = *node;
    let is_plain = bounds.is_empty() && tense.is_none() && zone.is_none();
    let constraints = (!is_plain).then(|| Box::new(Constraints { bounds, tense, now_utc_offset, zone }));
    let validator = Validator::new(Temporal { strict, parsing, constraints });
    Ok(if is_plain { validator.with_fast_path(&py.get_type::<T::Class>(), JsonFastPath::None) } else { validator })
}

impl<T: Kind> TypeValidator for Temporal<T> {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let py = state.py;
        if let (Some(constraints), Input::Python(object)) = (&self.constraints, input)
            && exact::<T::Class>(object).is_some()
        {
            let checked = T::of(object).and_then(|value| constraints.check(py, &value));
            return checked.map(|()| object.clone()).map_err(|error| state.refuse(error, input));
        }
        let coerced = T::coerce(py, &state.value(input)?, state.strict(self.strict), self.parsing);
        // As in pydantic-core, the attempt counts against a union's member that then recovers.
        if T::HAS_FALLBACK && coerced.is_err() && !state.strict(self.strict) {
            state.floor_exactness(Exactness::Lax);
        }
        let moment = state.accept(coerced, input)?;
        let finish = |state: &State<'a, 'py>| match &moment {
            Moment::Parsed(value) => value.make(py).map_err(|error| state.refuse(error, input)),
            Moment::Object(object) => Ok(object.clone()),
        };
        if let Some(constraints) = &self.constraints {
            let value = match &moment {
                Moment::Parsed(value) => value.clone(),
                Moment::Object(object) => T::of(object).map_err(|error| state.refuse(error, input))?,
            };
            match constraints.check(py, &value) {
                Ok(()) => {}
                // As in pydantic-core, a timedelta's error shows the converted value.
                Err(error) if value.length().is_some() => {
                    return Err(crate::validate::state::attach_offset(
                        state.refuse(error, Input::Python(&finish(state)?)),
                        input,
                    ));
                }
                Err(error) => return Err(state.refuse(error, input)),
            }
        }
        finish(state)
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        T::NAME.to_owned()
    }
}
