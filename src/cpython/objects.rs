//! Making and changing objects underneath their class's `__init__` and `__setattr__`, and small scalars.

use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDateTime, PyInt, PyString, PyTuple, PyType};

/// `class.__new__(class)`.
#[inline]
pub fn new_instance<'py>(class: &Bound<'py, PyType>) -> PyResult<Bound<'py, PyAny>> {
    let (py, raw) = (class.py(), class.as_type_ptr());
    let no_arguments = PyTuple::empty(py);
    // SAFETY: as in `new_with`. `object.__new__` runs no Python code, unless it has to list abstract methods.
    unsafe {
        match (*raw).tp_new {
            Some(new)
                if !cfg!(Py_3_12)
                    && has_plain_new(raw)
                    && ffi::PyType_HasFeature(raw, ffi::Py_TPFLAGS_IS_ABSTRACT) == 0 =>
            {
                super::containers::allocate(py, || new(raw, no_arguments.as_ptr(), std::ptr::null_mut()))
            }
            _ => new_with(class, class, &no_arguments),
        }
    }
}

/// [`new_instance`], straight from the class's allocator where `object.__new__` would only check and call that.
#[inline(always)]
pub(super) fn allocate_instance<'py>(class: &Bound<'py, PyType>) -> PyResult<Bound<'py, PyAny>> {
    let raw = class.as_type_ptr();
    // SAFETY: the class is live. Its allocator runs no Python code, and gives an instance without attributes.
    unsafe {
        match (*raw).tp_alloc {
            Some(alloc) if has_plain_new(raw) && ffi::PyType_HasFeature(raw, ffi::Py_TPFLAGS_IS_ABSTRACT) == 0 => {
                super::containers::allocate(class.py(), || alloc(raw, 0))
            }
            _ => new_instance(class),
        }
    }
}

/// `class.__new__(class, argument)`.
#[inline]
pub fn call_new<'py>(class: &Bound<'py, PyType>, argument: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    new_with(class, class, &(argument,).into_pyobject(class.py())?)
}

/// `tuple.__new__(class, items)`.
pub fn new_tuple_subclass<'py>(class: &Bound<'py, PyType>, items: Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let tuple = class.py().get_type::<PyTuple>();
    if !class.is_subclass(&tuple)? {
        return Err(PyTypeError::new_err("the class is not a subclass of tuple"));
    }
    new_with(&tuple, class, &(items,).into_pyobject(class.py())?)
}

/// `class` is `base` or a subclass of it.
#[inline(always)]
fn new_with<'py>(
    base: &Bound<'py, PyType>,
    class: &Bound<'py, PyType>,
    arguments: &Bound<'py, PyTuple>,
) -> PyResult<Bound<'py, PyAny>> {
    // SAFETY: a type's own `tp_new` takes that type or a subclass, a tuple and optional keywords, and returns a new object,
    // or null with an exception set.
    unsafe {
        let Some(new) = (*base.as_type_ptr()).tp_new else {
            return Err(PyTypeError::new_err("base type without tp_new"));
        };
        Bound::from_owned_ptr_or_err(class.py(), new(class.as_type_ptr(), arguments.as_ptr(), std::ptr::null_mut()))
    }
}

/// Whether making and dropping an instance runs none of the class's own code.
pub fn has_plain_lifecycle(class: &Bound<'_, PyType>) -> bool {
    // SAFETY: the class is live.
    unsafe { has_plain_new(class.as_type_ptr()) && !has_finalizer(class.as_type_ptr()) }
}

/// # Safety
/// `class` must be a live type object.
#[inline(always)]
unsafe fn has_plain_new(class: *mut ffi::PyTypeObject) -> bool {
    let object = &raw const ffi::PyBaseObject_Type;
    // SAFETY: both are live, and only their slots' addresses are read.
    unsafe { (*class).tp_new.map(|new| new as usize) == (*object).tp_new.map(|new| new as usize) }
}

/// # Safety
/// `class` must be a live type object.
pub(super) unsafe fn has_finalizer(class: *mut ffi::PyTypeObject) -> bool {
    // SAFETY: by the contract.
    unsafe { (*class).tp_finalize.is_some() || (*class).tp_del.is_some() }
}

/// `object.__setattr__(target, name, value)`.
#[inline]
pub fn force_attribute(
    target: &Bound<'_, PyAny>,
    name: &Bound<'_, PyString>,
    value: &Bound<'_, PyAny>,
) -> PyResult<()> {
    // SAFETY: all three objects are live.
    let status = unsafe { ffi::PyObject_GenericSetAttr(target.as_ptr(), name.as_ptr(), value.as_ptr()) };
    if status == 0 { Ok(()) } else { Err(PyErr::fetch(target.py())) }
}

/// The instance's `__dict__`, made if need be, without asking its class.
#[inline]
pub(super) fn own_dict<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, pyo3::types::PyDict>> {
    // SAFETY: the call takes any object and returns a new reference to a dict, or null with an exception set.
    unsafe {
        let dict = ffi::PyObject_GenericGetDict(object.as_ptr(), std::ptr::null_mut());
        Ok(Bound::from_owned_ptr_or_err(object.py(), dict)?.cast_into_unchecked())
    }
}

/// Whether the object's class is written in Python, so that anything done with it may run user code.
#[inline]
pub fn is_user_defined(object: &Bound<'_, PyAny>) -> bool {
    // SAFETY: a live object's type is live.
    unsafe { ffi::PyType_HasFeature(object.get_type_ptr(), ffi::Py_TPFLAGS_IMMUTABLETYPE) == 0 }
}

/// Whether `function` is a Python function whose `__code__` is `code`.
#[inline]
pub fn has_code(function: &Bound<'_, PyAny>, code: &Py<PyAny>) -> bool {
    let function = function.as_ptr();
    // SAFETY: the object is live, and is a function when its code is asked for. Only addresses are compared.
    unsafe { ffi::PyFunction_Check(function) != 0 && ffi::PyFunction_GetCode(function) == code.as_ptr() }
}

/// What `read` makes of a datetime's `tzinfo`, which may be `None`. A time zone is shared by all threads, and this
/// does not write to its reference count.
#[inline(always)]
pub fn with_zone<'py, T>(datetime: &Bound<'py, PyDateTime>, read: impl FnOnce(&Bound<'py, PyAny>) -> T) -> T {
    // SAFETY: a datetime holds its time zone for as long as it lives.
    let zone = unsafe { Borrowed::from_ptr(datetime.py(), ffi::PyDateTime_DATE_GET_TZINFO(datetime.as_ptr())) };
    read(&zone)
}

/// Whether the object's class has `__index__`.
pub fn has_index(object: &Bound<'_, PyAny>) -> bool {
    // SAFETY: the call only looks at a live object's type.
    unsafe { ffi::PyIndex_Check(object.as_ptr()) != 0 }
}

/// Whether `next` can be called on the object.
#[inline]
pub fn is_iterator(object: &Bound<'_, PyAny>) -> bool {
    // SAFETY: the call only looks at a live object's type.
    unsafe { ffi::PyIter_Check(object.as_ptr()) != 0 }
}

/// Whether this is the only reference to the object.
#[inline]
pub fn is_unshared(object: &Bound<'_, PyAny>) -> bool {
    reference_count(object) == 1
}

#[inline]
pub fn reference_count(object: &Bound<'_, PyAny>) -> usize {
    // SAFETY: the object is live.
    unsafe { ffi::Py_REFCNT(object.as_ptr()) as usize }
}

/// An int's value, if it fits. It runs no method of a subclass.
#[inline]
pub fn small_int(int: &Bound<'_, PyInt>) -> Option<i64> {
    let mut overflow = 0;
    // SAFETY: the object is an `int`, for which the call sets no exception.
    let value = unsafe { ffi::PyLong_AsLongLongAndOverflow(int.as_ptr(), &raw mut overflow) };
    (overflow == 0).then_some(value)
}

/// Unlike PyO3's constructors, this, `new_float` and `new_bytes` do not panic when memory runs out.
#[inline(always)]
pub fn new_int(py: Python<'_>, value: i64) -> PyResult<Bound<'_, PyAny>> {
    // SAFETY: the call returns a new object, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyLong_FromLongLong(value)) }
}

/// The int that a numeral of a sign and digits stands for. `None` if it is long, since a program may limit that.
pub fn parse_int<'py>(py: Python<'py>, numeral: &str) -> Option<PyResult<Bound<'py, PyAny>>> {
    let mut terminated = [0u8; 128];
    terminated.split_last_mut()?.1.get_mut(..numeral.len())?.copy_from_slice(numeral.as_bytes());
    // SAFETY: the text ends in a zero, and the call returns a new object, or null with an exception set.
    Some(unsafe {
        Bound::from_owned_ptr_or_err(py, ffi::PyLong_FromString(terminated.as_ptr().cast(), std::ptr::null_mut(), 10))
    })
}

#[inline(always)]
pub fn new_float(py: Python<'_>, value: f64) -> PyResult<Bound<'_, PyAny>> {
    // SAFETY: the call returns a new object, or null with an exception set.
    unsafe { Bound::from_owned_ptr_or_err(py, ffi::PyFloat_FromDouble(value)) }
}

#[inline]
pub fn new_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    // SAFETY: the call copies the slice and returns new `bytes`, or null with an exception set.
    unsafe {
        let made = ffi::PyBytes_FromStringAndSize(bytes.as_ptr().cast(), bytes.len() as ffi::Py_ssize_t);
        Ok(Bound::from_owned_ptr_or_err(py, made)?.cast_into_unchecked())
    }
}

/// Runs `work` with the object's own lock held. With the GIL there is no such lock, and this compiles to nothing.
#[inline(always)]
pub(super) fn locked<R>(object: &Bound<'_, PyAny>, work: impl FnOnce() -> R) -> R {
    if cfg!(Py_GIL_DISABLED) { pyo3::sync::critical_section::with_critical_section(object, work) } else { work() }
}

/// As [`locked`], for an object that was likely made just now. No other thread can have such a one.
#[inline(always)]
pub(super) fn locked_if_shared<R>(object: &Bound<'_, PyAny>, work: impl FnOnce() -> R) -> R {
    #[cfg(all(Py_GIL_DISABLED, Py_3_14))]
    // SAFETY: the object is live.
    if unsafe { ffi::PyUnstable_Object_IsUniquelyReferenced(object.as_ptr()) } != 0 {
        return work();
    }
    locked(object, work)
}
