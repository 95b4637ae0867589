//! Looking at a class's attributes without running its descriptors or its metaclass.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyType};

use crate::once::intern;

/// A class's own or inherited attribute.
pub fn lookup<'py>(class: &Bound<'py, PyType>, name: &Bound<'py, PyString>) -> Option<Bound<'py, PyAny>> {
    #[cfg(known_layout)]
    if !super::portable() {
        return cached_lookup(class, name);
    }
    // SAFETY: a live class has its method resolution order, a tuple of classes, or null while it is being made.
    let bases = unsafe { Bound::from_borrowed_ptr_or_opt(class.py(), (*class.as_type_ptr()).tp_mro) }?;
    bases.try_iter().ok()?.find_map(|base| namespace(base.ok()?.cast().ok()?)?.get_item(name).ok()?)
}

/// [`lookup`] through the interpreter's own cache, which has no public function.
#[cfg(known_layout)]
#[inline]
fn cached_lookup<'py>(class: &Bound<'py, PyType>, name: &Bound<'py, PyString>) -> Option<Bound<'py, PyAny>> {
    unsafe extern "C" {
        #[cfg_attr(Py_3_13, link_name = "_PyType_LookupRef")]
        fn _PyType_Lookup(class: *mut ffi::PyTypeObject, name: *mut ffi::PyObject) -> *mut ffi::PyObject;
    }
    // SAFETY: both are live, and the call sets no exception. Its result is owned from 3.13, and borrowed before.
    unsafe {
        let found = _PyType_Lookup(class.as_type_ptr(), name.as_ptr());
        if cfg!(Py_3_13) {
            Bound::from_owned_ptr_or_opt(class.py(), found)
        } else {
            Bound::from_borrowed_ptr_or_opt(class.py(), found)
        }
    }
}

/// The dict behind a class's `__dict__`.
pub(super) fn namespace<'py>(class: &Bound<'py, PyType>) -> Option<Bound<'py, PyDict>> {
    // SAFETY: the class is live, and so is its dict. The function gives a new reference, and the field none.
    unsafe {
        #[cfg(Py_3_12)]
        let dict = Bound::from_owned_ptr_or_opt(class.py(), ffi::PyType_GetDict(class.as_type_ptr()));
        #[cfg(not(Py_3_12))]
        let dict = Bound::from_borrowed_ptr_or_opt(class.py(), (*class.as_type_ptr()).tp_dict);
        dict?.cast_into().ok()
    }
}

/// Whether it is certain, without a walk over its bases, that a class neither has nor inherits an attribute.
pub fn surely_lacks<'py>(class: &Bound<'py, PyType>, name: &Bound<'py, PyString>) -> bool {
    !super::portable() && lookup(class, name).is_none()
}

/// A class's own or inherited attribute, if that is quick to find. `None` also means: ask in the ordinary way.
#[inline]
pub fn class_attribute<'py>(class: &Bound<'py, PyType>, name: &Bound<'py, PyString>) -> Option<Bound<'py, PyAny>> {
    if super::portable() { None } else { lookup(class, name) }
}

/// Whether `name` is a property or a slot of the class, which would come between an instance and its own attribute.
pub fn has_data_descriptor<'py>(class: &Bound<'py, PyType>, name: &Bound<'py, PyString>) -> bool {
    // SAFETY: a live object's type is live.
    lookup(class, name).is_some_and(|found| unsafe { (*found.get_type_ptr()).tp_descr_set.is_some() })
}

/// Whether `class` has the very attribute `name` that `owner` has.
fn inherits<'py>(class: &Bound<'py, PyType>, owner: &Bound<'py, PyType>, name: &Bound<'py, PyString>) -> bool {
    lookup(class, name).zip(lookup(owner, name)).is_some_and(|(found, original)| found.is(original))
}

/// Whether the class is written in Python, and `isinstance` asks nothing of its metaclass.
pub fn has_ordinary_instance_check(class: &Bound<'_, PyType>) -> bool {
    let py = class.py();
    // SAFETY: the class is live.
    let is_built_in = unsafe { ffi::PyType_HasFeature(class.as_type_ptr(), ffi::Py_TPFLAGS_IMMUTABLETYPE) } != 0;
    !is_built_in && inherits(&class.get_type(), &py.get_type::<PyType>(), intern!(py, "__instancecheck__"))
}

/// Whether the object's type is `class` or inherits from it.
#[inline]
pub fn is_of_subclass(object: &Bound<'_, PyAny>, class: &Py<PyType>) -> bool {
    // SAFETY: both types are live.
    unsafe { ffi::PyType_IsSubtype(object.get_type_ptr(), class.as_ptr().cast()) != 0 }
}

/// Whether the `__class__` of this class's instances, which `isinstance` believes, is the class itself.
pub fn reports_own_class(class: &Bound<'_, PyType>) -> bool {
    let (py, object) = (class.py(), class.py().get_type::<PyAny>());
    // SAFETY: both classes are live, and only their slots' addresses are read.
    let getter = |class: &Bound<'_, PyType>| unsafe { (*class.as_type_ptr()).tp_getattro }.map(|get| get as usize);
    inherits(class, &object, intern!(py, "__class__"))
        && (getter(class) == getter(&object) || inherits(class, &object, intern!(py, "__getattribute__")))
}

/// A number that changes whenever the class or one of its bases does. 0 says nothing.
#[inline(always)]
pub fn version(class: &Py<PyType>) -> u32 {
    // SAFETY: the class is live.
    unsafe { version_tag(class.as_ptr().cast()) }
}

/// The [`version`] of the object's class, without a write to the class's reference count.
#[inline(always)]
pub fn version_of_class_of(object: &Bound<'_, PyAny>) -> u32 {
    // SAFETY: a live object's type is live.
    unsafe { version_tag(object.get_type_ptr()) }
}

/// # Safety
/// `class` must be a live type object.
#[inline(always)]
unsafe fn version_tag(class: *mut ffi::PyTypeObject) -> u32 {
    // SAFETY: by the contract. CPython itself accesses the tag atomically where there is no GIL.
    let tag = unsafe { std::sync::atomic::AtomicU32::from_ptr(&raw mut (*class).tp_version_tag) };
    tag.load(std::sync::atomic::Ordering::Relaxed)
}

/// The class's [`version`], which is given one if it has none.
pub fn assign_version(class: &Bound<'_, PyType>) -> u32 {
    // Any look-up in the interpreter's cache does that, and `type` itself makes one before it gives up.
    let name = intern!(class.py(), "__tamis_no_such_attribute__");
    if !super::portable() {
        lookup(class, name);
    // SAFETY: only a slot of a static type is read.
    } else if let Some(get) = unsafe { ffi::PyType_Type.tp_getattro } {
        // SAFETY: the slot takes a class and a name, and returns a new reference, or null with an exception set.
        drop(unsafe { Bound::from_owned_ptr_or_err(class.py(), get(class.as_ptr(), name.as_ptr())) });
    }
    version(class.as_unbound())
}

/// An empty subclass of `dict`. `core_schema` needs ninety at start-up, and a `class` statement takes six times as
/// long: it searches the bases for every special method.
#[pyfunction(name = "_dict_subclass")]
pub fn dict_subclass<'py>(metaclass: &Bound<'py, PyType>, module: &str, name: &str) -> PyResult<Bound<'py, PyAny>> {
    let py = metaclass.py();
    let base = py.get_type::<PyDict>();
    #[cfg(not(Py_3_12))]
    return metaclass.call1((name, (base,), pyo3::types::IntoPyDict::into_py_dict([("__module__", module)], py)?));
    #[cfg(Py_3_12)]
    {
        let qualified = std::ffi::CString::new([module, name].join("."))?;
        let mut no_slots = ffi::PyType_Slot::default();
        let flags = (ffi::Py_TPFLAGS_DEFAULT | ffi::Py_TPFLAGS_BASETYPE) as std::ffi::c_uint;
        let mut spec =
            ffi::PyType_Spec { name: qualified.as_ptr(), basicsize: 0, itemsize: 0, flags, slots: &raw mut no_slots };
        // SAFETY: the call checks the metaclass, copies the name, and returns a new class or null with an exception set.
        unsafe {
            let class =
                ffi::PyType_FromMetaclass(metaclass.as_type_ptr(), std::ptr::null_mut(), &raw mut spec, base.as_ptr());
            Bound::from_owned_ptr_or_err(py, class)
        }
    }
}
