//! The `ValidationError` class.

use pyo3::exceptions::{PyKeyError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyTuple, PyType};
use pyo3::{PyTraverseError, PyVisit};
use smallvec::SmallVec;

use super::custom::PydanticCustomError;
use super::details::{self, Parts};
use super::failure::{InputType, Report};
use super::kind::ErrorKind;
use super::line::{LineError, LocItem, Origin};
use super::{cause, display, json};
use crate::cpython::nested_drop::drop_nested;
use crate::once::intern;

/// The input is invalid. Holds every error that was found in it.
#[pyclass(extends = PyValueError, module = "pydantic_core._pydantic_core", subclass, frozen)]
pub struct ValidationError {
    /// A string, unless `from_exception_data` was given something else.
    #[pyo3(get)]
    title: Py<PyAny>,
    lines: Vec<LineError>,
    input_type: InputType,
    hide_input: bool,
}

impl ValidationError {
    pub fn create(py: Python<'_>, lines: Vec<LineError>, report: Report) -> PyResult<Bound<'_, Self>> {
        let Report { title, input_type, hide_input, with_cause } = report;
        let error = Bound::new(py, Self { title: title.into_any(), lines, input_type, hide_input })?;
        if with_cause {
            cause::attach(&error)?;
        }
        Ok(error)
    }

    pub fn lines(&self) -> &[LineError] {
        &self.lines
    }

    pub fn title(&self) -> &Py<PyAny> {
        &self.title
    }

    pub fn input_type(&self) -> InputType {
        self.input_type
    }

    pub fn hide_input(&self) -> bool {
        self.hide_input
    }
}

impl Drop for ValidationError {
    fn drop(&mut self) {
        drop_nested(std::mem::take(&mut self.lines));
    }
}

#[pymethods]
impl ValidationError {
    #[new]
    #[pyo3(signature = (title, line_errors, input_type = "python", hide_input = false))]
    fn new(
        title: Bound<'_, PyAny>,
        line_errors: Vec<Bound<'_, PyLineError>>,
        input_type: &str,
        hide_input: bool,
    ) -> PyResult<Self> {
        let lines = line_errors.iter().map(|line| line.get().0.clone_ref(line.py())).collect();
        Ok(Self { title: title.unbind(), lines, input_type: InputType::from_name(input_type)?, hide_input })
    }

    /// Makes an error from dicts with a `type` and, optionally, a `loc`, an `input` and a `ctx`.
    #[classmethod]
    #[pyo3(signature = (title, line_errors, input_type = "python", hide_input = false))]
    fn from_exception_data<'py>(
        cls: &Bound<'py, PyType>,
        title: &Bound<'py, PyAny>,
        line_errors: &Bound<'py, PyList>,
        input_type: &str,
        hide_input: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        let lines = line_errors.to_tuple().iter().map(|details| read_line(&details).map(PyLineError));
        cls.call1((title, lines.collect::<PyResult<Vec<_>>>()?, input_type, hide_input))
    }

    /// How many errors were found.
    fn error_count(&self) -> usize {
        self.lines.len()
    }

    /// One dict for each error, with its `type`, `loc`, `msg`, `input`, `ctx` and `url`.
    #[pyo3(signature = (*, include_url = true, include_context = true, include_input = true))]
    fn errors<'py>(
        &self,
        py: Python<'py>,
        include_url: bool,
        include_context: bool,
        include_input: bool,
    ) -> PyResult<Bound<'py, PyList>> {
        details::list(
            py,
            self,
            Parts { url: include_url, custom_url: false, context: include_context, input: include_input },
        )
    }

    /// The same as `errors()`, as JSON text.
    #[pyo3(signature = (*, indent = None, include_url = true, include_context = true, include_input = true))]
    fn json<'py>(
        &self,
        py: Python<'py>,
        indent: Option<usize>,
        include_url: bool,
        include_context: bool,
        include_input: bool,
    ) -> PyResult<Bound<'py, PyString>> {
        let parts = Parts { url: include_url, custom_url: include_url, context: include_context, input: include_input };
        json::render(py, self, parts, indent)
    }

    fn __str__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        display::render(py, self)
    }

    fn __repr__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        display::render(py, self)
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        let (py, error) = (slf.py(), slf.get());
        let lines = error.errors(py, details::shows_urls(py)?, true, true)?;
        for (line, details) in error.lines.iter().zip(&lines) {
            if let Some(custom) = line.kind.as_custom() {
                details.set_item(intern!(py, "type"), custom.plain_copy(py)?)?;
            }
        }
        let rebuild = slf.getattr(intern!(py, "from_exception_data"))?;
        (rebuild, (&error.title, lines, error.input_type.name(), error.hide_input)).into_pyobject(py)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.title)?;
        self.lines.iter().try_for_each(|line| line.traverse(&visit))
    }
}

/// Carries a line from `from_exception_data` to `__new__`, through the constructor of any subclass.
#[pyclass(frozen)]
struct PyLineError(LineError);

impl Drop for PyLineError {
    fn drop(&mut self) {
        drop_nested(self.0.input.take());
    }
}

#[pymethods]
impl PyLineError {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.0.traverse(&visit)
    }
}

fn read_line(details: &Bound<'_, PyAny>) -> PyResult<LineError> {
    let py = details.py();
    let details = details.cast::<PyDict>()?;
    let error_type = details.get_item(intern!(py, "type"))?.ok_or_else(|| PyKeyError::new_err("type"))?;
    let kind = if let Ok(name) = error_type.cast::<PyString>() {
        let context = details.get_item(intern!(py, "ctx"))?.map(Bound::cast_into::<PyDict>).transpose()?;
        ErrorKind::known(name.to_str()?, context.as_ref())?
    } else if let Ok(custom) = error_type.cast_into::<PydanticCustomError>() {
        ErrorKind::custom(custom.unbind())
    } else {
        return Err(PyTypeError::new_err("`type` should be a `str` or `PydanticCustomError`"));
    };
    let location = details.get_item(intern!(py, "loc"))?.map(read_location).transpose()?.unwrap_or_default();
    let input = details.get_item(intern!(py, "input"))?.map_or_else(|| py.None(), Bound::unbind);
    Ok(LineError { kind, location, input: Some(input), origin: Origin::NONE })
}

fn read_location(location: Bound<'_, PyAny>) -> PyResult<SmallVec<[LocItem; 2]>> {
    let items = match location.cast::<PyList>() {
        Ok(list) => list.to_tuple(),
        Err(_) => location
            .cast_into::<PyTuple>()
            .map_err(|_| PyTypeError::new_err("Location must be a list or tuple of strings and ints"))?,
    };
    items.iter().rev().map(|item| LocItem::from_key(&item)).collect()
}
