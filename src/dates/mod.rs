//! What tamis adds to dates and times: `strftime` patterns and time zones. Validators and serializers share it.

mod directives;
mod formats;
mod pattern;
mod writing;
mod zoning;

pub use formats::Formats;
pub use pattern::{Kind, Pattern, Zoned};
pub use writing::Writer;
pub use zoning::{Zone, Zoning, with_whole_minutes};

use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::errors::{ErrorKind, OwnErrorType};
use crate::input::CoercionError;

/// `context` has the values of the type's context fields, in the order of the error table.
#[cold]
fn invalid<'py>(
    py: Python<'py>,
    error_type: OwnErrorType,
    context: impl IntoPyObject<'py, Target = PyTuple>,
) -> CoercionError {
    ErrorKind::own(py, error_type, context).map_or_else(CoercionError::Python, CoercionError::Invalid)
}
