//! `SchemaSerializer`, `to_json` and `to_jsonable_python`. Each schema type is written once, generic over the
//! two [`output::Output`]s: Python objects and JSON text.

mod build;
mod class_cache;
mod error;
mod fields;
mod filter;
mod infer;
mod names;
mod node;
mod options;
mod output;
mod serializer;
mod state;
mod types;
mod visits;

use pyo3::prelude::*;

pub use infer::error_json::error_details_json;
pub use output::json_text;

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<serializer::SchemaSerializer>()?;
    for method in ["to_python", "to_json"] {
        crate::cpython::keywords::speed_up(
            &module.py().get_type::<serializer::SchemaSerializer>(),
            method,
            "warnings=True",
        )?;
    }
    module.add_function(wrap_pyfunction!(infer::schemaless::to_json, module)?)?;
    module.add_function(wrap_pyfunction!(infer::schemaless::to_jsonable_python, module)?)
}
