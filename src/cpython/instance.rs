//! Direct access to the instances of one model or dataclass. Every method may decline, and then the caller
//! uses `__dict__` and the attributes by name.

use std::ptr::null_mut;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple, PyType};
use pyo3::{PyTraverseError, PyVisit};
use smallvec::SmallVec;

use super::classes::{self, has_data_descriptor, lookup};
use super::containers::{DictItems, exact, has_type};
use super::dicts;
use super::fields_set::{self, FieldMask, PendingSet, PendingSets, lazy_slot};
use super::objects::{allocate_instance, force_attribute, locked, locked_if_shared, new_instance, own_dict};
use super::shared_keys::{INLINE_VALUES, MAX_KEYS, SharedKeys, may_fill_inline_values};
use super::slots::{member_slot, read_slot, swap_slot};
use super::snapshot::ValuesSnapshot;
use super::strings::text;
use crate::once::intern;

/// A class keeps its latest pending sets, so these bound how much of an input can outlive its instance.
const MAX_PENDING_EXTRAS: usize = 32;
const MAX_PENDING_KEY: usize = 64;

/// The offset of the slot that `name` stands for on `class`, as `recognize` reads it from the descriptor.
fn slot_offset<'py>(
    class: &Bound<'py, PyType>,
    name: &Bound<'py, PyString>,
    recognize: fn(&Bound<'py, PyAny>) -> Option<(*mut ffi::PyTypeObject, usize)>,
) -> Option<usize> {
    let (owner, offset) = recognize(&lookup(class, name)?)?;
    // SAFETY: both types are live. The test refuses a descriptor that was copied from an unrelated class.
    (unsafe { ffi::PyType_IsSubtype(class.as_type_ptr(), owner) } != 0).then_some(offset)
}

/// What a layout relies on, and must confirm whenever its class has changed.
#[derive(Clone, Copy, PartialEq)]
struct ClassFacts {
    /// Offsets of pydantic's three slots. A root model has no use for the last two.
    fields_set: Option<usize>,
    extra_and_private: Option<(usize, usize)>,
    /// Whether values go into instances by `object.__setattr__`, the portable twin of [`SharedKeys::fill`].
    fills_by_name: bool,
}

impl ClassFacts {
    /// `None` if the class meddles with how attributes or `__dict__` are found.
    fn find<'py>(class: &Bound<'py, PyType>, names: &Bound<'py, PyTuple>) -> Option<Self> {
        let py = class.py();
        let getter = intern!(py, "__getattribute__");
        let ordinary = lookup(class, getter)?.is(&lookup(&py.get_type::<PyAny>(), getter)?)
            && lookup(class, intern!(py, "__dict__"))?.get_type_ptr() == &raw mut ffi::PyGetSetDescr_Type;
        let member = |name| slot_offset(class, name, member_slot);
        ordinary.then(|| Self {
            fields_set: slot_offset(class, intern!(py, "__pydantic_fields_set__"), lazy_slot),
            extra_and_private: member(intern!(py, "__pydantic_extra__"))
                .zip(member(intern!(py, "__pydantic_private__"))),
            fills_by_name: super::portable()
                && may_fill_inline_values(py)
                && names.len() <= MAX_KEYS
                // SAFETY: the class is live.
                && unsafe { ffi::PyType_HasFeature(class.as_type_ptr(), INLINE_VALUES) } != 0
                && names.iter().all(|name| name.cast().is_ok_and(|name| !has_data_descriptor(class, name))),
        })
    }
}

/// An instance's `__pydantic_fields_set__` as it is stored.
pub enum StoredFieldsSet<'py> {
    Pending(Bound<'py, PendingSet>),
    Made(Bound<'py, PyAny>),
}

/// Some of an instance's values, each with the index of its name.
pub type Selection<'py> = SmallVec<[(usize, Bound<'py, PyAny>); 12]>;

pub type AttributeNames<'py> = SmallVec<[Bound<'py, PyString>; 16]>;

pub struct ModelLayout {
    class: Py<PyType>,
    names: Py<PyTuple>,
    keys: Option<SharedKeys>,
    facts: ClassFacts,
    /// The class's version when `facts` was last found to hold.
    checked_version: AtomicU32,
    pending_sets: PendingSets,
}

impl ModelLayout {
    /// `names` are the attributes that a validated instance has, in order. `None` where no fast path applies.
    pub fn new(class: &Bound<'_, PyType>, names: &[Bound<'_, PyString>]) -> PyResult<Option<Box<Self>>> {
        let py = class.py();
        if !crate::fast_paths::are_enabled() || !names.iter().all(|name| name.is_exact_instance_of::<PyString>()) {
            return Ok(None);
        }
        let fields_set = intern!(py, "__pydantic_fields_set__");
        if slot_offset(class, fields_set, member_slot).is_some()
            && let Some(descriptor) = lookup(class, fields_set)
        {
            fields_set::install(fields_set, &descriptor)?;
        }
        let all_names = PyTuple::new(py, names)?;
        let Some(facts) = ClassFacts::find(class, &all_names) else { return Ok(None) };
        let keys = SharedKeys::register(class, names);
        #[cfg(all(Py_3_12, not(Py_3_13)))]
        if keys.is_some() {
            super::dict_descriptor::install(class)?;
        }
        Ok(Some(Box::new(Self {
            class: class.clone().unbind(),
            names: all_names.unbind(),
            keys,
            facts,
            checked_version: AtomicU32::new(0),
            pending_sets: PendingSets::default(),
        })))
    }

    /// `class.__new__(class)`.
    #[inline(always)]
    pub fn new_instance<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        // Before 3.13, `object.__new__` also makes an array of values, which is wasted if a dict takes its place.
        let class = self.class.bind(py);
        if cfg!(Py_3_13) || self.keys.is_none() { allocate_instance(class) } else { new_instance(class) }
    }

    /// A view of `object`, if it is of exactly this class and the class still is as it was.
    #[inline(always)]
    pub fn view<'a, 'py>(&'a self, object: &'a Bound<'py, PyAny>) -> Option<Instance<'a, 'py>> {
        if !has_type(object, &self.class) {
            return None;
        }
        let version = self.version();
        (version != 0 && version == self.checked_version.load(Relaxed) || self.recheck(object.py()))
            .then_some(Instance { layout: self, object })
    }

    /// Changes whenever the class or one of its bases does. 0 says nothing.
    #[inline(always)]
    pub fn version(&self) -> u32 {
        classes::version(&self.class)
    }

    #[cold]
    fn recheck(&self, py: Python<'_>) -> bool {
        // The version is read first, so that a change by another thread meanwhile is noticed next time.
        let version = classes::assign_version(self.class.bind(py));
        let unchanged = ClassFacts::find(self.class.bind(py), self.names.bind(py)) == Some(self.facts);
        self.checked_version.store(if unchanged { version } else { 0 }, Relaxed);
        unchanged
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.class)?;
        visit.call(&self.names)
    }
}

/// Safe to keep while Python code runs: each access looks at the instance afresh.
#[derive(Clone, Copy)]
pub struct Instance<'a, 'py> {
    layout: &'a ModelLayout,
    object: &'a Bound<'py, PyAny>,
}

impl<'py> Instance<'_, 'py> {
    /// The class's keys, unless `__class__` was assigned meanwhile.
    #[inline(always)]
    fn keys(&self) -> Option<&SharedKeys> {
        self.layout.keys.as_ref().filter(|_| has_type(self.object, &self.layout.class))
    }

    #[inline(always)]
    fn names(&self) -> &[Bound<'py, PyAny>] {
        self.layout.names.bind(self.object.py()).as_slice()
    }

    /// Puts the values in `snapshot`, if `__dict__` would hold the layout's names and no others, in that order.
    #[inline(always)]
    pub fn snapshot<const CAPACITY: usize>(&self, snapshot: &mut ValuesSnapshot<'py, CAPACITY>) -> bool {
        const { assert!(CAPACITY >= MAX_KEYS) };
        snapshot.clear();
        match self.keys() {
            // SAFETY: `keys` has tested the class, and the visitor only counts references to live values.
            Some(keys) if unsafe { keys.visit(self.object, |_, value| snapshot.push(value)) } => true,
            _ => self.snapshot_dict(snapshot),
        }
    }

    #[inline(never)]
    fn snapshot_dict<const CAPACITY: usize>(&self, snapshot: &mut ValuesSnapshot<'py, CAPACITY>) -> bool {
        snapshot.clear();
        // SAFETY: the visitor only counts references to live values, for which there is room.
        self.names().len() <= CAPACITY && unsafe { self.visit_dict(|_, value| snapshot.push(value)) }
    }

    /// As [`Self::snapshot`], for any number of names. `None` is left out if `skips_none`.
    #[inline(always)]
    pub fn select(&self, skips_none: bool, selection: &mut Selection<'py>) -> bool {
        let py = self.object.py();
        let skipped = if skips_none { py.None().as_ptr() } else { null_mut() };
        let keep = |selection: &mut Selection<'py>, index, value| {
            if value != skipped {
                // SAFETY: the value is live.
                selection.push((index, unsafe { Bound::from_borrowed_ptr(py, value) }));
            }
        };
        // SAFETY: `keys` has tested the class, and the visitor runs no Python code.
        unsafe {
            self.keys().is_some_and(|keys| keys.visit(self.object, |index, value| keep(selection, index, value))) || {
                selection.clear();
                self.visit_dict(|index, value| keep(selection, index, value))
            }
        }
    }

    /// # Safety
    /// `visit` must not run Python code.
    #[inline(always)]
    unsafe fn visit_dict(&self, visit: impl FnMut(usize, *mut PyObject)) -> bool {
        // SAFETY: by the contract.
        own_dict(self.object).is_ok_and(|dict| unsafe { dicts::visit_in_order(&dict, self.names(), visit) })
    }

    /// The value of the name at `index`. `None` means: ask for the attribute.
    #[inline(always)]
    pub fn value(&self, index: usize) -> Option<Bound<'py, PyAny>> {
        // SAFETY: `keys` has tested the class.
        self.keys().and_then(|keys| unsafe { keys.get(self.object, index) }).or_else(|| self.value_in_dict(index))
    }

    #[inline(never)]
    fn value_in_dict(&self, index: usize) -> Option<Bound<'py, PyAny>> {
        dicts::get(&own_dict(self.object).ok()?, exact(self.names().get(index)?)?).ok()?
    }

    /// Moves one value for each name into an instance that has no attributes yet, or declines and moves none.
    #[inline(always)]
    pub fn fill(&self, values: &mut [Option<Bound<'py, PyAny>>]) -> PyResult<bool> {
        match self.keys() {
            // SAFETY: `keys` has tested the class, and the instance is locked.
            Some(keys) => Ok(locked_if_shared(self.object, || unsafe { keys.fill(self.object, values) })),
            None if self.layout.facts.fills_by_name => self.fill_by_name(values),
            None => Ok(false),
        }
    }

    #[inline(never)]
    fn fill_by_name(&self, values: &mut [Option<Bound<'py, PyAny>>]) -> PyResult<bool> {
        let names = self.names();
        if values.len() != names.len() || values.iter().any(Option::is_none) || self.may_have_attributes() {
            return Ok(false);
        }
        for (name, value) in names.iter().zip(values.iter_mut().filter_map(Option::take)) {
            force_attribute(self.object, name.cast()?, &value)?;
        }
        Ok(true)
    }

    /// Whether the instance refers to anything but its class, found out without making its dict.
    fn may_have_attributes(&self) -> bool {
        unsafe extern "C" fn is_other(referent: *mut PyObject, class: *mut std::ffi::c_void) -> std::ffi::c_int {
            (referent != class.cast()).into()
        }
        let class = self.object.get_type_ptr();
        // SAFETY: a class's `tp_traverse` takes a live instance, and the visitor only compares addresses.
        locked(self.object, || unsafe {
            (*class).tp_traverse.is_none_or(|traverse| traverse(self.object.as_ptr(), is_other, class.cast()) != 0)
        })
    }

    /// `instance.__dict__ = dict`
    #[inline(always)]
    pub fn set_dict(&self, dict: &Bound<'py, PyDict>) -> PyResult<()> {
        // SAFETY: a live object's type is live.
        let is_inline = || unsafe { ffi::PyType_HasFeature(self.object.get_type_ptr(), INLINE_VALUES) } != 0;
        // In early releases of 3.13 the function below leaves inline values in force, and the dict is not read.
        if cfg!(all(Py_3_13, not(Py_3_14))) && is_inline() {
            return force_attribute(self.object, intern!(dict.py(), "__dict__"), dict);
        }
        // SAFETY: both objects are live.
        let status = unsafe { ffi::PyObject_GenericSetDict(self.object.as_ptr(), dict.as_ptr(), null_mut()) };
        if status == 0 { Ok(()) } else { Err(PyErr::fetch(dict.py())) }
    }

    #[inline(always)]
    fn read(&self, offset: usize) -> Option<Bound<'py, PyAny>> {
        // SAFETY: the offset is of a slot of the class. `__class__` can only be changed to one with the same slots.
        unsafe { read_slot(self.object, offset) }
    }

    /// `__pydantic_extra__`. `None` means: ask for the attribute.
    #[inline(always)]
    pub fn extra(&self) -> Option<Bound<'py, PyAny>> {
        self.read(self.layout.facts.extra_and_private?.0)
    }

    /// `__pydantic_fields_set__`, without making it. `None` means: ask for the attribute.
    #[inline]
    pub fn fields_set(&self) -> Option<StoredFieldsSet<'py>> {
        let stored = self.read(self.layout.facts.fields_set?)?;
        Some(match exact::<PendingSet>(&stored) {
            Some(pending) => StoredFieldsSet::Pending(pending.clone()),
            None => StoredFieldsSet::Made(stored),
        })
    }

    /// What stands for a fields-set of the names in `mask` and the keys of `extra`, if the class can store that.
    #[inline(always)]
    pub fn pending_set(
        &self,
        mask: &FieldMask,
        extra: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        match extra {
            _ if self.layout.facts.fields_set.is_none() => Ok(None),
            Some(extra) if !extra.is_empty() => self.pending_set_with(mask, extra),
            _ => self.layout.pending_sets.get(self.layout.names.bind(self.object.py()), mask, &[]).map(Some),
        }
    }

    #[inline(never)]
    fn pending_set_with(&self, mask: &FieldMask, extra: &Bound<'py, PyDict>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mut keys = SmallVec::<[_; 8]>::new();
        for entry in DictItems::new(extra).take(MAX_PENDING_EXTRAS) {
            let is_short = |key: &&Bound<'_, PyString>| text(key).is_ok_and(|text| text.len() <= MAX_PENDING_KEY);
            keys.extend(exact::<PyString>(&entry?.0).filter(is_short).cloned());
        }
        let names = self.layout.names.bind(extra.py());
        (keys.len() == extra.len()).then(|| self.layout.pending_sets.get(names, mask, &keys)).transpose()
    }

    /// Sets `__pydantic_fields_set__`, to a set or to the result of [`Self::pending_set`], or gives it back.
    #[inline(always)]
    pub fn set_fields_set(&self, names: Bound<'py, PyAny>) -> Result<(), Bound<'py, PyAny>> {
        let Some(offset) = self.layout.facts.fields_set else { return Err(names) };
        // SAFETY: as in `read`, and the instance is locked. The old value is released after that.
        drop(locked_if_shared(self.object, || unsafe { swap_slot(self.object, offset, Some(names)) }));
        Ok(())
    }

    /// Sets `__pydantic_private__` if it is `None`, or declines.
    pub fn set_private(&self, values: Bound<'py, PyDict>) -> bool {
        let Some((_, offset)) = self.layout.facts.extra_and_private else { return false };
        let is_unset = self.read(offset).is_some_and(|old| old.is_none());
        if is_unset {
            // SAFETY: as in `set_fields_set`.
            drop(locked_if_shared(self.object, || unsafe { swap_slot(self.object, offset, Some(values.into_any())) }));
        }
        is_unset
    }

    /// Sets `__pydantic_extra__`, and `__pydantic_private__` to `None`, or declines.
    #[inline(always)]
    pub fn set_extra(&self, extra: &Bound<'py, PyAny>) -> bool {
        let Some((extra_offset, private_offset)) = self.layout.facts.extra_and_private else { return false };
        let none = extra.py().None().into_bound(extra.py());
        // SAFETY: as in `set_fields_set`.
        drop(locked_if_shared(self.object, || unsafe {
            (
                swap_slot(self.object, extra_offset, Some(extra.clone())),
                swap_slot(self.object, private_offset, Some(none)),
            )
        }));
        true
    }
}
