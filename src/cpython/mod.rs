//! Every `unsafe` block and every use of a private CPython layout, behind safe functions.
#![allow(unsafe_code)]

pub mod assignment_lock;
pub mod buffer;
mod cache_cell;
pub mod classes;
pub mod collector;
pub mod containers;
pub mod decimals;
#[cfg(all(Py_3_12, not(Py_3_13)))]
mod dict_descriptor;
pub mod dict_template;
pub mod dicts;
pub mod fields_set;
pub mod instance;
pub mod interpreter;
pub mod ints;
pub mod keywords;
pub mod named_tuples;
pub mod nested_drop;
pub mod objects;
pub mod recursion;
mod reserve;
pub mod reuse;
pub mod scan;
pub mod sets;
mod shared_keys;
mod slots;
pub mod snapshot;
pub mod stack;
pub mod strings;
mod thread_exit;
mod tricks;
pub mod uuids;
pub mod vectorcall;

use std::sync::LazyLock;

use pyo3::prelude::*;

/// Whether every layout trick must give way to its portable twin.
#[inline]
pub fn portable() -> bool {
    static REQUESTED: LazyLock<bool> = LazyLock::new(|| crate::fast_paths::is_set("TAMIS_PORTABLE"));
    !cfg!(known_layout) || *REQUESTED
}

/// Tries the layouts that nearly every call uses, and adds the functions.
pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    strings::verify(py);
    ints::verify(py);
    dicts::verify(py)?;
    sets::verify(py)?;
    module.add_function(wrap_pyfunction!(classes::dict_subclass, module)?)?;
    module.add_function(wrap_pyfunction!(tricks::tricks, module)?)
}
