//! Stepping through a set in its table. The portable twin is the set's iterator.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::exceptions::PyRuntimeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyIterator, PySet};

use super::containers::{SetBuilder, exact, iterate};

static IS_VERIFIED: AtomicBool = AtomicBool::new(false);

#[inline(always)]
pub(super) fn is_verified() -> bool {
    IS_VERIFIED.load(Relaxed)
}

/// Turns the direct reading on if it gives a set's items in CPython's order, without those that were removed.
pub fn verify(py: Python<'_>) -> PyResult<()> {
    if cfg!(Py_GIL_DISABLED) || super::portable() {
        return Ok(());
    }
    let probe = PySet::new(py, -3..9)?;
    probe.discard(4)?;
    let mut position = 0;
    // SAFETY: it is a set.
    let read: Vec<_> = std::iter::from_fn(|| unsafe { next(&probe, &mut position) }).collect();
    IS_VERIFIED.store(probe.iter().map(|item| item.as_ptr()).eq(read.iter().map(Bound::as_ptr)), Relaxed);
    Ok(())
}

/// # Safety
/// `set` must be a set or a frozenset.
#[inline(always)]
unsafe fn size(set: &Bound<'_, PyAny>) -> isize {
    // SAFETY: by the contract.
    unsafe { (*set.as_ptr().cast::<ffi::PySetObject>()).used }
}

/// The first item from `position` on, in the table as it is now.
///
/// # Safety
/// `set` must be a set or a frozenset.
#[inline(always)]
unsafe fn next<'py>(set: &Bound<'py, PyAny>, position: &mut usize) -> Option<Bound<'py, PyAny>> {
    // SAFETY: the index is at most the mask, and the item is owned before anything else can run.
    unsafe {
        let fields = &*set.as_ptr().cast::<ffi::PySetObject>();
        let entries = std::slice::from_raw_parts(fields.table, fields.mask as usize + 1).get(*position..)?;
        // The mark that a removed item leaves has the one hash that no object has.
        let offset = entries.iter().position(|entry| !entry.key.is_null() && entry.hash != -1)?;
        *position += offset + 1;
        Some(Bound::from_borrowed_ptr(set.py(), entries[offset].key))
    }
}

#[inline(always)]
pub fn is_exact_set(object: &Bound<'_, PyAny>) -> bool {
    exact::<PySet>(object).is_some() || exact::<PyFrozenSet>(object).is_some()
}

/// A new set or frozenset, if `source` is exactly one and each of its items passes `test`, which must pass only items
/// whose hashing runs no user code. They are added one by one: `set.copy()` may give them another order.
#[inline(always)]
pub fn copy_set_if_all<'py>(
    source: &Bound<'py, PyAny>,
    frozen: bool,
    test: impl Fn(&Bound<'py, PyAny>) -> bool,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    if !is_exact_set(source) {
        return Ok(None);
    }
    let copy = SetBuilder::new(source.py(), frozen)?;
    for item in SetItems::new(source)? {
        match item {
            Ok(item) if test(&item) => copy.add(&item)?,
            _ => return Ok(None),
        }
    }
    Ok(Some(copy.finish()))
}

/// What iterating over an object gives. That is quick for a set or a frozenset.
pub struct SetItems<'a, 'py>(Cursor<'a, 'py>);

enum Cursor<'a, 'py> {
    InTable { set: &'a Bound<'py, PyAny>, size: isize, position: usize },
    Iterator(Bound<'py, PyIterator>),
}

impl<'a, 'py> SetItems<'a, 'py> {
    #[inline(always)]
    pub fn new(set: &'a Bound<'py, PyAny>) -> PyResult<Self> {
        Ok(Self(if is_verified() && is_exact_set(set) {
            // SAFETY: it is a set or a frozenset.
            Cursor::InTable { set, size: unsafe { size(set) }, position: 0 }
        } else {
            Cursor::Iterator(iterate(set)?)
        }))
    }
}

impl<'py> Iterator for SetItems<'_, 'py> {
    type Item = PyResult<Bound<'py, PyAny>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        match &mut self.0 {
            Cursor::Iterator(iterator) => iterator.next(),
            // SAFETY: `new` checked the type, which cannot change.
            Cursor::InTable { set, size: expected, position } => unsafe {
                if size(set) == *expected { next(set, position).map(Ok) } else { Some(Err(changed_size())) }
            },
        }
    }
}

#[cold]
fn changed_size() -> PyErr {
    PyRuntimeError::new_err("Set changed size during iteration")
}
