//! Open lists, tuples, sets and dicts.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};

use super::frame::{Outcome, Value};
use super::plan::{EntriesPlan, ItemsPlan, Object, PlanId};
use crate::cpython::containers::{copy_dict, new_dict};

/// Turns a list or a dict into the type that the schema names.
fn make<'py>(function: Option<&Object>, plain: Value<'py>) -> PyResult<Value<'py>> {
    match function {
        Some(function) => function.bind(plain.py()).call1((plain,)),
        None => Ok(plain),
    }
}

pub struct Items {
    pub plan: Arc<ItemsPlan>,
    /// The items that have ended.
    pub values: Py<PyList>,
    /// The index in the document of the current item.
    pub index: usize,
    /// True once an item could not be shown. The later ones would then stand at the wrong index.
    pub has_gap: bool,
}

impl Items {
    pub fn new(py: Python<'_>, plan: Arc<ItemsPlan>) -> Self {
        Self { plan, values: PyList::empty(py).unbind(), index: 0, has_gap: false }
    }

    /// `None` past the end of a tuple.
    pub fn item_plan(&self) -> Option<PlanId> {
        self.plan.leading.get(self.index).copied().or(self.plan.rest)
    }

    pub fn shows_item(&self, py: Python<'_>) -> bool {
        !self.has_gap && self.values.bind(py).len() < self.plan.most_shown
    }

    pub fn take(&mut self, py: Python<'_>, outcome: Outcome<'_>) -> PyResult<()> {
        match outcome {
            Outcome::Shown(value) if !self.has_gap => self.values.bind(py).append(value)?,
            Outcome::Hidden if self.item_plan().is_some() => self.has_gap = true,
            _ => {}
        }
        self.index += 1;
        Ok(())
    }

    pub fn draft<'py>(&self, py: Python<'py>, open_item: Option<Value<'py>>) -> PyResult<Value<'py>> {
        let values = self.values.bind(py);
        let ended = values.len();
        // Appending to the copy instead would move it to a larger block.
        if let Some(item) = open_item.filter(|_| !self.has_gap) {
            values.append(item)?;
        }
        let copy = values.as_sequence().get_slice(0, self.plan.most_shown);
        if values.len() > ended {
            values.del_item(ended)?;
        }
        make(self.plan.make.as_ref(), copy?.into_any())
    }
}

pub struct Entries {
    pub plan: Arc<EntriesPlan>,
    /// The entries that have ended.
    pub values: Py<PyDict>,
    /// The current key as the document gives it, which is how errors name it.
    pub written_key: Option<Py<PyString>>,
    /// The same after validation, unless it is invalid or has to wait.
    pub key: Option<Object>,
    /// True once an entry could not be shown.
    pub has_gap: bool,
}

impl Entries {
    pub fn new(py: Python<'_>, plan: Arc<EntriesPlan>) -> PyResult<Self> {
        Ok(Self { plan, values: new_dict(py)?.unbind(), written_key: None, key: None, has_gap: false })
    }

    /// Says whether that withdrew the value of an earlier, equal key.
    pub fn take(&mut self, py: Python<'_>, outcome: Outcome<'_>) -> PyResult<bool> {
        let values = self.values.bind(py);
        match (self.key.take(), outcome) {
            (Some(key), Outcome::Shown(value)) => values.set_item(key, value).map(|()| false),
            (key, _) => {
                self.has_gap = true;
                match key {
                    Some(key) if values.contains(&key)? => values.del_item(key).map(|()| true),
                    _ => Ok(false),
                }
            }
        }
    }

    pub fn draft<'py>(&self, py: Python<'py>, open_value: Option<Value<'py>>) -> PyResult<Value<'py>> {
        let copy = copy_dict(self.values.bind(py))?;
        if let (Some(key), Some(value)) = (&self.key, open_value) {
            copy.set_item(key, value)?;
        }
        make(self.plan.make.as_ref(), copy.into_any())
    }
}
