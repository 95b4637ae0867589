//! Lets each member of a union read all of a one-shot iterator, whatever an earlier member took from it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pyo3::exceptions::PyRecursionError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyIterator, PyList};
use pyo3::{PyTraverseError, PyVisit};

use crate::cpython::containers::{DictItems, exact, iterate, list_item};
use crate::cpython::objects::{is_iterator, is_unshared, is_user_defined};
use crate::cpython::stack::StackLimit;
use crate::departures::Departure;
use crate::lazy;
use crate::once::intern;

type Visited = Result<(), PyTraverseError>;

/// What has been read from one iterator.
#[pyclass(frozen, module = "tamis._core")]
struct Recording {
    source: Py<PyIterator>,
    /// The object by whose address this is found: the source, or the iterable that made it.
    key: Py<PyAny>,
    items: Py<PyList>,
    /// Holds the exception that ended the source, if one did.
    failure: Py<PyList>,
}

#[pymethods]
impl Recording {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.source)?;
        visit.call(&self.key)?;
        visit.call(&self.items)?;
        visit.call(&self.failure)
    }
}

/// One reader's place in a recording.
#[pyclass(frozen, module = "tamis._core")]
struct Replay {
    recording: Py<Recording>,
    position: AtomicUsize,
}

impl Replay {
    #[inline(always)]
    fn next_recorded<'py>(&self, items: &Bound<'py, PyList>) -> Option<Bound<'py, PyAny>> {
        let advance = |position| (position < items.len()).then_some(position + 1);
        let position = if cfg!(Py_GIL_DISABLED) {
            // One step, since another thread may take the same item, even one that this thread has just added.
            self.position.fetch_update(Relaxed, Relaxed, advance).ok()?
        } else {
            let position = self.position.load(Relaxed);
            self.position.store(advance(position)?, Relaxed);
            position
        };
        list_item(items, position)
    }
}

#[pymethods]
impl Replay {
    fn __iter__(slf: Py<Self>) -> Py<Self> {
        slf
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let recording = self.recording.get();
        let (items, failure) = (recording.items.bind(py), recording.failure.bind(py));
        loop {
            if let Some(item) = self.next_recorded(items) {
                return Ok(Some(item));
            } else if let Some(raised) = list_item(failure, 0) {
                return Err(PyErr::from_value(raised));
            } else if StackLimit::current().is_reached() {
                return Err(PyRecursionError::new_err("iterators are nested too deeply"));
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
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.recording)
    }
}

/// Any iterator, as Rust reads it. A replay is read directly, without a call through the interpreter for each item.
pub struct Reader<'py>(pub Bound<'py, PyIterator>);

impl<'py> Iterator for Reader<'py> {
    type Item = PyResult<Bound<'py, PyAny>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match exact::<Replay>(&self.0) {
            Some(replay) => replay.get().__next__(self.0.py()).transpose(),
            None => self.0.next(),
        }
    }
}

#[derive(Default, Clone)]
pub struct Replays<'py> {
    /// True inside a union whose members may each want the same iterator.
    pub is_in_union: bool,
    /// Recordings by the addresses of their keys.
    pub recordings: Option<Bound<'py, PyDict>>,
}

impl<'py> Replays<'py> {
    /// Gives what [`Self::leave_union`] needs.
    #[inline(always)]
    pub fn enter_union(&mut self, shares_iterators: bool) -> bool {
        let was_in_union = self.is_in_union;
        self.is_in_union |= shares_iterators;
        was_in_union
    }

    #[inline(always)]
    pub fn leave_union(&mut self, was_in_union: bool) {
        if !was_in_union {
            *self = Self::default();
        }
    }

    /// How many iterators have been read.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.recordings.as_ref().map_or(0, |recordings| recordings.len())
    }

    /// The first item of an iterator that an earlier member has read from.
    pub fn first_item(&self, object: &Bound<'py, PyAny>) -> Option<Bound<'py, PyAny>> {
        let recording = self.recordings.as_ref()?.get_item(object.as_ptr() as usize).ok()??;
        recording.cast::<Recording>().ok()?.get().items.bind(object.py()).iter().next()
    }

    /// The recordings, for a handler to add to, if a union is being tried.
    #[inline]
    pub fn share(&mut self, py: Python<'py>) -> Option<&Bound<'py, PyDict>> {
        self.is_in_union.then(|| &*self.recordings.get_or_insert_with(|| PyDict::new(py)))
    }

    /// `iter(object)`, from its start.
    pub fn iterate(&mut self, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyIterator>> {
        let py = object.py();
        let iterator = iterate(object)?;
        // An iterable may also hand out an iterator that someone else holds, or a new generator that reads from a
        // socket or a queue.
        let is_shared = !is_unshared(iterator.as_any());
        let may_drain = self.is_in_union && is_user_defined(object) && is_generator(&iterator)? && !has_length(object)?;
        let is_recorded = (is_shared || may_drain) && self.is_in_union && Departure::IteratorReplay.applies();
        let Some(recordings) = is_recorded.then(|| self.share(py)).flatten() else { return Ok(iterator) };
        let key = if is_shared { iterator.clone().into_any() } else { object.clone() };
        replay(recording_of(recordings, key, iterator)?)?.try_iter()
    }

    /// A replay of a plain iterator, so that what a hook reads from it is kept for the other members.
    #[inline(always)]
    pub fn wrap_iterator(&mut self, object: &Bound<'py, PyAny>) -> PyResult<Option<WrappedIterator<'py>>> {
        if self.is_in_union && is_iterator(object) { self.wrap_plain_iterator(object) } else { Ok(None) }
    }

    /// `keywords`, or a copy with a replay of each plain iterator.
    pub fn wrap_iterators_among(&mut self, keywords: Bound<'py, PyDict>) -> PyResult<Bound<'py, PyDict>> {
        if !self.is_in_union || !keywords.values().iter().any(|value| is_iterator(&value)) {
            return Ok(keywords);
        }
        let copy = keywords.copy()?;
        for (name, value) in DictItems::new(&keywords).collect::<PyResult<Vec<_>>>()? {
            if let Some(wrapped) = self.wrap_iterator(&value)? {
                copy.set_item(name, wrapped.replay)?;
            }
        }
        Ok(copy)
    }

    #[cold]
    fn wrap_plain_iterator(&mut self, object: &Bound<'py, PyAny>) -> PyResult<Option<WrappedIterator<'py>>> {
        let is_recorded = is_plain(object)? && Departure::IteratorReplay.applies();
        let Some(recordings) = is_recorded.then(|| self.share(object.py())).flatten() else { return Ok(None) };
        let recording = recording_of(recordings, object.clone(), object.try_iter()?)?;
        Ok(Some(WrappedIterator { replay: replay_like(object, recording.clone())?, recording }))
    }

    /// `object`, or a replay if it is a plain iterator that an earlier member has read from.
    #[inline(always)]
    pub fn rewound(&self, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        match &self.recordings {
            None => Ok(object.clone()),
            Some(recordings) => replay_if_recorded(recordings, object),
        }
    }
}

/// What a hook is given in the place of an iterator.
pub struct WrappedIterator<'py> {
    pub replay: Bound<'py, PyAny>,
    recording: Bound<'py, Recording>,
}

impl<'py> WrappedIterator<'py> {
    /// The hook's result, with the original in the place of a replay that was only passed on.
    pub fn unwrap_if_unread(self, result: Bound<'py, PyAny>) -> Bound<'py, PyAny> {
        let (py, Recording { source, items, failure, .. }) = (result.py(), self.recording.get());
        let is_unread = items.bind(py).is_empty() && failure.bind(py).is_empty();
        if is_unread && result.is(&self.replay) { source.bind(py).clone().into_any() } else { result }
    }
}

fn recording_of<'py>(
    recordings: &Bound<'py, PyDict>,
    key: Bound<'py, PyAny>,
    source: Bound<'py, PyIterator>,
) -> PyResult<Bound<'py, Recording>> {
    let (py, address) = (key.py(), key.as_ptr() as usize);
    if let Some(known) = recordings.get_item(address)? {
        return Ok(known.cast_into()?);
    }
    let (items, failure) = (PyList::empty(py).unbind(), PyList::empty(py).unbind());
    let recording = Bound::new(py, Recording { source: source.unbind(), key: key.unbind(), items, failure })?;
    recordings.set_item(address, &recording)?;
    Ok(recording)
}

fn is_generator(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(object.is_exact_instance(lazy::generator(object.py())?))
}

/// An object that has a length can be iterated again, and needs no recording.
fn has_length(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    object.get_type().hasattr(intern!(object.py(), "__len__"))
}

/// Files and the user's own classes are more than their items.
fn is_plain(iterator: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(!is_user_defined(iterator) && !iterator.hasattr("read")?)
}

#[cold]
fn replay_if_recorded<'py>(recordings: &Bound<'py, PyDict>, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    match recordings.get_item(object.as_ptr() as usize)? {
        Some(recording) if is_plain(object)? => replay_like(object, recording.cast_into()?),
        _ => Ok(object.clone()),
    }
}

/// Hooks test for generators by their type, so the replay of a generator is a generator too.
fn replay_like<'py>(original: &Bound<'py, PyAny>, recording: Bound<'py, Recording>) -> PyResult<Bound<'py, PyAny>> {
    let replay = replay(recording)?;
    if is_generator(original)? { lazy::as_generator(original.py())?.call1((replay,)) } else { Ok(replay) }
}

fn replay(recording: Bound<'_, Recording>) -> PyResult<Bound<'_, PyAny>> {
    let py = recording.py();
    Ok(Bound::new(py, Replay { recording: recording.unbind(), position: AtomicUsize::new(0) })?.into_any())
}
