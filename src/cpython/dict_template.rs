//! Making many dicts that have the same keys. Copying a finished table costs much less than inserting each key.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use super::containers::{DictItems, copy_dict, new_dict};
use super::dicts;
use crate::once::OnceCell;

/// A dict from each of some strings to `None`, made on first use. Nothing else sees it, and it can be in no cycle.
#[derive(Default)]
pub struct DictTemplate(OnceCell<Option<Py<PyDict>>>);

impl DictTemplate {
    /// `keys` must always be the same. `None` if one of them is repeated, or is not exactly a `str`.
    #[inline(always)]
    pub fn get<'a, 'py>(
        &'a self,
        py: Python<'py>,
        keys: impl ExactSizeIterator<Item = &'a Py<PyString>>,
    ) -> PyResult<Option<Template<'a, 'py>>> {
        let dict = self.0.get().map_or_else(|| self.make(py, keys), Ok)?;
        Ok(dict.as_ref().map(|dict| Template(dict.bind(py))))
    }

    #[cold]
    fn make<'a>(
        &self,
        py: Python<'_>,
        keys: impl ExactSizeIterator<Item = &'a Py<PyString>>,
    ) -> PyResult<&Option<Py<PyDict>>> {
        let (dict, count) = (new_dict(py)?, keys.len());
        for key in keys.filter(|key| key.bind(py).is_exact_instance_of::<PyString>()) {
            dict.set_item(key, py.None())?;
        }
        let dict = (dict.len() == count).then(|| dict.unbind());
        Ok(self.0.get_or_init(|| dict))
    }
}

#[derive(Clone, Copy)]
pub struct Template<'a, 'py>(&'a Bound<'py, PyDict>);

impl<'py> Template<'_, 'py> {
    /// A dict of the keys, each with `None`.
    #[inline(always)]
    pub fn blank(self) -> PyResult<Bound<'py, PyDict>> {
        let none = self.0.py().None().into_bound(self.0.py());
        // SAFETY: the template is never changed, and the closure only counts a reference.
        match unsafe { dicts::clone_with(self.0, |_| none.clone().into_ptr()) } {
            Some(dict) => dict,
            None => copy_dict(self.0),
        }
    }

    /// A dict of the keys with `values`, of which there must be as many.
    #[inline(always)]
    pub fn with_values(self, values: &[Bound<'py, PyAny>]) -> PyResult<Bound<'py, PyDict>> {
        // SAFETY: the template is never changed, and the closure only counts a reference.
        unsafe { dicts::clone_with(self.0, |index| values[index].clone().into_ptr()) }
            .unwrap_or_else(|| self.filled_portably(values.iter().cloned().map(Some)))
    }

    /// A dict of the keys with `values`, which are moved into it. A key without a value gets `None`.
    #[inline(always)]
    pub fn filled(self, values: &mut [Option<Bound<'py, PyAny>>]) -> PyResult<Bound<'py, PyDict>> {
        let py = self.0.py();
        let take =
            |index| values.get_mut(index).and_then(Option::take).map_or_else(|| py.None().into_ptr(), Bound::into_ptr);
        // SAFETY: the template is never changed, and the closure only hands over a reference.
        unsafe { dicts::clone_with(self.0, take) }
            .unwrap_or_else(|| self.filled_portably(values.iter_mut().map(Option::take)))
    }

    #[inline(never)]
    fn filled_portably(self, values: impl Iterator<Item = Option<Bound<'py, PyAny>>>) -> PyResult<Bound<'py, PyDict>> {
        let dict = copy_dict(self.0)?;
        for (entry, value) in DictItems::new(self.0).zip(values) {
            if let Some(value) = value.filter(|value| !value.is_none()) {
                dict.set_item(entry?.0, value)?;
            }
        }
        Ok(dict)
    }
}
