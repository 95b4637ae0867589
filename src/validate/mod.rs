//! Validation: a schema compiled to a tree of validators, with one file in `types` for each schema type.

mod build;
mod error_collector;
mod fields;
mod names;
mod schema_validator;
mod state;
mod support;
mod types;
mod validator;

use pyo3::prelude::*;

pub use schema_validator::SchemaValidator;
pub use state::{CallOptions, Overrides};

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("_recursion_limit", crate::cpython::stack::MAX_DEPTH)?;
    module.add_class::<SchemaValidator>()?;
    for method in ["validate_python", "validate_json"] {
        crate::cpython::keywords::speed_up(&module.py().get_type::<SchemaValidator>(), method, "allow_partial=False")?;
    }
    module.add_function(wrap_pyfunction!(crate::input::json::from_json, module)?)?;
    module.add_function(wrap_pyfunction!(error_collector::set_limits, module)?)
}

/// What nearly every validator's file needs.
mod prelude {
    pub use pyo3::PyVisit;
    pub use pyo3::prelude::*;
    pub use pyo3::types::{PyDict, PyString, PyTuple, PyType};
    pub use smallvec::smallvec;

    pub use super::build::Builder;
    pub use super::error_collector::ErrorCollector;
    pub use super::names::Namer;
    pub use super::state::State;
    pub use super::validator::{
        Absent, Assignment, BeforeHooks, Children, Effects, JsonFastPath, Outcome, TypeValidator, Validator, Visited,
    };
    pub use crate::cpython::containers::{exact, instance};
    pub use crate::departures::Departure;
    pub use crate::errors::{ErrorKind, ErrorType, Failure, InputType, LocItem, ValError, ValResult, schema_error};
    pub use crate::input::{CoercionError, Exactness, Input, Item, Value};
    pub(crate) use crate::once::intern;
    pub use crate::quirks::{Quirk, Quirks};
    pub(crate) use crate::{lazy, schema};
}
