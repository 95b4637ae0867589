//! `TzInfo`: the fixed offset of a parsed time or datetime.

use pyo3::IntoPyObjectExt;
use pyo3::basic::CompareOp;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDateTime, PyDelta, PyDeltaAccess, PyTuple, PyTzInfo};

use crate::once::OnceCell;
use crate::once::intern;

const DAY: i32 = 86_400;
/// Every time zone in use is a whole number of these away from UTC.
const QUARTER_HOUR: i32 = 900;
const SHARED_OFFSETS: usize = (2 * DAY / QUARTER_HOUR) as usize;

/// A time zone at a fixed number of seconds east of UTC.
#[pyclass(extends = PyTzInfo, module = "pydantic_core._pydantic_core", frozen)]
pub struct TzInfo {
    seconds: i32,
    /// Kept, since every comparison of aware datetimes asks for it. A `timedelta` can be part of no cycle.
    offset: Py<PyDelta>,
}

impl TzInfo {
    /// The time zone for an offset: one shared object for each of the usual ones.
    pub fn cached(py: Python<'_>, seconds: i32) -> PyResult<Bound<'_, PyTzInfo>> {
        static SHARED: [OnceCell<Py<TzInfo>>; SHARED_OFFSETS] = [const { OnceCell::new() }; SHARED_OFFSETS];
        if seconds % QUARTER_HOUR != 0 || seconds.unsigned_abs() >= DAY as u32 {
            return Ok(Self::create(py, seconds)?.into_super());
        }
        let slot = &SHARED[((seconds + DAY) / QUARTER_HOUR) as usize];
        let zone = slot.get_or_try_init(|| Self::create(py, seconds).map(Bound::unbind))?;
        Ok(zone.bind(py).clone().into_super())
    }

    pub fn seconds(&self) -> i32 {
        self.seconds
    }

    fn create(py: Python<'_>, seconds: i32) -> PyResult<Bound<'_, Self>> {
        if seconds.unsigned_abs() >= DAY as u32 {
            return Err(PyValueError::new_err(format!(
                "TzInfo offset must be strictly between -86400 and 86400 (24 hours) seconds, got {seconds}"
            )));
        }
        Bound::new(py, Self { seconds, offset: PyDelta::new(py, 0, seconds, 0, true)?.unbind() })
    }

    /// As in pydantic-core, only UTC is shared among the objects that Python code asks for.
    fn fresh(py: Python<'_>, seconds: i32) -> PyResult<Bound<'_, Self>> {
        if seconds == 0 { Ok(Self::cached(py, 0)?.cast_into()?) } else { Self::create(py, seconds) }
    }
}

#[pymethods]
impl TzInfo {
    #[new]
    #[pyo3(signature = (seconds = 0.0))]
    fn new(py: Python<'_>, seconds: f32) -> PyResult<Py<Self>> {
        Ok(Self::fresh(py, seconds as i32)?.unbind())
    }

    /// The offset, whatever the datetime.
    fn utcoffset(&self, dt: &Bound<'_, PyAny>) -> Py<PyDelta> {
        self.offset.clone_ref(dt.py())
    }

    /// `UTC`, or the offset as `+01:00`.
    #[allow(unused_variables)]
    fn tzname(&self, dt: &Bound<'_, PyAny>) -> String {
        self.__str__()
    }

    /// Always `None`: a fixed offset knows nothing of daylight saving time.
    fn dst(&self, dt: &Bound<'_, PyAny>) -> Py<PyAny> {
        dt.py().None()
    }

    /// The local time for a datetime whose fields are in UTC.
    fn fromutc<'py>(&self, dt: &Bound<'py, PyDateTime>) -> PyResult<Bound<'py, PyAny>> {
        dt.add(&self.offset)
    }

    fn __repr__(&self) -> String {
        format!("TzInfo({})", self.seconds)
    }

    fn __str__(&self) -> String {
        let sign = if self.seconds < 0 { '-' } else { '+' };
        let total = self.seconds.abs();
        match (total / 3600, total / 60 % 60, total % 60) {
            (0, 0, 0) => "UTC".to_owned(),
            (hours, minutes, 0) => format!("{sign}{hours:02}:{minutes:02}"),
            (hours, minutes, seconds) => format!("{sign}{hours:02}:{minutes:02}:{seconds:02}"),
        }
    }

    /// That of an equal `datetime.timezone`.
    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        self.offset.bind(py).hash()
    }

    /// Compares with any time zone that has a fixed offset, rounded to seconds.
    fn __richcmp__(&self, other: &Bound<'_, PyAny>, op: CompareOp) -> PyResult<Py<PyAny>> {
        let py = other.py();
        if !other.is_instance_of::<PyTzInfo>() {
            return Ok(py.NotImplemented());
        }
        let offset = other.call_method1(intern!(py, "utcoffset"), (py.None(),))?;
        let Ok(offset) = offset.cast::<PyDelta>() else { return Ok(py.NotImplemented()) };
        let whole = f64::from(offset.get_days()) * f64::from(DAY) + f64::from(offset.get_seconds());
        let seconds = (whole + f64::from(offset.get_microseconds()) / 1e6).round() as i32;
        op.matches(self.seconds.cmp(&seconds)).into_py_any(py)
    }

    fn __deepcopy__<'py>(&self, memo: &Bound<'py, PyAny>) -> PyResult<Bound<'py, Self>> {
        Self::fresh(memo.py(), self.seconds)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (py.get_type::<Self>(), (self.seconds,)).into_pyobject(py)
    }
}
