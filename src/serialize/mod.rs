//! `SchemaSerializer`, `to_json` and `to_jsonable_python`. Each schema type is written once, generic over the
//! two [`output::Output`]s: Python objects and JSON text.

mod attributes;
mod build;
mod build_fields;
mod collection;
mod dates;
mod fault;
mod field;
mod fields;
mod filter;
mod function;
mod handler;
mod infer;
mod info;
mod iterator;
mod json_text;
mod keys;
mod kind;
mod literal;
mod mapping;
mod model;
mod names;
mod node;
mod options;
mod output;
mod record;
mod salvage;
mod scalars;
mod schemaless;
mod serializer;
mod state;
mod tags;
mod temporal;
mod tuple;
mod union;
mod wrappers;

use pyo3::prelude::*;

pub use salvage::error_details_json;

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    crate::cpython::ints::verify(module.py());
    module.add_class::<serializer::SchemaSerializer>()?;
    for method in ["to_python", "to_json"] {
        crate::cpython::keywords::speed_up(
            &module.py().get_type::<serializer::SchemaSerializer>(),
            method,
            "warnings=True",
        )?;
    }
    module.add_function(wrap_pyfunction!(schemaless::to_json, module)?)?;
    module.add_function(wrap_pyfunction!(schemaless::to_jsonable_python, module)?)
}
