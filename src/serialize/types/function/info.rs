//! `SerializationInfo`: what a serializer function is told about the dump.

use pyo3::PyVisit;
use pyo3::exceptions::{PyAttributeError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::cpython::nested_drop::drop_nested;
use crate::once::intern;
use crate::schema::Object;
use crate::serialize::node::Visited;
use crate::serialize::options::Options;
use crate::serialize::state::{Scope, State, keep};

#[pyclass(module = "pydantic_core._pydantic_core", frozen)]
struct SerializationInfo {
    #[pyo3(get)]
    include: Option<Py<PyAny>>,
    #[pyo3(get)]
    exclude: Option<Py<PyAny>>,
    #[pyo3(get)]
    context: Option<Py<PyAny>>,
    #[pyo3(get)]
    mode: Py<PyString>,
    field: Option<Py<PyString>>,
    options: Options,
}

impl Drop for SerializationInfo {
    fn drop(&mut self) {
        if let Some(context) = self.context.take() {
            drop_nested(context);
        }
    }
}

pub fn new<'py>(for_field: bool, scope: &Scope<'_, 'py>, state: &State<'py>) -> PyResult<Object<'py>> {
    let py = state.py;
    if for_field && scope.field.is_none() {
        return Err(PyRuntimeError::new_err(
            "Model field context expected for field serialization info but no model field was found",
        ));
    }
    let usual_mode = if state.options.json { intern!(py, "json") } else { intern!(py, "python") };
    let info = SerializationInfo {
        include: keep(scope.include),
        exclude: keep(scope.exclude),
        context: keep(state.context.as_ref()),
        mode: state.custom_mode.as_ref().unwrap_or(usual_mode).clone().unbind(),
        field: keep(scope.field.filter(|_| for_field)),
        options: state.options,
    };
    Ok(Bound::new(py, info)?.into_any())
}

impl SerializationInfo {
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
    fn mode_is_json(&self) -> bool {
        self.options.json
    }

    #[getter]
    fn by_alias(&self) -> Option<bool> {
        self.options.by_alias
    }

    #[getter]
    fn exclude_unset(&self) -> bool {
        self.options.exclude_unset
    }

    #[getter]
    fn exclude_defaults(&self) -> bool {
        self.options.exclude_defaults
    }

    #[getter]
    fn exclude_none(&self) -> bool {
        self.options.exclude_none
    }

    #[getter]
    fn exclude_computed_fields(&self) -> bool {
        self.options.exclude_computed_fields
    }

    #[getter]
    fn round_trip(&self) -> bool {
        self.options.round_trip
    }

    #[getter]
    fn serialize_as_any(&self) -> bool {
        self.options.serialize_as_any
    }

    #[getter]
    fn polymorphic_serialization(&self) -> Option<bool> {
        self.options.polymorphic
    }

    #[getter]
    fn field_name(&self) -> PyResult<&Py<PyString>> {
        self.field.as_ref().ok_or_else(|| PyAttributeError::new_err("No attribute named 'field_name'"))
    }

    #[getter]
    fn __dict__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let dict = PyDict::new(py);
        for (name, object) in self.objects().into_iter().filter(|(_, object)| object.is_some()) {
            dict.set_item(name, object)?;
        }
        dict.set_item("mode", &self.mode)?;
        dict.set_item("by_alias", self.options.by_alias)?;
        self.flags().into_iter().try_for_each(|(name, flag)| dict.set_item(name, flag))?;
        Ok(dict)
    }

    fn __repr__(&self, py: Python<'_>) -> PyResult<String> {
        let mut parts = Vec::new();
        for (name, object) in self.objects() {
            parts.push(format!("{name}={}", object.into_pyobject(py)?.repr()?));
        }
        parts.push(format!("mode='{}'", self.mode.bind(py)));
        for (name, flag) in [("by_alias", self.options.by_alias == Some(true))].into_iter().chain(self.flags()) {
            parts.push(format!("{name}={}", if flag { "True" } else { "False" }));
        }
        Ok(format!("SerializationInfo({})", parts.join(", ")))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.mode)?;
        visit.call(&self.field)?;
        self.objects().into_iter().try_for_each(|(_, object)| visit.call(object))
    }
}
