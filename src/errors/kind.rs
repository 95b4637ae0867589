//! What went wrong in one place: an error type and its context, worded only when somebody reads it.

use std::borrow::Cow;

use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyString, PyTuple};
use pyo3::{BoundObject, PyTraverseError, PyVisit};

use super::context::{self, substitute};
use super::custom::PydanticCustomError;
use super::exceptions::schema_error;
use super::failure::InputType;
use super::table::{ErrorType, OwnErrorType};
use crate::once::OnceCell;

pub struct ErrorKind(Content);

enum Content {
    /// The tuple has the values of the type's fields in table order. If a user gave the context, that dict follows.
    Known(ErrorType, Option<Py<PyTuple>>),
    Custom(Py<PydanticCustomError>),
}

impl From<ErrorType> for ErrorKind {
    #[inline]
    fn from(error_type: ErrorType) -> Self {
        debug_assert!(error_type.entry().fields.is_empty(), "{error_type:?} needs a context");
        Self(Content::Known(error_type, None))
    }
}

impl ErrorKind {
    /// A built-in type with the values of its context fields, in the table's order.
    #[cold]
    pub fn new<'py>(py: Python<'py>, error_type: ErrorType, values: impl IntoPyObject<'py, Target = PyTuple>) -> Self {
        // Only a lack of memory fails the conversion, and then the error is still worth reporting without context.
        let values = values.into_pyobject(py).ok().map(BoundObject::into_bound);
        debug_assert_eq!(
            values.as_ref().map(|values| values.len()),
            Some(error_type.entry().fields.len()),
            "{error_type:?}"
        );
        Self(Content::Known(error_type, values.filter(|values| !values.is_empty()).map(Bound::unbind)))
    }

    /// One of tamis's own types with the values of its context fields, in the table's order.
    #[cold]
    pub fn own<'py>(
        py: Python<'py>,
        error_type: OwnErrorType,
        values: impl IntoPyObject<'py, Target = PyTuple>,
    ) -> PyResult<Self> {
        Self::own_with_message(py, error_type, None, values)
    }

    /// As [`Self::own`], where the schema may give a message template to use in place of the table's.
    #[cold]
    pub fn own_with_message<'py>(
        py: Python<'py>,
        error_type: OwnErrorType,
        message: Option<&str>,
        values: impl IntoPyObject<'py, Target = PyTuple>,
    ) -> PyResult<Self> {
        let entry = error_type.entry();
        let values = values.into_pyobject(py).map_err(Into::into)?.into_bound();
        debug_assert_eq!(values.len(), entry.fields.len(), "{error_type:?}");
        let context = entry.fields.iter().map(|field| field.name).zip(values).into_py_dict(py)?;
        let template = message.unwrap_or(entry.python_message);
        let error = PydanticCustomError::new(entry.name.to_owned(), template.to_owned(), Some(context));
        Ok(Self::custom(Py::new(py, error)?))
    }

    pub fn custom(error: Py<PydanticCustomError>) -> Self {
        Self(Content::Custom(error))
    }

    /// A built-in type as a user names it, with a context that is checked here.
    pub fn known(name: &str, context: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let error_type = ErrorType::from_name(name)
            .filter(ErrorType::exists)
            .ok_or_else(|| PyKeyError::new_err(format!("Invalid error type: '{name}'")))?;
        Ok(Self(Content::Known(error_type, context::read(error_type, context)?.map(Bound::unbind))))
    }

    /// The error that a schema's `custom_error_type`, `custom_error_message` and `custom_error_context` describe.
    pub fn from_type(
        py: Python<'_>,
        name: &str,
        message: Option<&str>,
        context: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Self> {
        match (ErrorType::from_name(name).filter(ErrorType::exists), message) {
            (Some(_), None) => Self::known(name, context),
            (Some(_), Some(_)) => Err(schema_error(
                "custom_error_message should not be provided if 'custom_error_type' matches a known error",
            )),
            (None, None) => Err(PyKeyError::new_err("custom_error_message")),
            (None, Some(message)) => {
                let error = PydanticCustomError::new(name.to_owned(), message.to_owned(), context.cloned());
                Ok(Self::custom(Py::new(py, error)?))
            }
        }
    }

    pub fn clone_ref(&self, py: Python<'_>) -> Self {
        Self(match &self.0 {
            Content::Known(error_type, values) => {
                Content::Known(*error_type, values.as_ref().map(|values| values.clone_ref(py)))
            }
            Content::Custom(error) => Content::Custom(error.clone_ref(py)),
        })
    }

    /// `None` for a custom error.
    #[inline]
    pub fn error_type(&self) -> Option<ErrorType> {
        match self.0 {
            Content::Known(error_type, _) => Some(error_type),
            Content::Custom(_) => None,
        }
    }

    pub fn as_custom(&self) -> Option<&PydanticCustomError> {
        match &self.0 {
            Content::Known(..) => None,
            Content::Custom(error) => Some(error.get()),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        match &self.0 {
            Content::Known(_, values) => visit.call(values),
            Content::Custom(error) => visit.call(error),
        }
    }

    /// The `type` of the error, such as `int_parsing`.
    pub fn name(&self) -> &str {
        match &self.0 {
            Content::Known(error_type, _) => error_type.name(),
            Content::Custom(error) => &error.get().error_type,
        }
    }

    pub fn template(&self, input_type: InputType) -> &str {
        match &self.0 {
            Content::Known(error_type, _) => match error_type.entry().json_message {
                Some(message) if input_type != InputType::Python => message,
                _ => error_type.entry().python_message,
            },
            Content::Custom(error) => &error.get().message_template,
        }
    }

    pub fn message(&self, py: Python<'_>, input_type: InputType) -> PyResult<Cow<'_, str>> {
        let mut message = Cow::Borrowed(self.template(input_type));
        match &self.0 {
            Content::Known(_, None) => {}
            Content::Known(error_type, Some(values)) => {
                let mut text = String::new();
                for (field, value) in error_type.entry().fields.iter().zip(values.bind(py).iter_borrowed()) {
                    text.clear();
                    field.holds.write(&value, &mut text)?;
                    message = substitute(&message, field.name, &text).into();
                    if field.holds.is_count() {
                        message = substitute(&message, "expected_plural", if text == "1" { "" } else { "s" }).into();
                    }
                }
            }
            Content::Custom(error) => message = error.get().message(py)?.into(),
        }
        Ok(message)
    }

    pub fn has_context(&self) -> bool {
        match &self.0 {
            Content::Known(_, values) => values.is_some(),
            Content::Custom(error) => error.get().context.is_some(),
        }
    }

    /// A fresh `ctx` dict, if the error has one.
    pub fn context<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        match &self.0 {
            Content::Known(_, None) => Ok(None),
            Content::Known(error_type, Some(values)) => {
                let context = PyDict::new(py);
                let mut values = values.bind(py).iter_borrowed();
                for (name, value) in field_names(py, *error_type).iter().zip(&mut values) {
                    context.set_item(name, value)?;
                }
                if let Some(given) = values.next() {
                    context.update(given.cast::<PyDict>()?.as_mapping())?;
                }
                Ok(Some(context))
            }
            Content::Custom(error) => error.get().context.as_ref().map(|context| context.bind(py).copy()).transpose(),
        }
    }

    /// What a validator function raised, for `value_error` and `assertion_error`.
    pub fn raised<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyAny>> {
        match &self.0 {
            Content::Known(ErrorType::ValueError | ErrorType::AssertionError, Some(values)) => {
                values.bind(py).get_item(0).ok()
            }
            _ => None,
        }
    }
}

fn field_names(py: Python<'_>, error_type: ErrorType) -> &'static [Py<PyString>] {
    static NAMES: [OnceCell<Box<[Py<PyString>]>>; ErrorType::ALL.len()] =
        [const { OnceCell::new() }; ErrorType::ALL.len()];
    NAMES[error_type as usize].get_or_init(|| {
        error_type.entry().fields.iter().map(|field| PyString::intern(py, field.name).unbind()).collect()
    })
}
