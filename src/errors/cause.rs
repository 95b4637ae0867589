//! `validation_error_cause`: the exceptions that hooks raised, as a group in the error's `__cause__`.

use pyo3::exceptions::{PyBaseException, PyImportError, PyUserWarning};
use pyo3::prelude::*;

use super::validation_error::ValidationError;

pub fn attach(error: &Bound<'_, ValidationError>) -> PyResult<()> {
    let py = error.py();
    let has_groups = py.version_info() >= (3, 11);
    let mut causes = Vec::new();
    for line in error.get().lines() {
        let Some(raised) = line.kind.raised(py).filter(Bound::is_instance_of::<PyBaseException>) else { continue };
        let mut location = String::new();
        line.write_location(py, &mut location);
        let note =
            format!("Pydantic: cause of loc: {}", if line.location.is_empty() { "root" } else { location.trim() });
        if has_groups {
            raised.call_method1("add_note", (format!("\n{note}"),))?;
            causes.push(raised);
        } else {
            // Python 3.10 has no notes, so a wrapper carries the text.
            let wrapper = py.get_type::<PyUserWarning>().call1((note,))?;
            wrapper.setattr("__cause__", raised)?;
            causes.push(wrapper);
        }
    }
    if causes.is_empty() {
        return Ok(());
    }
    let module = py.import(if has_groups { "builtins" } else { "exceptiongroup" }).map_err(|_| {
        PyImportError::new_err(
            "validation_error_cause flag requires the exceptiongroup module backport to be installed when used on \
             Python <3.11.",
        )
    })?;
    error.setattr("__cause__", module.call_method1("BaseExceptionGroup", ("Pydantic User Code Exceptions", causes))?)
}
