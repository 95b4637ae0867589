//! `SchemaValidator`: the entry points.

use jiter::{PartialMode, StringCacheMode};
use pyo3::exceptions::PyValueError;

use super::build::Compiled;
use super::error_collector;
use super::prelude::*;
use super::state::{CallOptions, Overrides};
use super::types::definitions;
use super::types::json::{JsonText, validate_document};
use crate::errors::{Report, is_fatal, safe_repr};
use crate::input::json::Document;
use crate::once::OnceCell;
use crate::schema::{ErrorDisplay, Extra, Purpose, ValidatorConfig};
use crate::values::PySome;

/// Validates Python objects, JSON and mappings of strings against a core schema.
#[pyclass(frozen, module = "pydantic_core._pydantic_core")]
pub struct SchemaValidator {
    pub(super) compiled: Compiled,
    is_reusable: bool,
    /// The config's title, or else the root's name.
    title: Option<Py<PyAny>>,
    name: OnceCell<Py<PyString>>,
    display: ErrorDisplay,
    /// Kept for pickling.
    schema: Py<PyAny>,
    config: Option<Py<PyDict>>,
}

impl<'py> FromPyObject<'_, 'py> for Extra {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let name = object.cast::<PyString>()?;
        let name = name.to_str()?;
        Self::parse(name).ok_or_else(|| PyValueError::new_err(format!("SchemaError: Invalid extra_behavior: `{name}`")))
    }
}

fn find_prebuilt(found: Bound<'_, PyAny>) -> PyResult<Option<Bound<'_, PyAny>>> {
    let py = found.py();
    // pydantic's plugins wrap the validator.
    let wrapped = if found.is_instance_of::<SchemaValidator>() {
        found
    } else {
        found.getattr(intern!(py, "__pydantic_schema_validator__"))?
    };
    Ok(wrapped.cast::<SchemaValidator>()?.get().is_reusable.then_some(wrapped))
}

#[pymethods]
#[allow(clippy::too_many_arguments)]
impl SchemaValidator {
    #[new]
    #[pyo3(signature = (schema, config=None, _use_prebuilt=true))]
    pub fn new(schema: &Bound<'_, PyAny>, config: Option<&Bound<'_, PyDict>>, _use_prebuilt: bool) -> PyResult<Self> {
        let py = schema.py();
        let reuse = _use_prebuilt.then_some(find_prebuilt as schema::FindPrebuilt);
        // Reading and building each stop at their own first error. pydantic-core reports the schema's first.
        let first_error = |error| match is_fatal(py, &error) {
            true => error,
            false => schema::read_inspecting(schema, config, Purpose::Validate, (reuse, Some(super::build::inspect)))
                .err()
                .unwrap_or(error),
        };
        let tree = schema::read(schema, config, Purpose::Validate, reuse).map_err(first_error)?;
        let settings = ValidatorConfig::read(py, config)?;
        let compiled =
            Compiled::new(py, &tree, settings.cache_strings.unwrap_or(StringCacheMode::All)).map_err(first_error)?;
        Ok(Self {
            compiled,
            is_reusable: definitions::is_reusable(&tree),
            title: settings.title.map(Bound::unbind),
            name: OnceCell::new(),
            display: settings.display,
            schema: schema.clone().unbind(),
            config: config.filter(|config| !config.is_empty()).map(|config| config.clone().unbind()),
        })
    }

    #[getter]
    fn title(&self, py: Python<'_>) -> Py<PyAny> {
        self.title.as_ref().map_or_else(|| self.name(py).into_any(), |title| title.clone_ref(py))
    }

    /// Validates a Python object.
    #[pyo3(signature = (input, *, strict=None, extra=None, from_attributes=None, context=None, self_instance=None,
        allow_partial=PartialMode::Off, by_alias=None, by_name=None))]
    fn validate_python<'py>(
        slf: &Bound<'py, Self>,
        input: &Bound<'py, PyAny>,
        strict: Option<bool>,
        extra: Option<Extra>,
        from_attributes: Option<bool>,
        context: Option<&Bound<'py, PyAny>>,
        self_instance: Option<&Bound<'py, PyAny>>,
        allow_partial: PartialMode,
        by_alias: Option<bool>,
        by_name: Option<bool>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let overrides = Overrides { strict, extra, from_attributes, by_alias, by_name };
        let options = CallOptions { overrides, context, self_instance, partial: allow_partial };
        Self::validate_object(slf, input, &options)
            .map_err(|error| slf.get().raise(input.py(), error, InputType::Python))
    }

    /// Whether `validate_python` would succeed.
    #[pyo3(signature = (input, *, strict=None, extra=None, from_attributes=None, context=None, self_instance=None,
        by_alias=None, by_name=None))]
    fn isinstance_python<'py>(
        slf: &Bound<'py, Self>,
        input: &Bound<'py, PyAny>,
        strict: Option<bool>,
        extra: Option<Extra>,
        from_attributes: Option<bool>,
        context: Option<&Bound<'py, PyAny>>,
        self_instance: Option<&Bound<'py, PyAny>>,
        by_alias: Option<bool>,
        by_name: Option<bool>,
    ) -> PyResult<bool> {
        let overrides = Overrides { strict, extra, from_attributes, by_alias, by_name };
        match Self::validate_object(slf, input, &CallOptions { self_instance, ..CallOptions::new(overrides, context) })
        {
            Ok(_) => Ok(true),
            Err(error) if error_collector::is_invalid(&error) => Ok(false),
            Err(error) => Err(slf.get().raise(input.py(), error, InputType::Python)),
        }
    }

    /// Validates a JSON document, given as `str`, `bytes` or `bytearray`.
    #[pyo3(signature = (input, *, strict=None, extra=None, context=None, self_instance=None,
        allow_partial=PartialMode::Off, by_alias=None, by_name=None))]
    fn validate_json<'py>(
        slf: &Bound<'py, Self>,
        input: &Bound<'py, PyAny>,
        strict: Option<bool>,
        extra: Option<Extra>,
        context: Option<&Bound<'py, PyAny>>,
        self_instance: Option<&Bound<'py, PyAny>>,
        allow_partial: PartialMode,
        by_alias: Option<bool>,
        by_name: Option<bool>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = input.py();
        let overrides = Overrides { strict, extra, from_attributes: None, by_alias, by_name };
        let options = CallOptions { overrides, context, self_instance, partial: allow_partial };
        let result = JsonText::of(input).and_then(|source| Self::validate_source(slf, &source, &options));
        result.map_err(|error| slf.get().raise(py, error, InputType::Json))
    }

    /// Validates a string, or nested dicts of strings, reading each as it would be read from JSON.
    #[pyo3(signature = (input, *, strict=None, extra=None, context=None, allow_partial=PartialMode::Off,
        by_alias=None, by_name=None))]
    fn validate_strings<'py>(
        slf: &Bound<'py, Self>,
        input: &Bound<'py, PyAny>,
        strict: Option<bool>,
        extra: Option<Extra>,
        context: Option<&Bound<'py, PyAny>>,
        allow_partial: PartialMode,
        by_alias: Option<bool>,
        by_name: Option<bool>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let overrides = Overrides { strict, extra, from_attributes: None, by_alias, by_name };
        let options = CallOptions { partial: allow_partial, ..CallOptions::new(overrides, context) };
        let result = Self::run(slf, input, InputType::String, &options, |root, state| {
            root.validate(super::fields::strings_item(input.clone())?.input(), state)
        });
        result.map_err(|error| slf.get().raise(input.py(), error, InputType::String))
    }

    /// Validates a new value for one field of `obj`, and sets it.
    #[pyo3(signature = (obj, field_name, field_value, *, strict=None, extra=None, from_attributes=None, context=None,
        by_alias=None, by_name=None))]
    fn validate_assignment<'py>(
        slf: &Bound<'py, Self>,
        obj: &Bound<'py, PyAny>,
        field_name: &Bound<'py, PyString>,
        field_value: &Bound<'py, PyAny>,
        strict: Option<bool>,
        extra: Option<Extra>,
        from_attributes: Option<bool>,
        context: Option<&Bound<'py, PyAny>>,
        by_alias: Option<bool>,
        by_name: Option<bool>,
    ) -> PyResult<Bound<'py, PyAny>> {
        field_name.to_str()?;
        let options = CallOptions::new(Overrides { strict, extra, from_attributes, by_alias, by_name }, context);
        let (py, no_document) = (obj.py(), Document::default());
        let mut state = State::new(py, slf.as_unbound(), &no_document, InputType::Python, &options);
        state.field_name = Some(field_name.as_unbound());
        let assignment = Assignment { name: field_name, value: field_value };
        let result = slf.get().compiled.root.validate_assignment(obj, assignment, &mut state);
        result.map_err(|error| {
            slf.get().raise(py, state.finalize_errors(error, Input::Python(field_value)), InputType::Python)
        })
    }

    /// The schema's default in a `Some`, or `None` if it has none.
    #[pyo3(signature = (*, strict=None, context=None))]
    fn get_default_value<'py>(
        slf: &Bound<'py, Self>,
        py: Python<'py>,
        strict: Option<bool>,
        context: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Option<PySome>> {
        let options = CallOptions::new(Overrides { strict, ..Overrides::default() }, context);
        let result = Self::run(slf, py.None().bind(py), InputType::Python, &options, |root, state| {
            root.inner.default_value(state)
        });
        let default = result.map_err(|error| slf.get().raise(py, error, InputType::Python))?;
        Ok(default.map(|default| PySome::new(default.unbind())))
    }

    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        let Self { schema, config, .. } = slf.get();
        // A class's own validator may be the very one that is being unpickled, so nothing is reused.
        (slf.get_type(), (schema, config, false)).into_pyobject(slf.py())
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        format!("SchemaValidator(title={})", safe_repr(self.title(py).bind(py)))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        self.compiled.traverse(&visit)?;
        visit.call(&self.title)?;
        visit.call(&self.schema)?;
        visit.call(&self.config)
    }
}

impl SchemaValidator {
    /// Validates a document. Its errors are complete, and one that is malformed gives a `json_invalid` line.
    #[inline]
    pub fn validate_json_bytes<'py>(
        slf: &Bound<'py, Self>,
        bytes: &[u8],
        options: &CallOptions<'_, 'py>,
    ) -> Outcome<'py> {
        Self::validate_source(slf, &JsonText::bare(bytes), options)
    }

    pub fn report(&self, py: Python<'_>, input_type: InputType) -> Report {
        let title = match self.title.as_ref().map(|title| title.bind(py)) {
            None => self.name(py),
            Some(title) => title.cast().cloned().unwrap_or_else(|_| PyString::new(py, &safe_repr(title))).unbind(),
        };
        Report { title, input_type, hide_input: self.display.hide_input, with_cause: self.display.with_cause }
    }

    fn name(&self, py: Python<'_>) -> Py<PyString> {
        let work_out = || PyString::new(py, &Namer::new(self).late(&self.compiled.root)).unbind();
        self.name.get_or_init(work_out).clone_ref(py)
    }

    #[cold]
    fn raise(&self, py: Python<'_>, error: ValError, input_type: InputType) -> PyErr {
        error.into_py_err(py, self.report(py, input_type))
    }

    #[inline(always)]
    fn run<'py, T>(
        slf: &Bound<'py, Self>,
        input: &Bound<'py, PyAny>,
        input_type: InputType,
        options: &CallOptions<'_, 'py>,
        work: impl for<'a> FnOnce(&'a Validator, &mut State<'a, 'py>) -> ValResult<T>,
    ) -> ValResult<T> {
        let no_document = Document::default();
        let mut state = State::new(input.py(), slf.as_unbound(), &no_document, input_type, options);
        work(&slf.get().compiled.root, &mut state).map_err(|error| state.finalize_errors(error, Input::Python(input)))
    }

    #[inline]
    fn validate_object<'py>(
        slf: &Bound<'py, Self>,
        input: &Bound<'py, PyAny>,
        options: &CallOptions<'_, 'py>,
    ) -> Outcome<'py> {
        Self::run(slf, input, InputType::Python, options, |root, state| root.validate(Input::Python(input), state))
    }

    fn validate_source<'py>(
        slf: &Bound<'py, Self>,
        source: &JsonText<'_, 'py>,
        options: &CallOptions<'_, 'py>,
    ) -> Outcome<'py> {
        let py = slf.py();
        source.read(py, options.partial, |document| {
            let mut state = State::new(py, slf.as_unbound(), document, InputType::Json, options);
            validate_document(&slf.get().compiled.root, &mut state)
        })
    }
}
