//! Keeps the digits of a JSON number that reaches a `decimal` through a hook, which is given a float.

use std::cell::RefCell;

use pyo3::types::PyFloat;

use super::prelude::*;
use crate::input::json::ObjectBuilder;

/// The value at `at` as an object. Each float in it that has lost digits is noted by its address.
pub fn object<'py>(at: usize, state: &mut State<'_, 'py>) -> Outcome<'py> {
    let rounded = RefCell::default();
    let object = ObjectBuilder { rounded: Some(&rounded), ..state.objects() }.object(at)?;
    for (float, written) in rounded.into_inner() {
        let numerals = state.numerals.get_or_insert_with(|| PyDict::new(float.py()));
        // The float is kept so that its address is not reused.
        numerals.set_item(float.as_ptr() as usize, (float, written))?;
    }
    Ok(object)
}

/// How the document wrote `object`, if that is one of those floats.
#[inline(always)]
pub fn written<'py>(object: &Bound<'py, PyAny>, state: &State<'_, 'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let Some(numerals) = state.numerals.as_ref().filter(|_| exact::<PyFloat>(object).is_some()) else {
        return Ok(None);
    };
    numerals.get_item(object.as_ptr() as usize)?.map(|noted| noted.get_item(1)).transpose()
}
