//! The names of validators, which are worked out only when an error or a title needs one.

use super::SchemaValidator;
use super::prelude::*;
use crate::cpython::stack::with_room_for_step;
use crate::errors::printable_repr;

/// Works out names such as `list[int]`, which show in error titles and in the locations of union errors.
///
/// pydantic-core names most validators while it builds them, and writes `...` for a reference to a definition that it
/// has not built yet. Lists, deques and union labels are named late, when every definition is known. We copy both.
pub struct Namer<'a> {
    owner: &'a SchemaValidator,
    /// Whether only validators that are named on demand lie above this one.
    is_late: bool,
    /// The table entries being named.
    open: Vec<usize>,
}

impl<'a> Namer<'a> {
    pub fn new(owner: &'a SchemaValidator) -> Self {
        Self { owner, is_late: true, open: Vec::new() }
    }

    /// The name of a part of a validator that is named on demand.
    pub fn late(&mut self, validator: &Validator) -> String {
        with_room_for_step(|| validator.inner.name(self))
    }

    pub fn of(&mut self, validator: &Validator) -> String {
        let was_late = std::mem::replace(&mut self.is_late, false);
        let name = self.late(validator);
        self.is_late = was_late;
        name
    }

    pub fn join<'v>(&mut self, validators: impl IntoIterator<Item = &'v Validator>, separator: &str) -> String {
        validators.into_iter().map(|validator| self.of(validator)).collect::<Vec<_>>().join(separator)
    }

    pub fn eager_entry(&mut self, index: usize) -> String {
        self.of(&self.owner.compiled.table[index])
    }

    pub fn entry(&mut self, index: usize, was_built: bool) -> String {
        if !(was_built || self.is_late) || self.open.contains(&index) {
            return "...".to_owned();
        }
        self.open.push(index);
        let name = self.late(&self.owner.compiled.table[index]);
        self.open.pop();
        name
    }
}

pub fn function_name(function: &Bound<'_, PyAny>) -> PyResult<Box<str>> {
    Ok(match function.getattr_opt(intern!(function.py(), "__name__"))? {
        Some(name) => name.extract::<String>()?.into(),
        None => printable_repr(function)?.into(),
    })
}

/// What errors call a class.
pub fn class_label(class: &Bound<'_, PyAny>, given: Option<&String>) -> PyResult<String> {
    match (given, class.cast::<PyType>()) {
        (Some(given), _) => Ok(given.clone()),
        (None, Ok(class)) => Ok(class.qualname()?.to_string()),
        (None, Err(_)) => printable_repr(class),
    }
}

/// A name to keep. It is a plain string, which the collector need not know of, and has no lone surrogate.
pub fn plain_name(name: &Bound<'_, PyString>) -> PyResult<Py<PyString>> {
    let text = crate::cpython::strings::text(name)?;
    Ok(exact(name).cloned().unwrap_or_else(|| PyString::new(name.py(), text)).unbind())
}
