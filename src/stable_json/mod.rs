//! The two loops of `tamis.dumps` that Python would be too slow for. Neither depends on the engine that pydantic uses.

mod sort_keys;
mod untyped;

use pyo3::prelude::*;

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(sort_keys::sort_json_keys, module)?)?;
    module.add_function(wrap_pyfunction!(untyped::convert_untyped, module)?)
}
