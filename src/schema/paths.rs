//! Aliases and discriminators: where in the input a value is looked for.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyString};
use smallvec::{SmallVec, smallvec};

use super::*;
use crate::errors::schema_error;

#[derive(Clone)]
pub enum PathItem<'py> {
    Key(Name<'py>),
    /// Negative indexes count from the end.
    Index(isize),
}

#[derive(Clone)]
pub struct Path<'py> {
    pub first: Name<'py>,
    pub rest: Vec<PathItem<'py>>,
}

/// Most aliases are one path, which then needs no allocation.
pub type Paths<'py> = SmallVec<[Path<'py>; 1]>;

/// Reads a key, a path or a list of paths.
pub(super) fn read_paths<'py>(alias: &Object<'py>) -> PyResult<Paths<'py>> {
    if let Ok(key) = alias.cast::<PyString>() {
        return Ok(smallvec![Path { first: key.clone(), rest: Vec::new() }]);
    }
    let list = alias.cast::<PyList>()?;
    match list.iter().next() {
        None => Err(schema_error("Lookup paths should have at least one element")),
        Some(first) if first.is_instance_of::<PyString>() => Ok(smallvec![read_path(alias)?]),
        Some(_) => list.iter().map(|path| read_path(&path)).collect(),
    }
}

fn read_path<'py>(path: &Object<'py>) -> PyResult<Path<'py>> {
    let mut steps = path.cast::<PyList>()?.iter();
    let first = steps.next().ok_or_else(|| schema_error("Each alias path should have at least one element"))?;
    let first = first
        .cast_into::<PyString>()
        .map_err(|_| PyTypeError::new_err("The first item in an alias path should be a string"))?;
    let rest = steps.map(|step| match step.cast::<PyString>() {
        Ok(key) => Ok(PathItem::Key(key.clone())),
        Err(_) => step
            .extract()
            .map(PathItem::Index)
            .map_err(|_| PyTypeError::new_err("Item in an alias path should be a string or int")),
    });
    Ok(Path { first, rest: rest.collect::<PyResult<_>>()? })
}
