//! `__pydantic_fields_set__` made on demand. The slot holds a [`PendingSet`], shared by all instances that have
//! the same fields set, and a descriptor that takes the slot's place turns it into a real set when it is read.

use std::ffi::{CStr, c_int, c_void};
use std::sync::Mutex;

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyString, PyTuple};

use super::containers::SetBuilder;
use super::gil_cell::GilCell;

const NAME: &CStr = c"__pydantic_fields_set__";
const CACHED_MASKS: usize = 16;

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
    /// A set that nothing else sees, made on first use for the others to be copies of.
    original: PyOnceLock<Py<PyAny>>,
}

impl PendingSet {
    /// Whether `name`, which is likely the field at `index`, is in the set.
    #[inline]
    pub fn contains(&self, index: usize, name: &Bound<'_, PyString>) -> bool {
        let names = self.names.bind(name.py()).as_slice();
        let is_name = |known: &Bound<'_, PyAny>| known.eq(name).unwrap_or(false);
        let index = if names.get(index).is_some_and(|known| known.is(name)) {
            Some(index)
        } else {
            names.iter().position(is_name)
        };
        index.is_some_and(|index| self.mask.contains(index))
            || self.extras.iter().any(|extra| is_name(extra.bind(name.py())))
    }

    fn to_set<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if self.original.get(py).is_none() {
            drop(self.original.set(py, self.add_names(py)?.unbind()));
        }
        self.original.get(py).map_or_else(|| self.add_names(py), |original| clone_set(original.bind(py)))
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

/// The pending sets that one class's instances got lately.
pub(super) struct PendingSets(GilCell<[Option<Py<PendingSet>>; CACHED_MASKS]>);

impl PendingSets {
    pub fn new() -> Self {
        Self(GilCell::new([const { None }; CACHED_MASKS]))
    }

    #[inline(always)]
    pub fn get<'py>(
        &self,
        names: &Bound<'py, PyTuple>,
        mask: &FieldMask,
        extras: &[Bound<'py, PyString>],
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = names.py();
        let mixed = extras.iter().fold(mask.low, |mixed, extra| mixed.wrapping_add(extra.as_ptr().addr() as u64));
        let slot = (mixed.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 60) as usize % CACHED_MASKS;
        let same = |known: &PendingSet| {
            known.mask.low == mask.low
                && known.mask.high.iter().eq(&mask.high)
                && known.extras.iter().map(Py::as_ptr).eq(extras.iter().map(Bound::as_ptr))
        };
        // SAFETY: the closure only compares masks and addresses, and counts a reference.
        let known = unsafe {
            self.0.with(py, |sets| sets[slot].as_ref().filter(|set| same(set.get())).map(|set| set.bind(py).clone()))
        };
        match known.flatten() {
            Some(set) => Ok(set.into_any()),
            None => self.add(names, mask, extras, slot),
        }
    }

    #[cold]
    fn add<'py>(
        &self,
        names: &Bound<'py, PyTuple>,
        mask: &FieldMask,
        extras: &[Bound<'py, PyString>],
        slot: usize,
    ) -> PyResult<Bound<'py, PyAny>> {
        let extras = extras.iter().map(|extra| extra.clone().unbind()).collect();
        let set = Bound::new(
            names.py(),
            PendingSet { names: names.clone().unbind(), mask: mask.clone(), extras, original: PyOnceLock::new() },
        )?;
        // SAFETY: the closure only swaps two pointers; the old set is released after it.
        let _evicted = unsafe { self.0.with(names.py(), |sets| sets[slot].replace(set.clone().unbind())) };
        Ok(set.into_any())
    }
}

/// # Safety
/// `object` must be live and have an object slot at `offset`.
#[inline(always)]
pub(super) unsafe fn slot(object: *mut PyObject, offset: usize) -> *mut *mut PyObject {
    // SAFETY: by the contract.
    unsafe { object.byte_add(offset).cast() }
}

/// Stores an owned reference, or null, in a slot.
///
/// # Safety
/// As for [`slot`].
#[inline(always)]
pub(super) unsafe fn replace_slot(object: *mut PyObject, offset: usize, value: *mut PyObject) {
    // SAFETY: by the contract. The old value goes last, since releasing it may run code that reads the slot.
    unsafe { ffi::Py_XDECREF(slot(object, offset).replace(value)) }
}

/// The descriptor's getter. CPython has checked that `object` is of the class that owns the slot at `offset`.
unsafe extern "C" fn get(object: *mut PyObject, offset: *mut c_void) -> *mut PyObject {
    // SAFETY: CPython calls a getter attached, with a live object that has the slot. Making the set may run the
    // collector and so any code: the slot is therefore read again before it is replaced.
    unsafe {
        let py = Python::assume_attached();
        loop {
            let Some(stored) = Bound::from_borrowed_ptr_or_opt(py, *slot(object, offset.addr())) else {
                let message = c"'%.200s' object has no attribute '%s'";
                return ffi::PyErr_Format(
                    ffi::PyExc_AttributeError,
                    message.as_ptr(),
                    (*ffi::Py_TYPE(object)).tp_name,
                    NAME.as_ptr(),
                );
            };
            let Some(pending) = super::containers::exact::<PendingSet>(&stored) else { return stored.into_ptr() };
            match pending.get().to_set(py) {
                Ok(set) if *slot(object, offset.addr()) == stored.as_ptr() => {
                    replace_slot(object, offset.addr(), set.clone().into_ptr());
                    return set.into_ptr();
                }
                Ok(_) => {}
                Err(error) => {
                    error.restore(py);
                    return std::ptr::null_mut();
                }
            }
        }
    }
}

/// The descriptor's setter; `value` is null for `del`.
unsafe extern "C" fn set(object: *mut PyObject, value: *mut PyObject, offset: *mut c_void) -> c_int {
    // SAFETY: as in `get`.
    unsafe {
        if value.is_null() && (*slot(object, offset.addr())).is_null() {
            ffi::PyErr_SetString(ffi::PyExc_AttributeError, NAME.as_ptr());
            return -1;
        }
        ffi::Py_XINCREF(value);
        replace_slot(object, offset.addr(), value);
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

/// The class that owns a writable object slot, and the slot's offset.
pub(super) fn member_slot(descriptor: &Bound<'_, PyAny>) -> Option<(*mut ffi::PyTypeObject, usize)> {
    // SAFETY: the layout is read only after the type test, and a member descriptor always has its definition.
    unsafe {
        if descriptor.get_type_ptr() != &raw mut ffi::PyMemberDescr_Type {
            return None;
        }
        let descriptor = descriptor.as_ptr().cast::<ffi::PyMemberDescrObject>();
        let member = (*descriptor).d_member.cast::<ffi::PyMemberDef>();
        ((*member).type_code == ffi::Py_T_OBJECT_EX && (*member).flags == 0)
            .then(|| ((*descriptor).d_common.d_type, (*member).offset as usize))
    }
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
