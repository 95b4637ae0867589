//! The length of a `timedelta`.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDelta, PyDeltaAccess};

use crate::once::intern;

const DAY: i64 = 86_400;
const MAX_DAYS: i64 = 999_999_999;

/// A subclass's length, by its own method. pandas leaves the base class's fields at zero.
pub fn seconds_of_subclass(delta: &Bound<'_, PyDelta>) -> PyResult<Option<f64>> {
    if delta.is_exact_instance_of::<PyDelta>() {
        return Ok(None);
    }
    delta.call_method0(intern!(delta.py(), "total_seconds"))?.extract().map(Some)
}

pub fn microseconds(delta: &Bound<'_, PyDelta>) -> PyResult<i128> {
    let (seconds, microseconds) = match seconds_of_subclass(delta)? {
        None => (i64::from(delta.get_days()) * DAY + i64::from(delta.get_seconds()), delta.get_microseconds()),
        Some(seconds) if seconds.is_nan() => return Err(PyValueError::new_err("NaN values not permitted")),
        Some(seconds) if seconds.abs() >= ((MAX_DAYS + 1) * DAY) as f64 => {
            return Err(PyValueError::new_err("duration_days_too_large"));
        }
        Some(seconds) => (seconds as i64, (seconds.fract() * 1e6).round() as i32),
    };
    Ok(i128::from(seconds) * 1_000_000 + i128::from(microseconds))
}
