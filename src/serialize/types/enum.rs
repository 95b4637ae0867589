//! `enum`.

use pyo3::prelude::*;
use pyo3::types::PyType;

use crate::cpython::classes::class_attribute;
use crate::cpython::containers::has_type;
use crate::lazy;
use crate::once::intern;
use crate::schema::Object;
use crate::serialize::class_cache::ClassCache;
use crate::serialize::error::Outcome;
use crate::serialize::node::{Node, mismatch};
use crate::serialize::output::Output;
use crate::serialize::state::{Scope, State};

pub struct Enum {
    pub class: Py<PyType>,
    /// A scalar, or `Any`.
    pub values: Node,
}

impl Enum {
    #[inline]
    pub fn accepts(&self, value: &Object<'_>) -> bool {
        has_type(value, &self.class)
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if !self.accepts(value) {
            mismatch::<O>(&"enum", value, scope, state)
        } else if state.is_json::<O>() {
            self.values.dump::<O>(&enum_value(value)?, scope, state)
        } else {
            O::write_object(value.clone(), state)
        }
    }
}

/// `member.value`. Unless the class redefines that property, this skips its two Python-level calls.
#[inline]
pub fn enum_value<'py>(member: &Object<'py>) -> PyResult<Object<'py>> {
    static HAS_STANDARD_VALUE: ClassCache = ClassCache::new();
    let py = member.py();
    let name = intern!(py, "value");
    let entry = HAS_STANDARD_VALUE.entry(member);
    let is_standard = match entry.get() {
        Some(known) => known != 0,
        None => {
            let found = class_attribute(&member.get_type(), name).zip(class_attribute(lazy::enum_base(py)?, name));
            let is_standard = found.is_some_and(|(own, standard)| own.is(&standard));
            entry.set(is_standard.into());
            is_standard
        }
    };
    member.getattr(if is_standard { intern!(py, "_value_") } else { name })
}
