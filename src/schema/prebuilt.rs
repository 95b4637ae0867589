//! Reuse of the validator or serializer that a finished class already has.

use pyo3::prelude::*;
use pyo3::types::PyType;

use super::keys::{get, key};
use super::reader::{Reader, Scope};
use super::*;
use crate::errors::is_fatal;
use crate::once::intern;
use crate::quirks::Quirk;

/// Given the value of a class's own `__pydantic_validator__` or `__pydantic_serializer__`, gives the object to
/// reuse, or `None` if the schema must be built afresh.
pub type FindPrebuilt = for<'py> fn(Object<'py>) -> PyResult<Option<Object<'py>>>;

pub struct Prebuilt<'py> {
    pub class: Bound<'py, PyType>,
    /// What [`FindPrebuilt`] gave.
    pub object: Object<'py>,
    /// The config's `polymorphic_serialization`.
    pub polymorphic: bool,
}

impl<'py> Reader<'py> {
    pub(super) fn prebuilt(&self, keys: &Keys<'py>, scope: &Scope<'py>) -> PyResult<Option<Node<'py>>> {
        if self.is_at_root() && Quirk::RootIsNeverReused.applies() {
            return Ok(None);
        }
        match self.finished(keys) {
            Ok(Some((class, object))) => {
                let polymorphic = self.polymorphic(scope)?;
                Ok(Some(Node::Prebuilt(Box::new(Prebuilt { class, object, polymorphic }))))
            }
            Err(error) if is_fatal(keys.py(), &error) => Err(error),
            _ => Ok(None),
        }
    }

    pub(super) fn polymorphic(&self, scope: &Scope<'py>) -> PyResult<bool> {
        Ok(!self.validating() && get!(scope.config, "polymorphic_serialization").unwrap_or(false))
    }

    fn finished(&self, keys: &Keys<'py>) -> PyResult<Option<(Bound<'py, PyType>, Object<'py>)>> {
        let py = keys.py();
        let Some(find) = self.find_prebuilt else { return Ok(None) };
        let class: Bound<'py, PyType> = keys.need(key!(keys, "cls"))?;
        // The class's own namespace: what it inherits was built for its parent.
        let namespace = class.getattr(intern!(py, "__dict__"))?;
        let complete = intern!(py, "__pydantic_complete__");
        if !namespace.contains(complete)? || !namespace.get_item(complete)?.extract::<bool>()? {
            return Ok(None);
        }
        let attribute = match self.purpose {
            Purpose::Validate => intern!(py, "__pydantic_validator__"),
            Purpose::Serialize => intern!(py, "__pydantic_serializer__"),
        };
        Ok(find(namespace.get_item(attribute)?)?.map(|object| (class, object)))
    }
}
