//! Making a `uuid.UUID` without running its `__init__`. The portable twin sets the two attributes by name.

use pyo3::prelude::*;
use pyo3::types::PyType;

use super::classes::lookup;
use super::objects::{force_attribute, new_instance};
use super::slots::{member_slot, swap_slot};
use crate::once::{OnceCell, intern};

struct UuidClass {
    class: Py<PyType>,
    /// `SafeUUID.unknown` and `SafeUUID.safe`.
    safety: [Py<PyAny>; 2],
    /// The offsets of the slots `int` and `is_safe`.
    slots: Option<(usize, usize)>,
}

impl UuidClass {
    #[inline]
    fn get(py: Python<'_>) -> PyResult<&'static Self> {
        static CLASS: OnceCell<UuidClass> = OnceCell::new();
        CLASS.get_or_try_init(|| Self::find(py))
    }

    fn find(py: Python<'_>) -> PyResult<Self> {
        let (class, safety) = (crate::lazy::uuid(py)?, crate::lazy::safe_uuid(py)?);
        let offset = |name| {
            let (owner, offset) = member_slot(&lookup(class, name)?)?;
            (owner == class.as_type_ptr() && !super::portable()).then_some(offset)
        };
        Ok(Self {
            class: class.clone().unbind(),
            safety: [safety.getattr("unknown")?.unbind(), safety.getattr("safe")?.unbind()],
            slots: offset(intern!(py, "int")).zip(offset(intern!(py, "is_safe"))),
        })
    }
}

pub(super) fn has_known_slots(py: Python<'_>) -> PyResult<bool> {
    Ok(UuidClass::get(py)?.slots.is_some())
}

#[inline]
pub fn new_uuid(py: Python<'_>, value: u128, is_safe: bool) -> PyResult<Bound<'_, PyAny>> {
    let UuidClass { class, safety, slots } = UuidClass::get(py)?;
    let (int, safety) = (value.into_pyobject(py)?.into_any(), safety[usize::from(is_safe)].bind(py));
    let object = new_instance(class.bind(py))?;
    match slots.filter(|_| object.is_exact_instance(class.bind(py))) {
        // SAFETY: both offsets are of object slots of the instance's class, and no other thread knows it.
        Some((int_slot, safety_slot)) => unsafe {
            swap_slot(&object, int_slot, Some(int));
            swap_slot(&object, safety_slot, Some(safety.clone()));
        },
        None => {
            force_attribute(&object, intern!(py, "int"), &int)?;
            force_attribute(&object, intern!(py, "is_safe"), safety)?;
        }
    }
    Ok(object)
}
