//! An instance's values as they were at one moment, owned without an allocation.

use std::mem::MaybeUninit;

use pyo3::ffi::PyObject;
use pyo3::prelude::*;

/// The first `length` slots hold owned references.
pub struct ValuesSnapshot<'py, const CAPACITY: usize> {
    py: Python<'py>,
    slots: [MaybeUninit<Bound<'py, PyAny>>; CAPACITY],
    length: usize,
}

impl<'py, const CAPACITY: usize> ValuesSnapshot<'py, CAPACITY> {
    #[inline(always)]
    pub fn new(py: Python<'py>) -> Self {
        Self { py, slots: [const { MaybeUninit::uninit() }; CAPACITY], length: 0 }
    }

    /// Takes a reference to a value.
    ///
    /// # Safety
    /// The value must be a live object, and there must be room for it.
    #[inline(always)]
    pub(super) unsafe fn push(&mut self, value: *mut PyObject) {
        // SAFETY: by the contract.
        unsafe {
            let value = Bound::from_borrowed_ptr_or_opt(self.py, value).unwrap_unchecked();
            self.slots.get_unchecked_mut(self.length).write(value);
        }
        self.length += 1;
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        for index in 0..std::mem::take(&mut self.length) {
            // SAFETY: the slot held a reference, and is no longer counted.
            unsafe { self.slots.get_unchecked_mut(index).assume_init_drop() };
        }
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[Bound<'py, PyAny>] {
        // SAFETY: these slots hold references.
        unsafe { std::slice::from_raw_parts(self.slots.as_ptr().cast(), self.length) }
    }
}

impl<const CAPACITY: usize> Drop for ValuesSnapshot<'_, CAPACITY> {
    #[inline(always)]
    fn drop(&mut self) {
        self.clear();
    }
}
