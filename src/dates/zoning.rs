//! Giving a datetime a time zone, checking it and converting it. The zones are Python's own objects, so that the
//! results agree with what the program computes from them.

use std::cmp::Ordering;

use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDateTime, PyDelta, PyDeltaAccess, PyDict, PyString, PyTzInfo, PyTzInfoAccess};
use pyo3::{PyTraverseError, PyVisit};

use super::invalid;
use crate::cpython::containers::has_type;
use crate::errors::{ErrorType, OwnErrorType, ignore_ordinary, schema_error};
use crate::input::CoercionError;
use crate::lazy;
use crate::once::intern;

type Object<'py> = Bound<'py, PyAny>;

pub struct Zone {
    tzinfo: Py<PyTzInfo>,
    name: String,
}

pub struct Zoning {
    pub assume: Option<Zone>,
    pub required: Option<Zone>,
    /// In seconds east of UTC.
    pub min_offset: Option<i64>,
    pub max_offset: Option<i64>,
    pub convert_to: Option<Zone>,
}

impl Zone {
    /// From an IANA name or a `tzinfo`.
    pub fn new(zone: &Object<'_>) -> PyResult<Self> {
        let py = zone.py();
        if let Ok(name) = zone.cast::<PyString>() {
            return Self::named(py, name.to_string());
        }
        let Ok(tzinfo) = zone.cast::<PyTzInfo>() else {
            return Err(schema_error(format!("A time zone is a name or a tzinfo, not {}", zone.repr()?)));
        };
        match name_of(tzinfo)? {
            // Attached in the ordinary way, a pytz zone gives the offset that it had in the 19th century.
            Some(name) if zone.hasattr(intern!(py, "localize"))? => Self::named(py, name),
            name => Ok(Self { tzinfo: tzinfo.clone().unbind(), name: name.unwrap_or_else(|| zone.to_string()) }),
        }
    }

    fn named(py: Python<'_>, name: String) -> PyResult<Self> {
        if name == "UTC" {
            return Ok(Self { tzinfo: PyTzInfo::utc(py)?.to_owned().unbind(), name });
        }
        match ignore_ordinary(py, lazy::zone_info(py)?.call1((&name,)))? {
            Some(tzinfo) => Ok(Self { tzinfo: tzinfo.cast_into()?.unbind(), name }),
            None => Err(schema_error(format!(
                "Unknown time zone '{name}'. On a system without time zone data, install the tzdata package"
            ))),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.tzinfo)
    }

    /// The same moment in this zone.
    pub fn astimezone<'py>(&self, aware: &Object<'py>) -> PyResult<Object<'py>> {
        aware.call_method1(intern!(aware.py(), "astimezone"), (&self.tzinfo,))
    }

    fn convert<'py>(&self, aware: &Object<'py>) -> Result<Object<'py>, CoercionError> {
        self.astimezone(aware).map_err(|error| self.if_out_of_range(aware.py(), error))
    }

    fn if_out_of_range(&self, py: Python<'_>, error: PyErr) -> CoercionError {
        // pandas's timestamps have a range of their own, and a `ValueError` for leaving it.
        if !error.is_instance_of::<PyOverflowError>(py) && !error.is_instance_of::<PyValueError>(py) {
            return error.into();
        }
        self.invalid(py, OwnErrorType::TimezoneOutOfRange)
    }

    /// The moment at which the clocks here show this time, if there is just one.
    pub fn localize<'py>(&self, naive: &Object<'py>) -> Result<Object<'py>, CoercionError> {
        let py = naive.py();
        let changes = PyDict::new(py);
        changes.set_item(intern!(py, "tzinfo"), &self.tzinfo)?;
        let with_fold = |fold: u8| {
            changes.set_item(intern!(py, "fold"), fold)?;
            naive.call_method(intern!(py, "replace"), (), Some(&changes))
        };
        let (earlier, later) = (with_fold(0)?, with_fold(1)?);
        let offset = offset_of(&earlier)?.ok_or(ErrorType::TimezoneAware)?;
        match Some(offset).cmp(&offset_of(&later)?) {
            Ordering::Equal if self.has_shown(&earlier)? => Ok(earlier),
            Ordering::Equal | Ordering::Less => Err(self.invalid(py, OwnErrorType::TimezoneSkippedTime)),
            Ordering::Greater => Err(self.invalid(py, OwnErrorType::TimezoneRepeatedTime)),
        }
    }

    /// zoneinfo tells of a skipped time through `fold`. Other libraries, such as dateutil, only by a round trip.
    fn has_shown(&self, local: &Object<'_>) -> Result<bool, CoercionError> {
        let py = local.py();
        let (tzinfo, utc) = (self.tzinfo.bind(py), PyTzInfo::utc(py)?);
        if tzinfo.get_type().is(utc.get_type())
            || lazy::loaded::zone_info(py).is_some_and(|class| has_type(tzinfo, class.as_unbound()))
        {
            return Ok(true);
        }
        let in_utc = local.call_method1(intern!(py, "astimezone"), (utc,));
        Ok(self.convert(&in_utc.map_err(|error| self.if_out_of_range(py, error))?)?.eq(local)?)
    }

    /// Text has only an offset, so it is in this zone if the zone had that offset at that moment.
    fn require<'py>(&self, aware: Object<'py>, offset: i64, from_text: bool) -> Result<Object<'py>, CoercionError> {
        let py = aware.py();
        let tzinfo = aware.cast::<PyDateTime>().map_err(PyErr::from)?.get_tzinfo().ok_or(ErrorType::TimezoneAware)?;
        let actual = match name_of(&tzinfo)? {
            Some(name) if self.is_named(py, &name)? => return Ok(aware),
            Some(name) => name,
            None if from_text || self.is_named(py, "UTC")? => {
                let converted = self.convert(&aware)?;
                // ISO 8601 text cannot have the seconds of an offset.
                if offset_of(&converted)?.is_some_and(|own| own == offset || own % 60 != 0 && (own - offset).abs() < 60)
                {
                    return Ok(if from_text { converted } else { aware });
                }
                offset_text(offset)
            }
            None => offset_text(offset),
        };
        Err(invalid(py, OwnErrorType::TimezoneName, (&*self.name, actual)))
    }

    fn is_named(&self, py: Python<'_>, name: &str) -> PyResult<bool> {
        Ok(name == self.name || lazy::is_same_zone(py)?.call1((name, &self.name))?.is_truthy()?)
    }

    fn invalid(&self, py: Python<'_>, error_type: OwnErrorType) -> CoercionError {
        invalid(py, error_type, (&*self.name,))
    }
}

impl Zoning {
    /// `from_text` says that the datetime was parsed, so that its `tzinfo` is no more than an offset.
    pub fn apply<'py>(&self, mut datetime: Object<'py>, from_text: bool) -> Result<Object<'py>, CoercionError> {
        let py = datetime.py();
        let offset = match offset_of(&datetime)? {
            Some(offset) => offset,
            None => {
                datetime = self.assume.as_ref().ok_or(ErrorType::TimezoneAware)?.localize(&datetime)?;
                offset_of(&datetime)?.ok_or(ErrorType::TimezoneAware)?
            }
        };
        if let Some(zone) = &self.required {
            datetime = zone.require(datetime, offset, from_text)?;
        }
        if let Some(limit) = self.min_offset.filter(|limit| offset < *limit) {
            return Err(invalid(py, OwnErrorType::TimezoneMinOffset, (offset_text(limit), offset_text(offset))));
        }
        if let Some(limit) = self.max_offset.filter(|limit| offset > *limit) {
            return Err(invalid(py, OwnErrorType::TimezoneMaxOffset, (offset_text(limit), offset_text(offset))));
        }
        match &self.convert_to {
            Some(zone) => zone.convert(&datetime),
            None => Ok(datetime),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        [&self.assume, &self.required, &self.convert_to].into_iter().flatten().try_for_each(|zone| zone.traverse(visit))
    }

    pub fn seconds(offset: &Bound<'_, PyDelta>) -> i64 {
        i64::from(offset.get_days()) * 86_400 + i64::from(offset.get_seconds())
    }
}

/// The same moment with an offset of whole minutes, which is all that ISO 8601 can write. Zones had other offsets
/// before they took a standard time, such as +00:09:21 for Paris.
pub fn with_whole_minutes<'py>(datetime: &Object<'py>) -> PyResult<Object<'py>> {
    let py = datetime.py();
    let Some(offset) = offset_of(datetime)?.filter(|offset| offset % 60 != 0) else { return Ok(datetime.clone()) };
    let delta = |seconds: i64| PyDelta::new(py, 0, seconds as i32, 0, true);
    // Not `astimezone`, which goes through UTC, and so fails near the ends of the calendar.
    let with_offset = |whole: i64| {
        let changes = PyDict::new(py);
        changes.set_item(intern!(py, "tzinfo"), PyTzInfo::fixed_offset(py, delta(whole)?)?)?;
        datetime.call_method(intern!(py, "replace"), (), Some(&changes))?.add(delta(whole - offset)?)
    };
    // At either end of the calendar, the clock can only move the other way.
    let nearer_to_utc = offset / 60 * 60;
    ignore_ordinary(py, with_offset(nearer_to_utc))?
        .map_or_else(|| with_offset(nearer_to_utc + 60 * offset.signum()), Ok)
}

fn offset_of(datetime: &Object<'_>) -> PyResult<Option<i64>> {
    let offset = datetime.call_method0(intern!(datetime.py(), "utcoffset"))?;
    Ok(offset.cast::<PyDelta>().ok().map(Zoning::seconds))
}

/// The IANA name, where zoneinfo or pytz keeps it.
fn name_of(tzinfo: &Bound<'_, PyTzInfo>) -> PyResult<Option<String>> {
    let py = tzinfo.py();
    for attribute in [intern!(py, "key"), intern!(py, "zone")] {
        if let Some(name) = tzinfo.getattr_opt(attribute)?.and_then(|name| name.cast_into::<PyString>().ok()) {
            return Ok(Some(name.to_string()));
        }
    }
    Ok(None)
}

fn offset_text(seconds: i64) -> String {
    let (sign, total) = (if seconds < 0 { '-' } else { '+' }, seconds.abs());
    match (total / 3600, total / 60 % 60, total % 60) {
        (hours, minutes, 0) => format!("{sign}{hours:02}:{minutes:02}"),
        (hours, minutes, seconds) => format!("{sign}{hours:02}:{minutes:02}:{seconds:02}"),
    }
}
