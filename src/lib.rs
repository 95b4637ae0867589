//! The extension module's table of exports.

mod cpython;
mod dates;
mod departures;
mod errors;
mod fast_paths;
mod formats;
mod incremental;
mod input;
mod interceptor;
mod lazy;
mod once;
mod quirks;
mod schema;
mod serialize;
mod stable_json;
mod stdlib_json;
pub mod stream;
mod validate;
mod values;

use pyo3::prelude::*;
use pyo3::types::PyType;

#[pymodule]
pub fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    cpython::interpreter::claim(module.py())?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("build_info", env!("BUILD_INFO"))?;
    module.add("build_profile", env!("BUILD_PROFILE"))?;
    cpython::export(module)?;
    errors::export(module, serialize::error_details_json)?;
    incremental::export(module)?;
    quirks::export(module)?;
    module.add_class::<departures::DepartureLog>()?;
    module.add_class::<interceptor::CallInterceptor>()?;
    schema::gather::export(module)?;
    serialize::export(module)?;
    stable_json::export(module)?;
    stdlib_json::export(module)?;
    stream::export(module)?;
    validate::export(module)?;
    values::export(module)?;
    // The classes are declared under pydantic-core's module, which shows in messages. Pickles go by `__module__`,
    // and must name this module until the engine is switched.
    for class in module.dict().values().iter().filter(|value| value.is_instance_of::<PyType>()) {
        class.setattr("__module__", "tamis._core")?;
    }
    Ok(())
}
