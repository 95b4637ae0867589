//! Validation: a schema compiled to a tree of rules, one file per schema type or small family.

mod arguments;
mod arguments_v3;
mod build;
mod call;
mod checks;
mod class;
mod collection;
mod dataclass;
mod dates;
mod decimal;
mod default;
mod enumeration;
mod fields;
mod function;
mod generator;
mod handler;
mod json;
mod limits;
mod lines;
mod literal;
mod mapping;
mod model;
mod model_fields;
mod named_tuple;
mod names;
mod number;
mod numerals;
mod reference;
mod rule;
mod schema_validator;
mod sequence;
mod state;
mod string;
mod tagged_union;
mod temporal;
mod tuple;
mod typed_dict;
mod union;
mod url;
mod uuid;
mod verdicts;
mod wrappers;

use pyo3::prelude::*;

pub use schema_validator::SchemaValidator;
pub use state::{CallOptions, Overrides};

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("_recursion_limit", reference::MAX_DEPTH)?;
    module.add_class::<SchemaValidator>()?;
    for method in ["validate_python", "validate_json"] {
        crate::cpython::keywords::speed_up(&module.py().get_type::<SchemaValidator>(), method, "allow_partial=False")?;
    }
    module.add_function(wrap_pyfunction!(crate::input::json::from_json, module)?)?;
    module.add_function(wrap_pyfunction!(lines::set_limits, module)?)
}

/// What nearly every rule's file needs.
mod prelude {
    pub use pyo3::prelude::*;
    pub use pyo3::types::{PyDict, PyString, PyTuple, PyType};
    pub use pyo3::{PyVisit, intern};
    pub use smallvec::smallvec;

    pub use super::build::Builder;
    pub use super::lines::Lines;
    pub use super::names::Namer;
    pub use super::rule::{Assignment, Children, Outcome, Rule, Shortcut, Traits, Validator, Visited};
    pub use super::state::State;
    pub use crate::cpython::containers::{exact, instance};
    pub use crate::errors::{Code, ErrorKind, Failure, InputType, LocItem, ValError, ValResult, schema_error};
    pub use crate::input::{Exactness, Input, Item, Refusal, Value};
    pub(crate) use crate::{lazy, schema};
}
