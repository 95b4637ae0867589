//! Reading and copying a dict's table in place. The layout is that of `pycore_dict.h` in CPython 3.11 to 3.15, and
//! [`verify`] tries it on probes before use. The portable twins are `PyDict_GetItem`, `PyDict_Next` and `PyDict_Copy`.
//! Without the GIL, a table is read only under its dict's lock.

use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicIsize};

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use super::objects::locked;
use super::strings::{ascii, same_bytes};

static IS_VERIFIED: AtomicBool = AtomicBool::new(false);

/// `DICT_KEYS_GENERAL`, whose entries start with a hash, and `DICT_KEYS_UNICODE`, whose keys are all exact strings.
const GENERAL: u8 = 0;
const UNICODE: u8 = 1;
const EMPTY_INDEX: i8 = -1;

/// `PyDictObject`.
#[repr(C)]
pub(super) struct Dict {
    header: PyObject,
    pub used: isize,
    tag: u64,
    pub keys: *mut Keys,
    /// Null unless the keys are shared.
    pub values: *mut u8,
}

/// The start of `PyDictKeysObject`. The hash table's indexes follow it, and then the entries.
#[repr(C)]
pub(super) struct Keys {
    references: isize,
    log2_size: u8,
    log2_index_bytes: u8,
    kind: u8,
    version: u32,
    pub usable: isize,
    pub entries: isize,
}

type Entry = [*mut PyObject; 2];

/// The table of a dict that has one of its own.
#[inline(always)]
fn own_table(dict: &Bound<'_, PyDict>) -> Option<*mut Keys> {
    let raw = dict.as_ptr().cast::<Dict>();
    // SAFETY: the object is a dict, whose layout has been verified.
    unsafe { (IS_VERIFIED.load(Relaxed) && (*raw).values.is_null()).then(|| (*raw).keys) }
}

/// # Safety
/// `keys` must be a live table, and `index` less than its number of entries.
#[inline(always)]
unsafe fn entry(keys: *mut Keys, index: usize) -> *mut Entry {
    // SAFETY: by the contract and the layout.
    unsafe {
        let words = keys.add(1).byte_add(1 << (*keys).log2_index_bytes).cast::<usize>();
        words.add(if (*keys).kind == GENERAL { 3 * index + 1 } else { 2 * index }).cast()
    }
}

/// Whether every key is known to be an exact string.
#[inline(always)]
pub fn has_only_string_keys(dict: &Bound<'_, PyDict>) -> bool {
    // SAFETY: the table is live.
    locked(dict, || own_table(dict).is_some_and(|keys| unsafe { (*keys).kind == UNICODE }))
}

/// `dict.get(key)`, for a `key` that is an exact string.
#[inline(always)]
pub fn get<'py>(dict: &Bound<'py, PyDict>, key: &Bound<'py, PyString>) -> PyResult<Option<Bound<'py, PyAny>>> {
    // CPython's own look-up needs no lock.
    match if cfg!(Py_GIL_DISABLED) { None } else { probe(dict, key) } {
        // SAFETY: the pointer is null or a value that the dict holds now.
        Some(found) => Ok(unsafe { Bound::from_borrowed_ptr_or_opt(dict.py(), found) }),
        None => dict.get_item(key),
    }
}

/// The key's value or null. `None` if the table is not a small one of strings, or a key is not ASCII.
#[inline(always)]
fn probe(dict: &Bound<'_, PyDict>, key: &Bound<'_, PyString>) -> Option<*mut PyObject> {
    let keys = own_table(dict)?;
    // SAFETY: this is CPython's own search. Below 256 slots an index is one byte, and is negative or that of a live
    // entry, whose key is an exact string with its hash stored. No Python code runs meanwhile.
    unsafe {
        let hash_of = |string: *mut PyObject| super::strings::stored_hash(string);
        let hash = hash_of(key.as_ptr());
        if (*keys).kind != UNICODE || (*keys).log2_size >= 8 || hash == -1 {
            return None;
        }
        let mask = (1usize << (*keys).log2_size) - 1;
        let (mut slot, mut perturb) = (hash as usize & mask, hash as usize);
        loop {
            let index = *keys.add(1).cast::<i8>().add(slot);
            if index >= 0 {
                let [stored, value] = *entry(keys, index as usize);
                if stored == key.as_ptr() {
                    return Some(value);
                } else if hash_of(stored) == hash {
                    let stored = Borrowed::from_ptr(dict.py(), stored).cast_unchecked::<PyString>();
                    return same_bytes(ascii(&stored)?.as_bytes(), ascii(key)?.as_bytes()).then_some(value);
                }
            } else if index == EMPTY_INDEX {
                return Some(std::ptr::null_mut());
            }
            perturb >>= 5;
            slot = slot.wrapping_mul(5).wrapping_add(perturb).wrapping_add(1) & mask;
        }
    }
}

/// What `PyDict_Next` does: the borrowed key and value at or after `position`, which moves past them. The
/// dict must be locked.
#[inline(always)]
pub(super) fn next(dict: &Bound<'_, PyDict>, position: &mut ffi::Py_ssize_t) -> Option<Entry> {
    let Some(keys) = own_table(dict) else {
        let [mut key, mut value] = [std::ptr::null_mut(); 2];
        // SAFETY: the call checks the position against the dict as it is now.
        return (unsafe { ffi::PyDict_Next(dict.as_ptr(), position, &raw mut key, &raw mut value) } != 0)
            .then_some([key, value]);
    };
    // SAFETY: the position is checked against the table as it is now. A deleted entry has a null value.
    unsafe {
        while (0..(*keys).entries).contains(position) {
            let found = *entry(keys, *position as usize);
            *position += 1;
            if !found[1].is_null() {
                return Some(found);
            }
        }
    }
    None
}

/// The first key and value from `position` on whose value's type, given by its address, does not pass `is_skipped`.
/// `position` moves past them. A skipped entry costs no reference.
#[inline(always)]
pub fn next_unless<'py>(
    dict: &Bound<'py, PyDict>,
    position: &mut ffi::Py_ssize_t,
    is_skipped: impl Fn(usize) -> bool + Send,
) -> Option<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
    // SAFETY: the dict is locked and holds both objects until they are owned. A `Send` closure has no token with which
    // to run Python code meanwhile.
    locked(dict, || unsafe {
        loop {
            let [key, value] = next(dict, position)?;
            if !is_skipped(ffi::Py_TYPE(value).addr()) {
                return Some((Bound::from_borrowed_ptr(dict.py(), key), Bound::from_borrowed_ptr(dict.py(), value)));
            }
        }
    })
}

/// Whether the dict's entries are the first of these very keys and values, given by their addresses.
#[inline(always)]
pub fn is_start_of(dict: &Bound<'_, PyDict>, mut entries: impl Iterator<Item = [*mut PyObject; 2]>) -> bool {
    let mut position = 0;
    (0..dict.len())
        .all(|_| entries.next().is_some_and(|entry| locked(dict, || next(dict, &mut position)) == Some(entry)))
}

/// `dict[key] = value`, where `key` is likely the very key at `position` of a dict that only the caller knows.
#[inline(always)]
pub fn replace<'py>(
    dict: &Bound<'py, PyDict>,
    position: usize,
    key: &Bound<'py, PyString>,
    value: Bound<'py, PyAny>,
) -> PyResult<()> {
    // SAFETY: the entry is used only if it is in the table as it is now, live, and has this key. The dict is tracked
    // before it holds a container, as CPython would have it, and the old value is released last.
    unsafe {
        let place =
            own_table(dict).filter(|&keys| position < (*keys).entries as usize).map(|keys| entry(keys, position));
        let Some(place) = place.filter(|&place| (*place)[0] == key.as_ptr() && !(*place)[1].is_null()) else {
            return dict.set_item(key, value);
        };
        if needs_tracking(value.as_ptr()) && ffi::PyObject_GC_IsTracked(dict.as_ptr()) == 0 {
            ffi::PyObject_GC_Track(dict.as_ptr().cast());
        }
        ffi::Py_DECREF(std::mem::replace(&mut (*place)[1], value.into_ptr()));
    }
    Ok(())
}

/// Before 3.14, the collector is told of a dict only when it gets a value that may be in a cycle.
#[inline(always)]
fn needs_tracking(value: *mut PyObject) -> bool {
    !cfg!(Py_3_14) && super::containers::is_container(value)
}

/// Shows `visit` the index and the borrowed value of each entry, if the dict's keys are these very objects, in order.
/// If the answer is `false`, some may have been shown all the same.
///
/// # Safety
/// `visit` must not run Python code.
#[inline(always)]
pub(super) unsafe fn visit_in_order(
    dict: &Bound<'_, PyDict>,
    names: &[Bound<'_, PyAny>],
    mut visit: impl FnMut(usize, *mut PyObject),
) -> bool {
    let mut visit_entry = |index, name: &Bound<'_, PyAny>, [key, value]: Entry| {
        key == name.as_ptr() && {
            visit(index, value);
            true
        }
    };
    // SAFETY: the table is locked, and is read in place only if it has one entry for each name and none deleted.
    locked(dict, || unsafe {
        if dict.len() != names.len() {
            return false;
        }
        let mut names = names.iter().enumerate();
        match own_table(dict).filter(|&keys| (*keys).kind == UNICODE && (*keys).entries == names.len() as isize) {
            Some(keys) => {
                let entries = first_string_entry(keys);
                names.all(|(index, name)| visit_entry(index, name, *entries.add(index)))
            }
            None => {
                let mut position = 0;
                names
                    .all(|(index, name)| next(dict, &mut position).is_some_and(|found| visit_entry(index, name, found)))
            }
        }
    })
}

/// # Safety
/// `keys` must be a live table whose keys are all strings.
#[inline(always)]
unsafe fn first_string_entry(keys: *mut Keys) -> *mut Entry {
    // SAFETY: by the contract and the layout.
    unsafe { keys.add(1).byte_add(1 << (*keys).log2_index_bytes).cast() }
}

/// A new dict with the keys of `template`, and the owned reference that `value_at` gives for each index. `None`,
/// before anything is done, if the table cannot be copied in place.
///
/// # Safety
/// The template must never be changed or have had a key deleted, and `value_at` must not run Python code.
#[inline(always)]
pub(super) unsafe fn clone_with<'py>(
    template: &Bound<'py, PyDict>,
    mut value_at: impl FnMut(usize) -> *mut PyObject,
) -> Option<PyResult<Bound<'py, PyDict>>> {
    // A debug interpreter counts each table among its references, and has no function by which to add one.
    if cfg!(py_sys_config = "Py_REF_DEBUG") {
        return None;
    }
    let allocate = if cfg!(Py_3_13) { ffi::PyMem_Malloc } else { ffi::PyObject_Malloc };
    // SAFETY: this is what `PyDict_Copy` does, but for the values. The table comes from the allocator with which CPython
    // frees it, and has its references before the new dict, which nothing else knows, takes it for its empty one.
    unsafe {
        let from = own_table(template).filter(|&keys| (*keys).kind == UNICODE && (*keys).entries > 0)?;
        let dict = match super::containers::new_dict(template.py()) {
            Ok(dict) => dict,
            Err(error) => return Some(Err(error)),
        };
        let count = (*from).entries as usize;
        let size = first_string_entry(from).add(count + (*from).usable as usize).addr() - from.addr();
        let keys = allocate(size).cast::<Keys>();
        if keys.is_null() {
            return Some(Err(pyo3::exceptions::PyMemoryError::new_err(())));
        }
        keys.cast::<u8>().copy_from_nonoverlapping(from.cast(), size);
        let mut holds_container = false;
        for (index, [key, value]) in
            std::slice::from_raw_parts_mut(first_string_entry(keys), count).iter_mut().enumerate()
        {
            ffi::Py_INCREF(*key);
            *value = value_at(index);
            holds_container |= needs_tracking(*value);
        }
        let raw = dict.as_ptr().cast::<Dict>();
        if !cfg!(Py_3_12) {
            (*(*raw).keys).references -= 1;
        }
        ((*raw).keys, (*raw).used) = (keys, count as isize);
        if holds_container {
            ffi::PyObject_GC_Track(raw.cast());
        }
        Some(Ok(dict))
    }
}

/// The place of this very string in a class's table of shared keys. The search starts at `likely`.
///
/// # Safety
/// `keys` must be null or a live table of shared keys.
pub(super) unsafe fn shared_place(keys: *mut Keys, name: &Bound<'_, PyString>, likely: usize) -> Option<usize> {
    if !IS_VERIFIED.load(Relaxed) || keys.is_null() {
        return None;
    }
    // SAFETY: by the contract. Such a table only grows, and counts an entry after it is written.
    unsafe {
        let count = AtomicIsize::from_ptr(&raw mut (*keys).entries).load(Acquire) as usize;
        (likely..count).chain(0..likely.min(count)).find(|&place| (*entry(keys, place))[0] == name.as_ptr())
    }
}

/// One bit for the hash of each key that a dict had, or every bit if they cannot be read in place.
#[derive(Clone, Copy)]
pub struct KeyFilter(u64);

impl KeyFilter {
    pub const EMPTY: Self = Self(0);
    pub const ANY: Self = Self(u64::MAX);

    #[inline]
    pub fn of(dict: &Bound<'_, PyDict>) -> Self {
        // SAFETY: the table is live and its keys are exact strings, or null where an entry was deleted.
        locked(dict, || unsafe {
            let Some(keys) = own_table(dict).filter(|&keys| (*keys).kind == UNICODE) else { return Self::ANY };
            let stored =
                (0..(*keys).entries as usize).map(|index| (*entry(keys, index))[0]).filter(|key| !key.is_null());
            Self(stored.fold(0, |bits, key| bits | 1 << (super::strings::stored_hash(key) & 63)))
        })
    }

    /// The filter of a dict that has only this key, which must be interned, so that its hash is known.
    #[inline(always)]
    pub fn of_key(key: &Bound<'_, PyString>) -> Self {
        // SAFETY: it is a live string.
        Self(1 << (unsafe { super::strings::stored_hash(key.as_ptr()) } & 63))
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// `false` proves that the two have no key in common.
    #[inline(always)]
    pub fn may_overlap(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// `key` must be interned or the key of a dict, so that its hash is known.
    #[inline(always)]
    pub fn may_have(self, key: &Bound<'_, PyString>) -> bool {
        self.may_overlap(Self::of_key(key))
    }
}

/// Turns the direct reading on if it gives the right answers for both kinds of table.
pub fn verify(py: Python<'_>) -> PyResult<()> {
    if !cfg!(Py_3_11) || super::portable() {
        return Ok(());
    }
    let names = ["first", "second", "third"].map(|name| PyString::intern(py, name));
    let (strings, mixed) = (PyDict::new(py), PyDict::new(py));
    mixed.set_item(py.None(), py.None())?;
    for name in &names {
        strings.set_item(name, name)?;
        mixed.set_item(name, name)?;
    }
    // SAFETY: a dict's header and the start of its table are there in every version that gets this far.
    let is_shaped = |dict: &Bound<'_, PyDict>, kind| unsafe {
        let keys = &*(*dict.as_ptr().cast::<Dict>()).keys;
        (keys.kind, keys.log2_size, keys.log2_index_bytes, keys.entries) == (kind, 3, 3, dict.len() as isize)
    };
    IS_VERIFIED.store(is_shaped(&strings, UNICODE) && is_shaped(&mixed, GENERAL), Relaxed);
    let finds_all = names.iter().all(|name| probe(&strings, name) == Some(name.as_ptr()));
    IS_VERIFIED.fetch_and(finds_all && next(&mixed, &mut 2) == Some([names[1].as_ptr(); 2]), Relaxed);
    Ok(())
}

pub(super) fn is_verified() -> bool {
    IS_VERIFIED.load(Relaxed)
}
