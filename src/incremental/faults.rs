//! The values that have been found invalid so far.

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::plan::{Object, Visited};
use super::scanner::Span;

/// Each holds an exception, which is far larger than the text that caused it.
const MAX_FAULTS: usize = 1000;

pub struct Fault {
    /// Where the value starts in the text.
    pub at: usize,
    /// What goes before the `loc` of each of the exception's errors.
    pub loc: Py<PyTuple>,
    pub exception: Object,
}

#[derive(Default)]
pub struct Faults(Vec<Fault>);

impl Faults {
    pub fn add(&mut self, fault: Fault) {
        if self.0.len() < MAX_FAULTS {
            self.0.push(fault);
        }
    }

    /// Whether there is any in the value that has just ended.
    pub fn any_within(&self, span: &Span) -> bool {
        self.0.last().is_some_and(|fault| span.contains(&fault.at))
    }

    /// For a value that a later one has replaced.
    pub fn forget(&mut self, span: &Span) {
        self.0.retain(|fault| !span.contains(&fault.at));
    }

    pub fn iter(&self) -> impl Iterator<Item = &Fault> {
        self.0.iter()
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.0.iter().try_for_each(|fault| visit.call(&fault.exception))
    }
}
