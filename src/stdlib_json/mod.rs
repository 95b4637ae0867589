//! Faster forms of `json.loads`, `json.dumps` and FastAPI's `jsonable_encoder`, for `tamis.fastapi`.
//!
//! Each does only what it can do with the very same result, and leaves the rest to the Python function.

mod dumps;
mod jsonable;
mod loads;

use pyo3::prelude::*;

/// Deeper data is left to Python, whose own recursion limit then decides whether it is too deep.
const MAX_DEPTH: usize = 64;

/// The Python function must do the work. Nothing observable has happened, so it also reports any error.
struct Declined;

impl From<PyErr> for Declined {
    #[cold]
    fn from(_: PyErr) -> Self {
        Self
    }
}

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_function(wrap_pyfunction!(loads::try_json_loads, module)?)?;
    module.add_function(wrap_pyfunction!(dumps::try_json_dumps, module)?)?;
    module.add_function(wrap_pyfunction!(jsonable::copy_jsonable, module)?)
}
