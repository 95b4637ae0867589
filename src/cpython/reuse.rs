//! Reuse of the objects that are made for one call of a hook: its `info` and its handler. Hardly any hook keeps them,
//! and allocating and freeing one takes about as long as a small hook runs.

use std::cell::UnsafeCell;
use std::mem::ManuallyDrop;
use std::ops::Deref;

use pyo3::prelude::*;
use pyo3::pyclass::boolean_struct::True;
use pyo3::{PyClass, ffi};

use super::cache_cell::cache_cell;
use super::containers::exact;
use super::objects::is_unshared;

/// The classes that are reused.
#[derive(Clone, Copy)]
pub enum Kind {
    ValidationInfo,
    ValidatorCallable,
    SerializationInfo,
    SerializationCallable,
}

/// How many objects of a kind are kept. As many are in use at once as hooks are nested.
const MAX_SPARES: usize = 4;

type Spares = [Option<Py<PyAny>>; MAX_SPARES];

cache_cell!(static SPARES: [Spares; 4] = [const { [const { None }; MAX_SPARES] }; 4]);

/// What such an object holds. It is empty only while the object is a spare, which Python code cannot reach.
pub struct Contents<T>(UnsafeCell<Option<T>>);

// SAFETY: the cell is written only through the one reference to its object.
unsafe impl<T: Send + Sync> Sync for Contents<T> {}

impl<T> Deref for Contents<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        // SAFETY: the caller has a reference to the object, so nothing writes to the cell.
        unsafe { &*self.0.get() }.as_ref().expect("a spare object is out of reach")
    }
}

/// A class that the collector knows of, and all of whose state is in its [`Contents`].
pub trait Reusable: PyClass<Frozen = True> + Sync + Into<PyClassInitializer<Self>> {
    const KIND: Kind;
    type State;

    fn new(py: Python<'_>, contents: Contents<Self::State>) -> PyResult<Bound<'_, Self>>;
    fn contents(&self) -> &Contents<Self::State>;
}

/// An object that becomes a spare when this is dropped, unless something else refers to it by then.
pub struct Reused<'py, T: Reusable>(ManuallyDrop<Bound<'py, T>>);

impl<'py, T: Reusable> Reused<'py, T> {
    #[inline(always)]
    pub fn new(py: Python<'py>, state: T::State) -> PyResult<Self> {
        // SAFETY: the closure only moves a pointer.
        let spare = unsafe { SPARES.with(py, |all| all[T::KIND as usize].iter_mut().find_map(Option::take)) };
        let spare = spare.flatten().map(|spare| spare.into_bound(py)).filter(|spare| exact::<T>(spare).is_some());
        let Some(spare) = spare else {
            return T::new(py, Contents(UnsafeCell::new(Some(state)))).map(|object| Self(ManuallyDrop::new(object)));
        };
        // SAFETY: the type was tested. A spare is empty, untracked and known to nothing else.
        unsafe {
            let object = spare.cast_into_unchecked::<T>();
            object.get().contents().0.get().write(Some(state));
            ffi::PyObject_GC_Track(object.as_ptr().cast());
            Ok(Self(ManuallyDrop::new(object)))
        }
    }

    #[inline(always)]
    pub fn as_any(&self) -> &Bound<'py, PyAny> {
        self.0.as_any()
    }

    #[inline(always)]
    pub fn state(&self) -> &T::State {
        self.0.get().contents()
    }
}

impl<T: Reusable> Drop for Reused<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the field is not used again.
        let object = unsafe { ManuallyDrop::take(&mut self.0) };
        if !is_unshared(object.as_any()) {
            return;
        }
        let py = object.py();
        // SAFETY: this is the only reference. Once the collector has lost sight of the object, not even the finalizers
        // that emptying it may run can find it. The closure only moves a pointer.
        unsafe {
            ffi::PyObject_GC_UnTrack(object.as_ptr().cast());
            *object.get().contents().0.get() = None;
            let mut spare = Some(object.into_any().unbind());
            SPARES.with(py, |all| {
                if let Some(place) = all[T::KIND as usize].iter_mut().find(|place| place.is_none()) {
                    std::mem::swap(place, &mut spare);
                }
            });
        }
    }
}
