//! Attribute values written and read in place, in the array that goes with a class's shared-key table.
//!
//! That table is made with the class, only grows, and is never replaced; every array made for it has room for all
//! the keys that it will ever hold. The layouts are those of `pycore_dict.h` and `pycore_object.h` in CPython 3.11,
//! 3.12, 3.14 and 3.15, and [`SharedKeys::register`] tries them on a probe before use.
//!
//! CPython 3.13 is left out. There a class with slots has an array only inside a dict, whose attributes are read up
//! to 3.7 times more slowly than an ordinary dict's. Before 3.13.13, any other class's array also has the faults that
//! [`may_fill_inline_values`] names.

use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};

use super::dicts::{self, Dict};
use super::objects::{has_finalizer, locked, own_dict};
use super::strings::same_bytes;
use crate::once::intern;

/// `SHARED_KEYS_MAX_SIZE` is 30, and the first instance takes one.
pub(super) const MAX_KEYS: usize = 29;
const MANAGED_DICT: std::ffi::c_ulong = 1 << 4;
pub(super) const INLINE_VALUES: std::ffi::c_ulong = 1 << 2;

/// From 3.14 the array is a part of the instance. Before, the instance points to it.
const IS_INLINE: bool = cfg!(Py_3_14);

/// Before 3.14.4, a `__dict__` over an inline array is unsound: the collector clears values that it still holds
/// (CPython's gh-130327), and its `clear` may use freed memory (gh-130555). An ordinary dict has neither fault.
pub(super) fn may_fill_inline_values(py: Python<'_>) -> bool {
    static IS_FIXED: OnceLock<bool> = OnceLock::new();
    IS_INLINE && *IS_FIXED.get_or_init(|| py.version_info() >= (3, 14, 4))
}

/// Once the layout has held for one class, a class whose table has the names already needs no probe.
static HAS_PASSED_A_PROBE: AtomicBool = AtomicBool::new(false);

/// A `PyDictValues`. An inline one is four bytes (capacity, size, embedded, valid), the values, and then their order
/// of insertion. In the older one, the size and the order stand before the values, going down.
#[derive(Clone, Copy)]
struct Values(*mut u8);

impl Values {
    #[inline(always)]
    unsafe fn items(self) -> *mut *mut PyObject {
        // SAFETY: within the allocation, by the layout above.
        unsafe { self.0.add(if IS_INLINE { 8 } else { 0 }).cast() }
    }

    #[inline(always)]
    unsafe fn size(self) -> *mut u8 {
        // SAFETY: as above.
        unsafe { self.0.offset(if IS_INLINE { 1 } else { -2 }) }
    }

    /// The lowest address of the first `count` bytes of the order of insertion.
    #[inline(always)]
    unsafe fn order(self, count: usize) -> *mut u8 {
        // SAFETY: as above, if the array has room for `count` values.
        unsafe { if IS_INLINE { self.items().add(usize::from(*self.0)).cast() } else { self.0.sub(2 + count) } }
    }
}

/// Where an instance keeps its attributes. Either may be null.
struct Storage {
    own_array: *mut u8,
    dict: *mut Dict,
}

/// # Safety
/// `object` must be a live instance of a class with the flag that [`SharedKeys::register`] tests, and be locked.
#[inline(always)]
unsafe fn storage(object: *mut PyObject) -> Storage {
    // SAFETY: such an instance has these words before its header, and an inline array after its slots.
    unsafe {
        let word = *object.cast::<*mut u8>().sub(if cfg!(Py_GIL_DISABLED) { 1 } else { 3 });
        if IS_INLINE {
            let array = object.cast::<u8>().offset((*ffi::Py_TYPE(object)).tp_basicsize);
            Storage { own_array: if *array.add(3) != 0 { array } else { null_mut() }, dict: word.cast() }
        } else if !cfg!(Py_3_12) {
            Storage { own_array: *object.cast::<*mut u8>().sub(4), dict: word.cast() }
        } else if word.addr() & 1 == 1 {
            Storage { own_array: word.add(1), dict: null_mut() }
        } else {
            Storage { own_array: null_mut(), dict: word.cast() }
        }
    }
}

/// Whether an instance's attributes are in an array, for which no dict has been made yet.
#[cfg(all(Py_3_12, not(Py_3_13)))]
pub(super) fn has_array_only(object: &Bound<'_, PyAny>) -> bool {
    // SAFETY: the storage is read only if the class has a managed dict.
    unsafe {
        ffi::PyType_HasFeature(object.get_type_ptr(), MANAGED_DICT) != 0
            && !storage(object.as_ptr()).own_array.is_null()
    }
}

/// Proof that a class's shared keys include certain names.
pub struct SharedKeys {
    /// The table's address, only ever compared.
    keys: usize,
    count: usize,
    /// The place of each name in the table. CPython seeds the table with the names that the class's methods assign
    /// to, so the fields need not come first.
    places: [u8; MAX_KEYS],
    /// An array's order of insertion as it lies in memory, when the names were set in their own order.
    order: [u8; MAX_KEYS],
}

impl SharedKeys {
    /// Puts `names` in the class's table through a throw-away instance. `None` if they do not fit in it, or if
    /// anything is not as this file expects.
    pub fn register(class: &Bound<'_, PyType>, names: &[Bound<'_, PyString>]) -> Option<Self> {
        let is_used = cfg!(all(Py_3_11, not(Py_3_13))) || may_fill_inline_values(class.py());
        if !is_used || super::portable() || names.is_empty() || names.len() > MAX_KEYS {
            return None;
        }
        let (raw, flag) = (class.as_type_ptr(), if IS_INLINE { INLINE_VALUES } else { MANAGED_DICT });
        // SAFETY: the class is live. One with that flag is a heap type, which has its table or null.
        let keys = unsafe {
            if ffi::PyType_HasFeature(raw, flag) == 0 || has_finalizer(raw) {
                return None;
            }
            (*raw.cast::<ffi::PyHeapTypeObject>()).ht_cached_keys.cast::<dicts::Keys>()
        };
        // SAFETY: the class keeps its table alive.
        let find = || unsafe { Self::find(keys, names) };
        HAS_PASSED_A_PROBE.load(Relaxed).then(find).flatten().or_else(|| {
            let py = class.py();
            let probe = py.get_type::<PyAny>().call_method1(intern!(py, "__new__"), (class,)).ok()?;
            for name in names {
                own_dict(&probe).ok()?.set_item(name, name).ok()?;
            }
            let shared = find().filter(|shared| shared.matches_probe(&probe, names))?;
            HAS_PASSED_A_PROBE.store(true, Relaxed);
            Some(shared)
        })
    }

    /// # Safety
    /// `keys` must be null or a live table of shared keys.
    unsafe fn find(keys: *mut dicts::Keys, names: &[Bound<'_, PyString>]) -> Option<Self> {
        let mut places = [0; MAX_KEYS];
        let mut taken = 0u64;
        for (index, name) in names.iter().enumerate() {
            // SAFETY: by the contract.
            let place = unsafe { dicts::shared_place(keys, name, index) }?;
            places[index] = place as u8;
            taken |= 1 << place;
        }
        let mut order = places;
        if !IS_INLINE {
            order[..names.len()].reverse();
        }
        let are_distinct = taken.count_ones() as usize == names.len();
        are_distinct.then_some(Self { keys: keys.addr(), count: names.len(), places, order })
    }

    /// Whether an instance in which each name is its own value is laid out as expected.
    fn matches_probe(&self, probe: &Bound<'_, PyAny>, names: &[Bound<'_, PyString>]) -> bool {
        // SAFETY: the probe is of the class, and nothing else refers to it. Its array is read only if its dict has
        // one, and then only as far as the items that were stored.
        unsafe {
            let Ok(dict) = own_dict(probe) else { return false };
            let Storage { own_array, dict: raw } = storage(probe.as_ptr());
            if raw != dict.as_ptr().cast() || (*raw).keys.addr() != self.keys || (*raw).values.is_null() {
                return false;
            }
            let values = Values((*raw).values);
            let is_stored =
                |(name, &place): (&Bound<'_, PyString>, &u8)| *values.items().add(place.into()) == name.as_ptr();
            (!IS_INLINE || own_array == values.0)
                && self.is_in_order(values)
                && names.iter().zip(&self.places).all(is_stored)
        }
    }

    #[inline(always)]
    fn places(&self) -> &[u8] {
        &self.places[..self.count.min(MAX_KEYS)]
    }

    /// # Safety
    /// `object` must be a live instance of exactly the registered class; so for all that follow. It must be locked.
    #[inline(always)]
    unsafe fn array(&self, object: *mut PyObject) -> Option<Values> {
        // SAFETY: by the contract. An instance's own array always goes with its class's table.
        unsafe {
            let Storage { own_array, dict } = storage(object);
            // Without the GIL, a dict has a lock of its own, which then guards the array.
            if cfg!(Py_GIL_DISABLED) && !dict.is_null() {
                return None;
            } else if !own_array.is_null() {
                return Some(Values(own_array));
            }
            let shares = !dict.is_null() && (*dict).keys.addr() == self.keys && !(*dict).values.is_null();
            shares.then(|| Values((*dict).values))
        }
    }

    #[inline(always)]
    unsafe fn is_in_order(&self, values: Values) -> bool {
        // SAFETY: an array of `count` values has as many bytes of order.
        unsafe {
            let ours = &self.order[..self.places().len()];
            usize::from(*values.size()) == ours.len()
                && same_bytes(std::slice::from_raw_parts(values.order(ours.len()), ours.len()), ours)
        }
    }

    /// Shows `visit` the index and the borrowed value of each name, if the instance's attributes are the registered
    /// names and no others, in that order. If the answer is `false`, some may have been shown all the same.
    ///
    /// # Safety
    /// Besides the class's test, `visit` must not run Python code.
    #[inline(always)]
    pub(super) unsafe fn visit(&self, object: &Bound<'_, PyAny>, mut visit: impl FnMut(usize, *mut PyObject)) -> bool {
        // SAFETY: by the contract. The array has room for every registered name, and null or a live value for each.
        locked(object, || unsafe {
            let Some(values) = self.array(object.as_ptr()).filter(|&values| self.is_in_order(values)) else {
                return false;
            };
            for (index, &place) in self.places().iter().enumerate() {
                let value = *values.items().add(place.into());
                // CPython clears the values one by one, which may run finalizers, and leaves their order till last.
                if value.is_null() {
                    return false;
                }
                visit(index, value);
            }
            true
        })
    }

    /// The value of the name at `index`; `None` if it is not set or not stored here.
    #[inline(always)]
    pub(super) unsafe fn get<'py>(&self, object: &Bound<'py, PyAny>, index: usize) -> Option<Bound<'py, PyAny>> {
        let place = usize::from(*self.places().get(index)?);
        // SAFETY: as in `visit`.
        locked(object, || unsafe {
            Bound::from_borrowed_ptr_or_opt(object.py(), *self.array(object.as_ptr())?.items().add(place))
        })
    }

    /// Moves one value for each name into an instance that has no attributes yet. If it has any, or a value is
    /// lacking, nothing changes and the answer is `false`.
    ///
    /// # Safety
    /// Besides the class's test, the instance must be locked or known to no other thread.
    #[inline(always)]
    pub(super) unsafe fn fill<'py>(&self, object: &Bound<'py, PyAny>, given: &mut [Option<Bound<'py, PyAny>>]) -> bool {
        let places = self.places();
        if given.len() != places.len() || given.iter().any(Option::is_none) {
            return false;
        }
        // SAFETY: by the contract. The array is empty and has room; it gets owned references, with the size and
        // order that CPython would record.
        unsafe {
            let Storage { own_array, dict } = storage(object.as_ptr());
            let values = Values(own_array);
            if own_array.is_null() || !dict.is_null() || *values.size() != 0 {
                return false;
            }
            let (items, order) = (values.items(), values.order(places.len()));
            for (index, (value, &place)) in given.iter_mut().zip(places).enumerate() {
                *items.add(place.into()) = value.take().map_or(null_mut(), Bound::into_ptr);
                *order.add(if IS_INLINE { index } else { places.len() - 1 - index }) = place;
            }
            *values.size() = places.len() as u8;
        }
        true
    }
}
