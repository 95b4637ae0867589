//! Feeds a framer from a Python iterator of chunks.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]
#![allow(clippy::disallowed_methods, reason = "`create_exception!` makes its classes while the extension is imported")]

use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyIterator};
use pyo3::{PyTraverseError, PyVisit, create_exception};

use crate::stream::framing::converted::Conversion;
use crate::stream::framing::framer::{Format, Framer, Framing};
use crate::stream::framing::window::Ending;

create_exception!(tamis._core, DamagedSource, PyException, "Raised by an iterator of chunks whose data breaks off.");
create_exception!(tamis._core, NoInputYet, PyException, "Raised by an iterator of chunks that will have more later.");

/// The fields of `tamis.files._options.Framing`.
#[derive(FromPyObject)]
pub struct FramingOptions {
    format: Option<String>,
    path: Vec<String>,
    takes_values: bool,
    max_record_bytes: usize,
    known_utf8: bool,
    one_per_line: bool,
    records_are_arrays: bool,
    conversion: Option<Conversion>,
}

pub struct ReadState {
    pub framer: Framer,
    /// How many records were met, valid or not.
    pub count: u64,
}

pub struct ChunkSource {
    chunks: Py<PyIterator>,
    state: Mutex<ReadState>,
}

impl ChunkSource {
    pub fn new(chunks: Py<PyIterator>, options: FramingOptions) -> PyResult<Self> {
        let FramingOptions {
            format,
            path,
            takes_values,
            max_record_bytes,
            known_utf8,
            one_per_line,
            records_are_arrays,
            conversion,
        } = options;
        let format = format.map(|name| {
            let format = Format::ALL.into_iter().find(|format| format.name() == name);
            format.ok_or_else(|| PyValueError::new_err(format!("unknown format {name:?}")))
        });
        let format = format.transpose()?;
        let framer = Framer::new(Framing {
            format,
            path,
            takes_values,
            max_record_bytes,
            known_utf8,
            one_per_line,
            records_are_arrays,
            conversion: conversion.map(Arc::new),
        });
        Ok(Self { chunks, state: Mutex::new(ReadState { framer, count: 0 }) })
    }

    /// Like a generator, a source has one user at a time. Waiting instead would deadlock a hook that re-enters.
    #[inline]
    pub fn lock(&self) -> PyResult<MutexGuard<'_, ReadState>> {
        match self.state.try_lock() {
            Ok(state) => Ok(state),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(PyValueError::new_err("this stream is already being read")),
        }
    }

    /// Gives the framer one more chunk, or the news that there is none.
    pub fn feed(&self, py: Python<'_>, framer: &mut Framer) -> PyResult<()> {
        crate::cpython::stack::register_thread();
        let next = self.chunks.bind(py).clone().next();
        match next.map(|chunk| Ok::<_, PyErr>(chunk?.cast_into::<PyBytes>()?)) {
            Some(Ok(chunk)) => framer.push(chunk.as_bytes()),
            None => framer.finish(Ending::Complete),
            Some(Err(error)) if error.is_instance_of::<DamagedSource>(py) => {
                framer.finish(Ending::Damaged(error.value(py).to_string()));
            }
            Some(Err(error)) if error.is_instance_of::<NoInputYet>(py) => return Err(error),
            Some(Err(error)) => {
                // The iterator now looks finished, which would pass half a record off as the last.
                framer.stop();
                return Err(error);
            }
        }
        Ok(())
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.chunks)
    }
}
