//! Drafts of a document that is still arriving. The validators take no part in this: a scanner finds each value as it
//! ends, and a plan from `tamis.incremental` says what to do with it.

mod builder;
mod collections;
mod extract;
mod faults;
mod fields;
mod frame;
mod plan;
mod reader;
mod scanner;
mod text;

use pyo3::prelude::*;

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<reader::DraftReader>()
}
