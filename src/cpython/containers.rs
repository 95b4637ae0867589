//! Walking and building the built-in containers. Python code may change a container between any two steps,
//! so nothing here remembers a length or hands out a borrowed item.

use pyo3::exceptions::{PyMemoryError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFrozenSet, PyIterator, PyList, PySet, PyTuple};
use pyo3::{PyTypeInfo, ffi};
use smallvec::SmallVec;

use super::collector::without_collection;

/// Without the GIL, another thread can change a container between a test and a copy. So the copy is tested too.
const IS_FREE_THREADED: bool = cfg!(Py_GIL_DISABLED);

/// The items of a list or tuple that is being made.
pub type Items<'py> = SmallVec<[Bound<'py, PyAny>; 8]>;

/// One place for the value of each field of a record.
pub type Slots<'py> = SmallVec<[Option<Bound<'py, PyAny>>; 16]>;

/// Gives new `slots` that many empty places.
#[inline(always)]
pub fn fill_with_none(slots: &mut Slots<'_>, count: usize) {
    if count > slots.inline_size() || slots.spilled() {
        return slots.resize_with(count, || None);
    }
    // SAFETY: the whole inline array is written, which a few stores do, and `count` is within it.
    unsafe {
        slots.as_mut_ptr().cast::<[Option<Bound<'_, PyAny>>; 16]>().write([const { None }; 16]);
        slots.set_len(count);
    }
}

/// Unlike `push`, it does not abort when memory runs out.
#[inline(always)]
pub fn push_item<'py>(items: &mut Items<'py>, item: Bound<'py, PyAny>) -> PyResult<()> {
    if items.len() == items.capacity() {
        reserve(items, 1)?;
    }
    items.push(item);
    Ok(())
}

#[cold]
fn reserve(items: &mut Items<'_>, more: usize) -> PyResult<()> {
    items.try_reserve(more).map_err(|_| PyMemoryError::new_err(()))
}

/// `object` as a `T`, if that is exactly its type.
#[inline(always)]
pub fn exact<'a, 'py, T: PyTypeInfo>(object: &'a Bound<'py, PyAny>) -> Option<&'a Bound<'py, T>> {
    // SAFETY: the cast follows the type test.
    (object.get_type_ptr() == T::type_object_raw(object.py())).then(|| unsafe { object.cast_unchecked() })
}

/// `object` as a `T`, if it is one or of a subclass. Unlike `cast`, it builds no error.
#[inline(always)]
pub fn instance<'a, 'py, T: PyTypeInfo>(object: &'a Bound<'py, PyAny>) -> Option<&'a Bound<'py, T>> {
    // SAFETY: the cast follows the type test.
    T::is_type_of(object).then(|| unsafe { object.cast_unchecked() })
}

/// Whether `class` is exactly the type of `object`.
#[inline(always)]
pub fn has_type<T>(object: &Bound<'_, PyAny>, class: &Py<T>) -> bool {
    object.get_type_ptr().cast() == class.as_ptr()
}

/// The item at `index`, if the list is that long now.
#[inline(always)]
pub fn list_item<'py>(list: &Bound<'py, PyList>, index: usize) -> Option<Bound<'py, PyAny>> {
    #[cfg(Py_GIL_DISABLED)]
    return list.get_item(index).ok();
    // SAFETY: the index is checked against the present length, and the GIL is held until the item is owned.
    #[cfg(not(Py_GIL_DISABLED))]
    (index < list.len()).then(|| unsafe { list.get_item_unchecked(index) })
}

/// Whether the address of each item's type passes `test`.
#[inline(always)]
pub fn all_types(list: &Bound<'_, PyList>, test: impl Fn(usize) -> bool) -> bool {
    #[cfg(Py_GIL_DISABLED)]
    return list.iter().all(|item| test(item.get_type_ptr().addr()));
    // SAFETY: each index is checked against the present length, and only the item's header is read.
    #[cfg(not(Py_GIL_DISABLED))]
    (0..)
        .take_while(|&index| index < list.len())
        .all(|index| test(unsafe { ffi::Py_TYPE(ffi::PyList_GET_ITEM(list.as_ptr(), index as isize)) }.addr()))
}

/// The container that `make` returns, made without starting a collection.
///
/// # Safety
/// `make` must run no Python code, and return a new reference, or null with an exception set.
#[inline(always)]
pub(super) unsafe fn allocate(py: Python<'_>, make: impl FnOnce() -> *mut ffi::PyObject) -> PyResult<Bound<'_, PyAny>> {
    // SAFETY: by the contract.
    unsafe { Bound::from_owned_ptr_or_err(py, without_collection(py, make)) }
}

/// A plain list with the same items, whatever a subclass overrides, if those items pass `test`.
#[inline(always)]
pub fn copy_list_if<'py>(
    list: &Bound<'py, PyList>,
    test: impl Fn(&Bound<'py, PyList>) -> bool,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    if !test(list) {
        return Ok(None);
    }
    // SAFETY: the call clips its range to the list, and returns a new list, or null with an exception set.
    let copy = unsafe {
        allocate(list.py(), || ffi::PyList_GetSlice(list.as_ptr(), 0, ffi::Py_ssize_t::MAX))?.cast_into_unchecked()
    };
    Ok((!IS_FREE_THREADED || test(&copy)).then(|| copy.into_any()))
}

/// A dict's items. A change of size ends the walk with the `RuntimeError` that Python would raise.
pub struct DictItems<'a, 'py> {
    dict: &'a Bound<'py, PyDict>,
    position: ffi::Py_ssize_t,
    size: usize,
    left: usize,
}

impl<'a, 'py> DictItems<'a, 'py> {
    #[inline]
    pub fn new(dict: &'a Bound<'py, PyDict>) -> Self {
        let size = dict.len();
        Self { dict, position: 0, size, left: size }
    }

    #[inline(always)]
    fn step(&mut self) -> Option<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
        let (py, [key, value]) = (self.dict.py(), super::dicts::next(self.dict, &mut self.position)?);
        // SAFETY: both borrowed pointers are owned before anything else can run.
        unsafe { Some((Bound::from_borrowed_ptr(py, key), Bound::from_borrowed_ptr(py, value))) }
    }

    #[cold]
    fn changed(&mut self, message: &'static str) -> PyErr {
        (self.size, self.position) = (self.dict.len(), ffi::Py_ssize_t::MAX);
        PyRuntimeError::new_err(message)
    }
}

impl<'py> Iterator for DictItems<'_, 'py> {
    type Item = PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.dict.len() != self.size {
            return Some(Err(self.changed("dictionary changed size during iteration")));
        }
        let item = if IS_FREE_THREADED { super::objects::locked(self.dict, || self.step()) } else { self.step() }?;
        if self.left == 0 {
            return Some(Err(self.changed("dictionary keys changed during iteration")));
        }
        self.left -= 1;
        Some(Ok(item))
    }
}

/// Whether `object` is of a type that the collector looks at.
#[inline(always)]
pub(super) fn is_container(object: *mut ffi::PyObject) -> bool {
    // SAFETY: callers pass a live object, whose type is live too.
    unsafe { ffi::PyType_IS_GC(ffi::Py_TYPE(object)) != 0 }
}

/// A list of exactly the right size. `items` is left empty.
#[inline]
pub fn new_list<'py>(py: Python<'py>, items: &mut Items<'py>) -> PyResult<Bound<'py, PyAny>> {
    // SAFETY: every slot of the new list is given an owned reference before anything else can see it; the
    // length is zeroed so that those references are not released twice.
    unsafe {
        let list = allocate(py, || ffi::PyList_New(items.len() as ffi::Py_ssize_t))?;
        for (index, item) in items.iter().enumerate() {
            ffi::PyList_SET_ITEM(list.as_ptr(), index as ffi::Py_ssize_t, item.as_ptr());
        }
        items.set_len(0);
        Ok(list)
    }
}

/// A tuple, which is hidden from the collector at once if it holds no container, as the collector itself
/// would do on its first visit. `items` is left empty.
#[inline]
pub fn new_tuple<'py>(py: Python<'py>, items: &mut Items<'py>) -> PyResult<Bound<'py, PyTuple>> {
    // SAFETY: as in `new_list`. A tuple of non-containers can be in no cycle, and a new one that is not the
    // empty singleton is tracked.
    unsafe {
        let tuple = allocate(py, || ffi::PyTuple_New(items.len() as ffi::Py_ssize_t))?;
        let mut needs_tracking = items.is_empty();
        for (index, item) in items.iter().enumerate() {
            needs_tracking |= is_container(item.as_ptr());
            ffi::PyTuple_SET_ITEM(tuple.as_ptr(), index as ffi::Py_ssize_t, item.as_ptr());
        }
        items.set_len(0);
        if !needs_tracking {
            ffi::PyObject_GC_UnTrack(tuple.as_ptr().cast());
        }
        Ok(tuple.cast_into_unchecked())
    }
}

/// A tuple of the `count` items that `next` gives, unless it gives out first. No item may be a container: the
/// collector never sees this tuple.
#[inline(always)]
pub fn tuple_from<'py, E: From<PyErr>>(
    py: Python<'py>,
    count: usize,
    mut next: impl FnMut(usize) -> Result<Option<Bound<'py, PyAny>>, E>,
) -> Result<Option<Bound<'py, PyTuple>>, E> {
    // SAFETY: the new tuple is hidden from the collector, so that nothing else can see it while it has empty slots,
    // which freeing it allows for. Only the empty singleton is not tracked at first.
    unsafe {
        let tuple = allocate(py, || ffi::PyTuple_New(count as ffi::Py_ssize_t))?;
        if count > 0 {
            ffi::PyObject_GC_UnTrack(tuple.as_ptr().cast());
        }
        for index in 0..count {
            let Some(item) = next(index)? else { return Ok(None) };
            ffi::PyTuple_SET_ITEM(tuple.as_ptr(), index as ffi::Py_ssize_t, item.into_ptr());
        }
        Ok(Some(tuple.cast_into_unchecked()))
    }
}

/// An empty dict; unlike `PyDict::new`, it does not panic when memory runs out.
#[inline]
pub fn new_dict(py: Python<'_>) -> PyResult<Bound<'_, PyDict>> {
    // SAFETY: `PyDict_New` returns a new dict, or null with an exception set.
    unsafe { Ok(allocate(py, || ffi::PyDict_New())?.cast_into_unchecked()) }
}

/// `dict.copy()`.
#[inline]
pub fn copy_dict<'py>(dict: &Bound<'py, PyDict>) -> PyResult<Bound<'py, PyDict>> {
    if cfg!(Py_3_12) || exact::<PyDict>(dict).is_none() {
        dict.copy()
    } else if super::dicts::has_only_string_keys(dict) {
        // SAFETY: the call returns a new dict or null, and comparing exact strings runs no Python code.
        unsafe { Ok(allocate(dict.py(), || ffi::PyDict_Copy(dict.as_ptr()))?.cast_into_unchecked()) }
    } else {
        let copy = new_dict(dict.py())?;
        copy.update(dict.as_mapping())?;
        Ok(copy)
    }
}

/// A copy of the dict, if its entries pass `test`. `may_run_code` says that comparing its keys may run Python code.
#[inline(always)]
pub fn copy_dict_if<'py>(
    dict: &Bound<'py, PyDict>,
    may_run_code: bool,
    test: impl Fn(&Bound<'py, PyDict>) -> bool,
) -> PyResult<Option<Bound<'py, PyDict>>> {
    if !test(dict) {
        return Ok(None);
    }
    Ok(Some(copy_dict(dict)?).filter(|copy| !(IS_FREE_THREADED || may_run_code) || test(copy)))
}

/// `iter(object)`.
#[inline]
pub fn iterate<'py>(object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyIterator>> {
    if exact::<PySet>(object).is_none() && exact::<PyFrozenSet>(object).is_none() {
        return object.try_iter();
    }
    // SAFETY: for a built-in set, the call only makes an iterator.
    unsafe { Ok(allocate(object.py(), || ffi::PyObject_GetIter(object.as_ptr()))?.cast_into_unchecked()) }
}

/// An empty set or frozenset that is still being filled.
pub struct SetBuilder<'py>(Bound<'py, PyAny>);

impl<'py> SetBuilder<'py> {
    pub fn new(py: Python<'py>, frozen: bool) -> PyResult<Self> {
        let make = if frozen { ffi::PyFrozenSet_New } else { ffi::PySet_New };
        // SAFETY: both functions take null for "empty" and return a new object, or null with an exception set.
        unsafe { allocate(py, || make(std::ptr::null_mut())).map(Self) }
    }

    #[inline]
    pub fn add(&self, item: &Bound<'py, PyAny>) -> PyResult<()> {
        // SAFETY: both objects are live. `PySet_Add` accepts a frozenset that nobody else refers to.
        let status = unsafe { ffi::PySet_Add(self.0.as_ptr(), item.as_ptr()) };
        if status == 0 { Ok(()) } else { Err(PyErr::fetch(self.0.py())) }
    }

    pub fn size(&self) -> usize {
        // SAFETY: the object is a set or a frozenset.
        unsafe { ffi::PySet_Size(self.0.as_ptr()) as usize }
    }

    pub fn finish(self) -> Bound<'py, PyAny> {
        self.0
    }
}
