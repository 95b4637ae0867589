//! Lets each member of a union read all of a one-shot iterator, whatever an earlier member took from it.

use pyo3::types::{PyIterator, PyList};

use super::prelude::*;
use crate::cpython::objects::{is_unshared, is_user_defined};

/// What has been read from one iterator.
#[pyclass(frozen, module = "tamis._core")]
struct Recording {
    source: Py<PyIterator>,
    items: Py<PyList>,
    /// Holds the exception that ended the source, if one did.
    failure: Py<PyList>,
}

#[pymethods]
impl Recording {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.source)?;
        visit.call(&self.items)?;
        visit.call(&self.failure)
    }
}

/// One reader's place in a recording.
#[pyclass(module = "tamis._core")]
struct Replay {
    recording: Py<Recording>,
    position: usize,
}

#[pymethods]
impl Replay {
    fn __iter__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let recording = self.recording.get();
        let (items, failure) = (recording.items.bind(py), recording.failure.bind(py));
        if self.position >= items.len() {
            if let Some(raised) = failure.iter().next() {
                return Err(PyErr::from_value(raised));
            }
            match recording.source.bind(py).clone().next() {
                None => return Ok(None),
                // With no other reader left, an endless source must not fill memory.
                Some(item) if is_unshared(self.recording.bind(py).as_any()) => return item.map(Some),
                Some(Ok(item)) => items.append(item)?,
                Some(Err(error)) => {
                    failure.append(error.value(py))?;
                    return Err(error);
                }
            }
        }
        self.position += 1;
        items.get_item(self.position - 1).map(Some)
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.recording)
    }
}

#[derive(Default, Clone)]
pub struct Replays<'py> {
    pub is_in_union: bool,
    /// Recordings by the addresses of their sources.
    pub recordings: Option<Bound<'py, PyDict>>,
}

impl<'py> Replays<'py> {
    /// Gives what [`Self::leave_union`] needs.
    #[inline(always)]
    pub fn enter_union(&mut self) -> bool {
        std::mem::replace(&mut self.is_in_union, true)
    }

    #[inline(always)]
    pub fn leave_union(&mut self, was_in_union: bool) {
        if !was_in_union {
            *self = Self::default();
        }
    }

    /// The recordings, for a handler to add to, if a union is being tried.
    #[inline]
    pub fn share(&mut self, py: Python<'py>) -> Option<&Bound<'py, PyDict>> {
        self.is_in_union.then(|| &*self.recordings.get_or_insert_with(|| PyDict::new(py)))
    }

    /// `iter(object)`, from its start.
    pub fn iterate(&mut self, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyIterator>> {
        let py = object.py();
        let iterator = object.try_iter()?;
        // An iterable may also hand out the same iterator, or one that someone else holds, each time.
        let is_shared = !is_unshared(iterator.as_any());
        let Some(recordings) = is_shared.then(|| self.share(py)).flatten() else { return Ok(iterator) };
        let address = iterator.as_ptr() as usize;
        let recording = match recordings.get_item(address)? {
            Some(known) => known,
            None => {
                let (items, failure) = (PyList::empty(py).unbind(), PyList::empty(py).unbind());
                let recording = Bound::new(py, Recording { source: iterator.unbind(), items, failure })?.into_any();
                recordings.set_item(address, &recording)?;
                recording
            }
        };
        replay(recording)?.try_iter()
    }

    /// `object`, or a stand-in if it is a plain iterator that an earlier member has read from.
    #[inline(always)]
    pub fn unspent(&self, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        match &self.recordings {
            None => Ok(object.clone()),
            Some(recordings) => stand_in(recordings, object),
        }
    }
}

#[cold]
fn stand_in<'py>(recordings: &Bound<'py, PyDict>, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    match recordings.get_item(object.as_ptr() as usize)? {
        // Files and the user's own classes are more than their items.
        Some(recording) if !is_user_defined(object) && !object.hasattr("read")? => replay(recording),
        _ => Ok(object.clone()),
    }
}

fn replay(recording: Bound<'_, PyAny>) -> PyResult<Bound<'_, PyAny>> {
    let py = recording.py();
    Ok(Bound::new(py, Replay { recording: recording.cast_into::<Recording>()?.unbind(), position: 0 })?.into_any())
}
