//! `SerializationInfo`: what a serializer function is told about the dump.

use pyo3::PyVisit;
use pyo3::exceptions::{PyAttributeError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::cpython::nested_drop::drop_nested;
use crate::cpython::reuse::{Contents, Kind, Reusable, Reused};
use crate::once::intern;
use crate::serialize::node::Visited;
use crate::serialize::options::Options;
use crate::serialize::state::{Scope, State, keep};

#[pyclass(module = "pydantic_core._pydantic_core", frozen)]
pub struct SerializationInfo(Contents<Info>);

pub struct Info {
    include: Option<Py<PyAny>>,
    exclude: Option<Py<PyAny>>,
    context: Option<Py<PyAny>>,
    mode: Py<PyString>,
    field: Option<Py<PyString>>,
    options: Options,
}

impl Drop for Info {
    fn drop(&mut self) {
        if let Some(context) = self.context.take() {
            drop_nested(context);
        }
    }
}

#[inline(always)]
pub fn new<'py>(
    for_field: bool,
    scope: &Scope<'_, 'py>,
    state: &State<'py>,
) -> PyResult<Reused<'py, SerializationInfo>> {
    let py = state.py;
    if for_field && scope.field.is_none() {
        return Err(PyRuntimeError::new_err(
            "Model field context expected for field serialization info but no model field was found",
        ));
    }
    let usual_mode = if state.options.json { intern!(py, "json") } else { intern!(py, "python") };
    let info = Info {
        include: keep(scope.include),
        exclude: keep(scope.exclude),
        context: keep(state.context.as_ref()),
        mode: state.custom_mode.as_ref().unwrap_or(usual_mode).clone().unbind(),
        field: keep(scope.field.filter(|_| for_field)),
        options: state.options,
    };
    Reused::new(py, info)
}

impl Reusable for SerializationInfo {
    const KIND: Kind = Kind::SerializationInfo;
    type State = Info;

    fn new(py: Python<'_>, contents: Contents<Info>) -> PyResult<Bound<'_, Self>> {
        Bound::new(py, Self(contents))
    }

    fn contents(&self) -> &Contents<Info> {
        &self.0
    }
}

impl Info {
    fn objects(&self) -> [(&'static str, &Option<Py<PyAny>>); 3] {
        [("include", &self.include), ("exclude", &self.exclude), ("context", &self.context)]
    }

    fn flags(&self) -> [(&'static str, bool); 6] {
        let options = &self.options;
        [
            ("exclude_unset", options.exclude_unset),
            ("exclude_defaults", options.exclude_defaults),
            ("exclude_none", options.exclude_none),
            ("exclude_computed_fields", options.exclude_computed_fields),
            ("round_trip", options.round_trip),
            ("serialize_as_any", options.serialize_as_any),
        ]
    }
}

#[pymethods]
impl SerializationInfo {
    #[getter]
    fn include(&self) -> Option<&Py<PyAny>> {
        self.0.include.as_ref()
    }

    #[getter]
    fn exclude(&self) -> Option<&Py<PyAny>> {
        self.0.exclude.as_ref()
    }

    #[getter]
    fn context(&self) -> Option<&Py<PyAny>> {
        self.0.context.as_ref()
    }

    #[getter]
    fn mode(&self) -> &Py<PyString> {
        &self.0.mode
    }

    fn mode_is_json(&self) -> bool {
        self.0.options.json
    }

    #[getter]
    fn by_alias(&self) -> Option<bool> {
        self.0.options.by_alias
    }

    #[getter]
    fn exclude_unset(&self) -> bool {
        self.0.options.exclude_unset
    }

    #[getter]
    fn exclude_defaults(&self) -> bool {
        self.0.options.exclude_defaults
    }

    #[getter]
    fn exclude_none(&self) -> bool {
        self.0.options.exclude_none
    }

    #[getter]
    fn exclude_computed_fields(&self) -> bool {
        self.0.options.exclude_computed_fields
    }

    #[getter]
    fn round_trip(&self) -> bool {
        self.0.options.round_trip
    }

    #[getter]
    fn serialize_as_any(&self) -> bool {
        self.0.options.serialize_as_any
    }

    #[getter]
    fn polymorphic_serialization(&self) -> Option<bool> {
        self.0.options.polymorphic
    }

    #[getter]
    fn field_name(&self) -> PyResult<&Py<PyString>> {
        self.0.field.as_ref().ok_or_else(|| PyAttributeError::new_err("No attribute named 'field_name'"))
    }

    #[getter]
    fn __dict__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(py);
        for (name, object) in self.0.objects().into_iter().filter(|(_, object)| object.is_some()) {
            dict.set_item(name, object)?;
        }
        dict.set_item("mode", &self.0.mode)?;
        dict.set_item("by_alias", self.0.options.by_alias)?;
        self.0.flags().into_iter().try_for_each(|(name, flag)| dict.set_item(name, flag))?;
        Ok(dict)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut parts = Vec::new();
        for (name, object) in self.0.objects() {
            parts.push(format!("{name}={}", object.into_pyobject(py)?.repr()?));
        }
        parts.push(format!("mode='{}'", self.0.mode.bind(py)));
        for (name, flag) in [("by_alias", self.0.options.by_alias == Some(true))].into_iter().chain(self.0.flags()) {
            parts.push(format!("{name}={}", if flag { "True" } else { "False" }));
        }
        Ok(format!("SerializationInfo({})", parts.join(", ")))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.0.mode)?;
        visit.call(&self.0.field)?;
        self.0.objects().into_iter().try_for_each(|(_, object)| visit.call(object))
    }
}
