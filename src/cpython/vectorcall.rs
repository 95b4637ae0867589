//! Calls of a handler without a tuple of arguments. PyO3 gives a class only `tp_call`, so the vectorcall protocol of
//! PEP 590 is added here.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::null_mut;
use std::sync::Once;

use pyo3::PyClass;
use pyo3::ffi::{self, PyObject};
use pyo3::panic::PanicException;
use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;
use pyo3::types::{PyDict, PyTuple};

type Object<'py> = Bound<'py, PyAny>;

/// The field in which CPython finds the function that calls an instance.
#[repr(transparent)]
pub struct Vectorcall(ffi::vectorcallfunc);

/// A class whose `__call__` takes one argument, and a second that defaults to `None`.
pub trait Handler: PyClass<Frozen = True> + Sync + Into<PyClassInitializer<Self>> {
    fn vectorcall(&self) -> &Vectorcall;
    fn call<'py>(&self, first: &Object<'py>, second: Option<&Object<'py>>) -> PyResult<Object<'py>>;
}

/// The instance that `make` gives. `enabled` belongs to the class, whose first instance shows where the field lies.
pub fn new_handler<'py, T: Handler>(
    py: Python<'py>,
    enabled: &Once,
    make: impl FnOnce(Vectorcall) -> T,
) -> PyResult<Bound<'py, T>> {
    let handler = Bound::new(py, make(Vectorcall(call::<T>)))?;
    // SAFETY: every instance has a `Vectorcall` at this offset, since the class has no subclasses and the field can only
    // be made here. A thread that sees the flag only later goes through `tp_call` until then.
    enabled.call_once(|| unsafe {
        let class = handler.as_any().get_type_ptr();
        let offset = std::ptr::from_ref(handler.get().vectorcall()).addr() - handler.as_ptr().addr();
        (*class).tp_vectorcall_offset = offset as ffi::Py_ssize_t;
        #[cfg(not(Py_GIL_DISABLED))]
        {
            (*class).tp_flags |= ffi::Py_TPFLAGS_HAVE_VECTORCALL;
        }
        #[cfg(Py_GIL_DISABLED)]
        (*class).tp_flags.fetch_or(ffi::Py_TPFLAGS_HAVE_VECTORCALL, std::sync::atomic::Ordering::Release);
    });
    Ok(handler)
}

unsafe extern "C" fn call<T: Handler>(
    handler: *mut PyObject,
    arguments: *const *mut PyObject,
    flags_and_count: usize,
    keywords: *mut PyObject,
) -> *mut PyObject {
    // SAFETY: CPython calls this attached, on an instance of the class. `keywords` is null or a tuple of names, and there
    // is a live argument for each position and each name.
    unsafe {
        Python::attach_unchecked(|py| {
            let count = ffi::PyVectorcall_NARGS(flags_and_count) as usize;
            let argument = |index| Borrowed::from_ptr(py, *arguments.add(index));
            let handler = Borrowed::from_ptr(py, handler).cast_unchecked::<T>();
            let call = || match count {
                1 | 2 if keywords.is_null() => {
                    let second = (count == 2).then(|| argument(1)).filter(|second| !second.is_none());
                    handler.get().call(&argument(0), second.as_deref())
                }
                _ => {
                    let named = PyDict::new(py);
                    let names = Borrowed::from_ptr_or_opt(py, keywords).map(|names| names.cast_unchecked::<PyTuple>());
                    for (name, index) in names.iter().flat_map(|names| names.as_slice()).zip(count..) {
                        named.set_item(name, argument(index))?;
                    }
                    let positional = PyTuple::new(py, (0..count).map(argument))?;
                    handler.as_any().call_method("__call__", positional, Some(&named))
                }
            };
            let result = catch_unwind(AssertUnwindSafe(call));
            match result.unwrap_or_else(|_| Err(PanicException::new_err("a handler panicked"))) {
                Ok(value) => value.into_ptr(),
                Err(error) => {
                    error.restore(py);
                    null_mut()
                }
            }
        })
    }
}
