//! `__pydantic_fields_set__` made on demand. The slot holds a [`PendingSet`], shared by all instances that have
//! the same fields set, and a descriptor that takes the slot's place turns it into a real set when it is read.

use std::ffi::{CStr, c_int, c_void};
use std::sync::Mutex;

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use super::containers::{SetBuilder, exact};
use super::objects::locked;
use super::slots::{member_slot, peek_slot, read_slot, swap_slot};
use super::strings::ascii;
use crate::once::OnceCell;

const NAME: &CStr = c"__pydantic_fields_set__";

/// A set of field indexes. The first 64 need no allocation.
#[derive(Default, Clone, PartialEq)]
pub struct FieldMask {
    low: u64,
    high: Vec<u64>,
}

impl FieldMask {
    #[inline(always)]
    pub fn insert(&mut self, index: usize) {
        if index < 64 { self.low |= 1 << index } else { self.insert_high(index - 64) }
    }

    /// Makes it the set of the indexes whose bits are set.
    #[inline(always)]
    pub fn set_bits(&mut self, bits: u64) {
        self.low = bits;
    }

    /// Makes it the set of the first `count` indexes.
    #[inline(always)]
    pub fn fill(&mut self, count: usize) {
        self.low = if count < 64 { (1 << count) - 1 } else { u64::MAX };
        if count > 64 {
            self.fill_high(count - 64);
        }
    }

    #[cold]
    fn fill_high(&mut self, count: usize) {
        self.high = (0..count.div_ceil(64)).map(|word| u64::MAX >> (64 * (word + 1)).saturating_sub(count)).collect();
    }

    #[inline(always)]
    pub fn remove(&mut self, index: usize) {
        if let Some(word) = if index < 64 { Some(&mut self.low) } else { self.high.get_mut(index / 64 - 1) } {
            *word &= !(1 << (index % 64));
        }
    }

    #[cold]
    fn insert_high(&mut self, index: usize) {
        if self.high.len() <= index / 64 {
            self.high.resize(index / 64 + 1, 0);
        }
        self.high[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub fn contains(&self, index: usize) -> bool {
        let word = if index < 64 { self.low } else { self.high.get(index / 64 - 1).copied().unwrap_or(0) };
        word >> (index % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let (mut words, mut word, mut start) = (self.high.iter(), self.low, 0);
        std::iter::from_fn(move || {
            while word == 0 {
                (word, start) = (*words.next()?, start + 64);
            }
            let index = start + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(index)
        })
    }

    #[inline(always)]
    pub fn count(&self) -> usize {
        self.high.iter().fold(self.low.count_ones(), |count, word| count + word.count_ones()) as usize
    }
}

/// It holds only exact strings, so it can be in no cycle.
#[pyclass(frozen, module = "tamis._core")]
pub struct PendingSet {
    names: Py<PyTuple>,
    mask: FieldMask,
    /// The keys that are no field's.
    extras: Box<[Py<PyString>]>,
    /// A set that nothing else sees, made on first use for the others to be copies of. It is twenty times as large as
    /// the rest, so only a class's few commonest fields-sets have one.
    original: Option<OnceCell<Py<PyAny>>>,
}

impl PendingSet {
    /// Whether `name`, which is likely the field at `index`, is in the set.
    #[inline]
    pub fn contains(&self, index: usize, name: &Bound<'_, PyString>) -> bool {
        let names = self.names.bind(name.py()).as_slice();
        let wanted = ascii(name);
        let is_name = |known: &Bound<'_, PyAny>| match exact(known).and_then(ascii).zip(wanted) {
            Some((known, wanted)) => known == wanted,
            None => known.eq(name).unwrap_or(false),
        };
        let index = if names.get(index).is_some_and(|known| known.is(name)) {
            Some(index)
        } else {
            names.iter().position(is_name)
        };
        index.is_some_and(|index| self.mask.contains(index))
            || self.extras.iter().any(|extra| is_name(extra.bind(name.py())))
    }

    fn to_set<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let Some(original) = &self.original else { return self.add_names(py) };
        clone_set(original.get_or_try_init(|| self.add_names(py).map(Bound::unbind))?.bind(py))
    }

    fn add_names<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let set = SetBuilder::new(py, false)?;
        for (index, name) in self.names.bind(py).as_slice().iter().enumerate() {
            if self.mask.contains(index) {
                set.add(name)?;
            }
        }
        self.extras.iter().try_for_each(|extra| set.add(extra.bind(py)))?;
        Ok(set.finish())
    }
}

/// A copy that also iterates in the same order, which `set.copy` does not promise.
fn clone_set<'py>(original: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let copy = SetBuilder::new(original.py(), false)?.finish();
    // SAFETY: both are sets, laid out as in `setobject.h`. The copy is new and empty, and its table is its own small
    // one or comes from `PyMem_Malloc`, as `set_dealloc` expects. Nothing runs until each key has its reference.
    unsafe {
        let (from, to) = (original.as_ptr().cast::<ffi::PySetObject>(), copy.as_ptr().cast::<ffi::PySetObject>());
        let slots = (*from).mask as usize + 1;
        if (*from).fill != (*from).used {
            return original.call_method0("copy");
        } else if slots > ffi::PySet_MINSIZE {
            let table = ffi::PyMem_Malloc(slots * size_of::<ffi::setentry>());
            if table.is_null() {
                return Err(pyo3::exceptions::PyMemoryError::new_err(()));
            }
            (*to).table = table.cast();
        }
        (*to).table.copy_from_nonoverlapping((*from).table, slots);
        ((*to).fill, (*to).used, (*to).mask) = ((*from).fill, (*from).used, (*from).mask);
        (0..slots).for_each(|slot| ffi::Py_XINCREF((*(*to).table.add(slot)).key));
    }
    Ok(copy)
}

/// A direct-mapped cache, which starts small and grows while it misses often. Its size is zero or a power of two.
#[derive(Default)]
struct RecentSets {
    sets: Vec<Option<Py<PendingSet>>>,
    evictions: usize,
}

impl RecentSets {
    const LEAST: usize = 4;
    const MOST: usize = 256;
    /// These hold keys of the input, so they share the first few slots.
    const MOST_WITH_EXTRAS: usize = 16;

    #[inline(always)]
    fn slot(&self, hash: usize) -> usize {
        hash & self.sets.len().wrapping_sub(1)
    }

    /// Gives back whatever the cache no longer holds, for the caller to release.
    fn insert(&mut self, hash: usize, set: Py<PendingSet>) -> (Option<Py<PendingSet>>, Self) {
        let size = self.sets.len();
        let mut outgrown = Self::default();
        if self.evictions >= size && size < Self::MOST {
            let sets = std::iter::repeat_with(|| None).take((size * 4).max(Self::LEAST)).collect();
            outgrown = std::mem::replace(self, Self { sets, evictions: 0 });
        }
        let slot = self.slot(hash);
        let evicted = self.sets[slot].replace(set);
        self.evictions += usize::from(evicted.is_some());
        (evicted, outgrown)
    }
}

/// The pending sets that one class's instances got lately.
#[cfg(not(Py_GIL_DISABLED))]
#[derive(Default)]
pub(super) struct PendingSets(super::cache_cell::CacheCell<RecentSets>);

/// Without the GIL, each thread has one cache for all classes: threads would contend for a shared set's count.
#[cfg(Py_GIL_DISABLED)]
#[derive(Default)]
pub(super) struct PendingSets(());

impl PendingSets {
    #[inline(always)]
    fn cache(&self) -> &super::cache_cell::CacheCell<RecentSets> {
        #[cfg(not(Py_GIL_DISABLED))]
        return &self.0;
        #[cfg(Py_GIL_DISABLED)]
        {
            super::cache_cell::cache_cell!(static CACHE: RecentSets = RecentSets { sets: Vec::new(), evictions: 0 });
            &CACHE
        }
    }

    #[inline(always)]
    pub fn get<'py>(
        &self,
        names: &Bound<'py, PyTuple>,
        mask: &FieldMask,
        extras: &[Bound<'py, PyString>],
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = names.py();
        let mix = |state: u64, word: u64| (state ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(20);
        let start = if cfg!(Py_GIL_DISABLED) { mix(0, names.as_ptr().addr() as u64) } else { 0 };
        let words = mask.high.iter().copied().chain(extras.iter().map(|extra| extra.as_ptr().addr() as u64));
        let hash = words.fold(mix(start, mask.low), mix) as usize;
        let hash = if extras.is_empty() { hash } else { hash % RecentSets::MOST_WITH_EXTRAS };
        let same = |known: &PendingSet| {
            known.mask.low == mask.low
                && (!cfg!(Py_GIL_DISABLED) || known.names.is(names))
                && known.mask.high.iter().eq(&mask.high)
                && known.extras.iter().map(Py::as_ptr).eq(extras.iter().map(Bound::as_ptr))
        };
        // SAFETY: the closure only compares masks and addresses, and counts a reference.
        let known = unsafe {
            self.cache().with(py, |recent| {
                let set = recent.sets.get(recent.slot(hash))?.as_ref()?;
                same(set.get()).then(|| set.bind(py).clone())
            })
        };
        match known.flatten() {
            Some(set) => Ok(set.into_any()),
            None => self.add(names, mask, extras, hash),
        }
    }

    #[cold]
    fn add<'py>(
        &self,
        names: &Bound<'py, PyTuple>,
        mask: &FieldMask,
        extras: &[Bound<'py, PyString>],
        hash: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        // SAFETY: the closure only reads a length.
        let has_few = unsafe { self.cache().with(names.py(), |recent| recent.sets.len() <= RecentSets::LEAST) };
        let is_common = has_few == Some(true) || extras.is_empty() && mask.count() == names.len();
        let original = (is_common && !super::portable()).then(OnceCell::new);
        let extras = extras.iter().map(|extra| extra.clone().unbind()).collect();
        let set =
            Bound::new(names.py(), PendingSet { names: names.clone().unbind(), mask: mask.clone(), extras, original })?;
        // SAFETY: the closure only moves pointers; the old sets are released after it.
        let _evicted = unsafe { self.cache().with(names.py(), |recent| recent.insert(hash, set.clone().unbind())) };
        Ok(set.into_any())
    }
}

/// The descriptor's getter. CPython has checked that `object` is of the class that owns the slot at `offset`.
unsafe extern "C" fn get(object: *mut PyObject, offset: *mut c_void) -> *mut PyObject {
    // SAFETY: CPython calls a getter attached, with a live object that has the slot. While the set is made, the
    // collector or another thread may change the slot: it is therefore read again, under the lock, to be replaced.
    unsafe {
        let (py, offset) = (Python::assume_attached(), offset.addr());
        let object = Borrowed::from_ptr(py, object);
        loop {
            let Some(stored) = read_slot(&object, offset) else {
                let (message, class) = (c"'%.200s' object has no attribute '%s'", (*object.get_type_ptr()).tp_name);
                return ffi::PyErr_Format(ffi::PyExc_AttributeError, message.as_ptr(), class, NAME.as_ptr());
            };
            let Some(pending) = super::containers::exact::<PendingSet>(&stored) else { return stored.into_ptr() };
            let set = match pending.get().to_set(py) {
                Ok(set) => set,
                Err(error) => {
                    error.restore(py);
                    return std::ptr::null_mut();
                }
            };
            let replaced = locked(&object, || {
                (peek_slot(&object, offset) == stored.as_ptr()).then(|| swap_slot(&object, offset, Some(set.clone())))
            });
            if replaced.is_some() {
                return set.into_ptr();
            }
        }
    }
}

/// The descriptor's setter; `value` is null for `del`.
unsafe extern "C" fn set(object: *mut PyObject, value: *mut PyObject, offset: *mut c_void) -> c_int {
    // SAFETY: as in `get`.
    unsafe {
        let py = Python::assume_attached();
        let (object, new) = (Borrowed::from_ptr(py, object), Bound::from_borrowed_ptr_or_opt(py, value));
        let old = locked(&object, || swap_slot(&object, offset.addr(), new));
        if value.is_null() && old.is_none() {
            ffi::PyErr_SetString(ffi::PyExc_AttributeError, NAME.as_ptr());
            return -1;
        }
    }
    0
}

/// Each slot offset met so far, with the address of its definition, which descriptors need for ever.
static DEFINITIONS: Mutex<Vec<(usize, usize)>> = Mutex::new(Vec::new());

fn definition(offset: usize) -> *mut ffi::PyGetSetDef {
    let mut definitions = DEFINITIONS.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    if let Some(&(_, address)) = definitions.iter().find(|(known, _)| *known == offset) {
        return address as *mut _;
    }
    let definition = Box::into_raw(Box::new(ffi::PyGetSetDef {
        name: NAME.as_ptr(),
        get: Some(get),
        set: Some(set),
        doc: std::ptr::null(),
        closure: offset as *mut c_void,
    }));
    definitions.push((offset, definition as usize));
    definition
}

/// As [`member_slot`], for our own descriptor.
pub(super) fn lazy_slot(descriptor: &Bound<'_, PyAny>) -> Option<(*mut ffi::PyTypeObject, usize)> {
    if descriptor.get_type_ptr() != &raw mut ffi::PyGetSetDescr_Type {
        return None;
    }
    // SAFETY: it is a getset descriptor.
    let (owner, address) = unsafe {
        let descriptor = descriptor.as_ptr().cast::<ffi::PyGetSetDescrObject>();
        ((*descriptor).d_common.d_type, (*descriptor).d_getset as usize)
    };
    let definitions = DEFINITIONS.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
    definitions.iter().find(|(_, known)| *known == address).map(|&(offset, _)| (owner, offset))
}

/// Puts our descriptor in the place of `descriptor`, if that is the plain one of a slot called `name`.
pub(super) fn install(name: &Bound<'_, PyString>, descriptor: &Bound<'_, PyAny>) -> PyResult<()> {
    let py = name.py();
    let Some((owner, offset)) = member_slot(descriptor) else { return Ok(()) };
    // A program that has taken the descriptor would read pending sets through it. The class and our caller have one
    // reference each. A further one is kept, so that all classes come to the same answer.
    // SAFETY: the descriptor is live.
    if !cfg!(Py_GIL_DISABLED) && unsafe { ffi::Py_REFCNT(descriptor.as_ptr()) } > 2 {
        std::mem::forget(descriptor.clone());
        return Ok(());
    }
    // SAFETY: the descriptor keeps its owner alive, and the definition is never freed. `type`'s own setter is
    // used so that no metaclass runs; it also tells the subclasses' caches.
    unsafe {
        let Some(set_on_type) = ffi::PyType_Type.tp_setattro else { return Ok(()) };
        let lazy = Bound::from_owned_ptr_or_err(py, ffi::PyDescr_NewGetSet(owner, definition(offset)))?;
        if set_on_type(owner.cast(), name.as_ptr(), lazy.as_ptr()) != 0 {
            return Err(PyErr::fetch(py));
        }
    }
    Ok(())
}
