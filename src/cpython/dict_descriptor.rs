//! On CPython 3.12, a `__dict__` that is made for an array of values gets a table of its own.
//!
//! CPython would keep the values in the array and share the class's keys, but the interpreter cannot specialize reads
//! from such a dict, and they take three times as long. pydantic asks for `__dict__` in every assignment.

use std::ffi::{c_int, c_void};
use std::ptr::null_mut;

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyType};

use super::classes::{lookup, namespace};
use super::containers::{DictItems, new_dict};
use super::objects::own_dict;
use super::shared_keys::has_array_only;
use crate::once::intern;

struct Definition(ffi::PyGetSetDef);

// SAFETY: it is never written to.
unsafe impl Sync for Definition {}

static DEFINITION: Definition = Definition(ffi::PyGetSetDef {
    name: c"__dict__".as_ptr(),
    get: Some(get),
    set: Some(set),
    doc: c"dictionary for instance variables".as_ptr(),
    closure: null_mut(),
});

fn unshared_dict<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
    if !has_array_only(object) {
        return own_dict(object);
    }
    // No Python code runs from here on: the keys are exact strings, and no value loses its last reference.
    let (shared, unshared) = (own_dict(object)?, new_dict(object.py())?);
    for entry in DictItems::new(&shared) {
        let (name, value) = entry?;
        unshared.set_item(name, value)?;
    }
    // SAFETY: both objects are live.
    let status = unsafe { ffi::PyObject_GenericSetDict(object.as_ptr(), unshared.as_ptr(), null_mut()) };
    if status == 0 { Ok(unshared) } else { Err(PyErr::fetch(object.py())) }
}

unsafe extern "C" fn get(object: *mut PyObject, _: *mut c_void) -> *mut PyObject {
    // SAFETY: CPython calls a getter attached, with a live object.
    let object = unsafe { Borrowed::from_ptr(Python::assume_attached(), object) };
    unshared_dict(&object).map_or_else(
        |error| {
            error.restore(object.py());
            null_mut()
        },
        Bound::into_ptr,
    )
}

/// The setter of the descriptor that ours replaced. Every class made by a `class` statement has the same one.
static ORIGINAL_SETTER: std::sync::OnceLock<ffi::setter> = std::sync::OnceLock::new();

unsafe extern "C" fn set(object: *mut PyObject, value: *mut PyObject, closure: *mut c_void) -> c_int {
    // SAFETY: the arguments are CPython's own, and no descriptor is installed before the setter is stored.
    unsafe { ORIGINAL_SETTER.get().unwrap_unchecked()(object, value, closure) }
}

/// Puts our descriptor in the place of the `__dict__` that `class` has or inherits, if a `class` statement made that.
pub(super) fn install(class: &Bound<'_, PyType>) -> PyResult<()> {
    let (py, name) = (class.py(), intern!(class.py(), "__dict__"));
    let Some(old) = lookup(class, name).filter(|old| old.get_type_ptr() == &raw mut ffi::PyGetSetDescr_Type) else {
        return Ok(());
    };
    // SAFETY: it is a getset descriptor, which keeps its owner and its definition alive. `type` refuses to set this
    // name, so the owner's dict is written to directly, and the caches are told.
    unsafe {
        let descriptor = old.as_ptr().cast::<ffi::PyGetSetDescrObject>();
        let (owner, definition) = ((*descriptor).d_common.d_type, (*descriptor).d_getset);
        let is_replaceable = !std::ptr::eq(definition, &DEFINITION.0)
            && ffi::PyType_HasFeature(owner, ffi::Py_TPFLAGS_MANAGED_DICT) != 0
            && ffi::PyType_HasFeature(owner, ffi::Py_TPFLAGS_IMMUTABLETYPE) == 0;
        let Some(setter) = (*definition).set.filter(|_| is_replaceable) else { return Ok(()) };
        if *ORIGINAL_SETTER.get_or_init(|| setter) as usize != setter as usize {
            return Ok(());
        }
        let Some(attributes) = namespace(&PyType::from_borrowed_type_ptr(py, owner)) else { return Ok(()) };
        let new = ffi::PyDescr_NewGetSet(owner, std::ptr::from_ref(&DEFINITION.0).cast_mut());
        attributes.set_item(name, Bound::from_owned_ptr_or_err(py, new)?)?;
        ffi::PyType_Modified(owner);
    }
    Ok(())
}
