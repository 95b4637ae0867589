//! Making a `uuid.UUID` without running its `__init__`. The portable twin sets the two attributes by name.

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::classes::lookup;
use super::objects::{force_attribute, new_instance};
use super::slots::{member_slot, swap_slot};
use crate::once::OnceCell;
use crate::once::intern;

struct Recipe {
    class: Py<PyType>,
    /// `SafeUUID.unknown` and `SafeUUID.safe`.
    safety: [Py<PyAny>; 2],
    /// The offsets of the slots `int` and `is_safe`.
    slots: Option<(usize, usize)>,
}

impl Recipe {
    fn find(py: Python<'_>) -> PyResult<Self> {
        let class = crate::lazy::uuid(py)?;
        let offset = |name| member_slot(&lookup(class, name)?).filter(|(owner, _)| *owner == class.as_type_ptr());
        let slots =
            offset(intern!(py, "int")).zip(offset(intern!(py, "is_safe"))).map(|(int, safety)| (int.1, safety.1));
        let safety = crate::lazy::safe_uuid(py)?;
        let safety = [safety.getattr("unknown")?.unbind(), safety.getattr("safe")?.unbind()];
        let is_sound = [u128::MAX, 1 << 127, 1 << 120 | 0x1234_5678_9abc_def0].into_iter().all(|probe| {
            slots.is_some()
                && new_wide_int(py, probe).is_ok_and(|int| int.extract::<u128>().is_ok_and(|value| value == probe))
        });
        Ok(Self { class: class.clone().unbind(), safety, slots: slots.filter(|_| is_sound) })
    }
}

const DIGIT_BITS: usize = 30;
const DIGITS: usize = 5;

/// An int of five 30-bit digits, the last of which must not be zero. CPython's own conversion goes byte by byte.
fn new_wide_int(py: Python<'_>, value: u128) -> PyResult<Bound<'_, PyAny>> {
    // SAFETY: only a field of a static type is read.
    if super::portable() || unsafe { ffi::PyLong_Type.tp_itemsize } != 4 {
        return Ok(value.into_pyobject(py)?.into_any());
    }
    let digits: [u32; DIGITS] =
        std::array::from_fn(|index| (value >> (DIGIT_BITS * index)) as u32 & ((1 << DIGIT_BITS) - 1));
    #[cfg(Py_3_14)]
    // SAFETY: the writer has room for that many digits of four bytes, or is null with an exception set.
    unsafe {
        let mut room = std::ptr::null_mut();
        let writer = ffi::PyLongWriter_Create(0, DIGITS as ffi::Py_ssize_t, &raw mut room);
        if writer.is_null() {
            return Err(PyErr::fetch(py));
        }
        room.cast::<[u32; DIGITS]>().write(digits);
        Bound::from_owned_ptr_or_err(py, ffi::PyLongWriter_Finish(writer))
    }
    #[cfg(not(Py_3_14))]
    // SAFETY: the call returns a new positive int of that many digits, or null with an exception set. They follow
    // the header and one word.
    unsafe {
        unsafe extern "C" {
            fn _PyLong_New(digits: ffi::Py_ssize_t) -> *mut ffi::PyObject;
        }
        let int = Bound::from_owned_ptr_or_err(py, _PyLong_New(DIGITS as ffi::Py_ssize_t))?;
        int.as_ptr().cast::<ffi::PyVarObject>().add(1).cast::<[u32; DIGITS]>().write(digits);
        Ok(int)
    }
}

#[inline]
pub fn new_uuid(py: Python<'_>, value: u128, is_safe: bool) -> PyResult<Bound<'_, PyAny>> {
    static RECIPE: OnceCell<Recipe> = OnceCell::new();
    let Recipe { class, safety, slots } = RECIPE.get_or_try_init(|| Recipe::find(py))?;
    let safety = &safety[usize::from(is_safe)];
    let object = new_instance(class.bind(py))?;
    match *slots {
        Some((int_slot, safety_slot))
            if value >> (DIGIT_BITS * (DIGITS - 1)) != 0 && object.is_exact_instance(class.bind(py)) =>
        {
            let int = new_wide_int(py, value)?;
            // SAFETY: both offsets are of object slots of the instance's class, and no other thread knows it.
            unsafe {
                swap_slot(&object, int_slot, Some(int));
                swap_slot(&object, safety_slot, Some(safety.bind(py).clone()));
            }
        }
        _ => {
            force_attribute(&object, intern!(py, "int"), value.into_pyobject(py)?.as_any())?;
            force_attribute(&object, intern!(py, "is_safe"), safety.bind(py))?;
        }
    }
    Ok(object)
}
