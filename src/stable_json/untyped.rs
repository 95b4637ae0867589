//! The walk through a value that no schema describes. A callback converts each part that is not plain data.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

use crate::cpython::containers::{DictItems, Items, copy_dict, exact, list_item, new_dict, new_list, push_item};
use crate::cpython::stack::{MAX_DEPTH, StackLimit};
use crate::cpython::strings;

/// `value`, or a copy in which `convert(part)` has replaced parts. Only the containers that change are copied.
///
/// With `sorts_dicts`, a dict is sorted if its keys are strings. Any other dict is left to `convert`.
#[pyfunction]
#[pyo3(signature = (convert, sorts_dicts, value, /))]
pub fn convert_untyped<'py>(
    convert: Bound<'py, PyAny>,
    sorts_dicts: bool,
    value: Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let converter = Converter { convert, sorts_dicts, stack: StackLimit::current() };
    Ok(converter.changed(&value, 0)?.unwrap_or(value))
}

/// The replacement of a value, if it needs one.
type Changed<'py> = PyResult<Option<Bound<'py, PyAny>>>;

struct Converter<'py> {
    convert: Bound<'py, PyAny>,
    sorts_dicts: bool,
    stack: StackLimit,
}

impl<'py> Converter<'py> {
    #[inline(always)]
    fn changed(&self, value: &Bound<'py, PyAny>, depth: usize) -> Changed<'py> {
        let is_scalar = exact::<PyString>(value).is_some()
            || exact::<PyInt>(value).is_some()
            || exact::<PyFloat>(value).is_some()
            || exact::<PyBool>(value).is_some()
            || value.is_none();
        if is_scalar { Ok(None) } else { self.other(value, depth + 1) }
    }

    fn other(&self, value: &Bound<'py, PyAny>, depth: usize) -> Changed<'py> {
        if depth > MAX_DEPTH || self.stack.is_reached() {
            return Err(PyValueError::new_err("Circular reference detected (depth exceeded)"));
        }
        if let Some(list) = exact::<PyList>(value) {
            return self.items(|index| list_item(list, index), depth);
        } else if let Some(tuple) = exact::<PyTuple>(value) {
            return self.items(|index| tuple.as_slice().get(index).cloned(), depth);
        } else if let Some(dict) = exact::<PyDict>(value) {
            if !self.sorts_dicts {
                return self.values(dict, depth);
            } else if let Some(sorted) = sorted_by_text(dict)? {
                return Ok(Some(self.values(&sorted, depth)?.unwrap_or(sorted.into_any())));
            }
        }
        Ok(Some(self.convert.call1((value,))?).filter(|converted| !converted.is(value)))
    }

    fn items(&self, item_at: impl Fn(usize) -> Option<Bound<'py, PyAny>>, depth: usize) -> Changed<'py> {
        let mut copy: Option<Items<'py>> = None;
        for (index, item) in (0..).map_while(&item_at).enumerate() {
            let changed = self.changed(&item, depth)?;
            if changed.is_some() && copy.is_none() {
                let copy = copy.insert(Items::new());
                (0..index).map_while(&item_at).try_for_each(|earlier| push_item(copy, earlier))?;
            }
            if let Some(copy) = &mut copy {
                push_item(copy, changed.unwrap_or(item))?;
            }
        }
        copy.map(|mut items| new_list(self.convert.py(), &mut items)).transpose()
    }

    fn values(&self, dict: &Bound<'py, PyDict>, depth: usize) -> Changed<'py> {
        let mut copy = None;
        for entry in DictItems::new(dict) {
            let (key, value) = entry?;
            if let Some(changed) = self.changed(&value, depth)? {
                let target = copy.take().map_or_else(|| copy_dict(dict), Ok)?;
                copy.insert(target).set_item(key, changed)?;
            }
        }
        Ok(copy.map(Bound::into_any))
    }
}

/// None unless every key is a string that UTF-8 can hold.
fn sorted_by_text<'py>(dict: &Bound<'py, PyDict>) -> PyResult<Option<Bound<'py, PyDict>>> {
    let entries = DictItems::new(dict).collect::<PyResult<Vec<_>>>()?;
    let by_text = entries.iter().map(|entry| Some((strings::text(exact::<PyString>(&entry.0)?).ok()?, entry)));
    let Some(mut by_text) = by_text.collect::<Option<Vec<_>>>() else { return Ok(None) };
    by_text.sort_unstable_by_key(|(text, _)| *text);
    let sorted = new_dict(dict.py())?;
    for (_, (key, value)) in by_text {
        sorted.set_item(key, value)?;
    }
    Ok(Some(sorted))
}
