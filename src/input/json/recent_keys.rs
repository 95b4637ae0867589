//! The keys of the last object at one place in a document, such as the items of one array. The next object there probably
//! has the same, and its dict is then a copy of a template, for which no key is looked up or inserted.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::cpython::containers::new_dict;
use crate::cpython::dict_template::DictTemplate;

/// How many objects in a row must have the same keys before a template is worth making.
const REPEATS_FOR_TEMPLATE: usize = 2;
/// Once so many more objects have had other keys than the same, remembering them costs more than it saves.
const MOST_SURPRISES: usize = 4;

#[derive(Default)]
pub(super) struct RecentKeys<'j, 'py> {
    pub keys: Vec<Key<'j, 'py>>,
    /// How many objects in a row had these keys.
    repeats: usize,
    surprises: usize,
    template: DictTemplate,
}

pub(super) struct Key<'j, 'py> {
    /// As in the document, with its quotes.
    pub written: &'j [u8],
    pub name: Bound<'py, PyString>,
    /// Those of the objects within the key's value.
    pub inner: RecentKeys<'j, 'py>,
}

impl<'py> RecentKeys<'_, 'py> {
    /// An object with more keys is likely a mapping of ids, whose keys will not come again.
    pub const MOST_KEYS: usize = 96;

    #[inline(always)]
    pub fn is_useful(&self) -> bool {
        self.surprises < MOST_SURPRISES
    }

    pub fn give_up(&mut self) {
        self.surprises = MOST_SURPRISES;
    }

    pub fn forget_from(&mut self, position: usize) {
        self.keys.truncate(position);
        self.repeats = 0;
        self.template = DictTemplate::default();
    }

    /// A dict of the keys and `values`, one for each.
    #[inline]
    pub fn dict(&mut self, py: Python<'py>, values: &mut [Option<Bound<'py, PyAny>>]) -> PyResult<Bound<'py, PyDict>> {
        self.repeats += 1;
        if self.repeats > REPEATS_FOR_TEMPLATE
            && let Some(template) = self.template.get(py, self.keys.iter().map(|key| key.name.as_unbound()))?
        {
            self.surprises = self.surprises.saturating_sub(1);
            return template.filled(values);
        }
        self.surprises += usize::from(self.repeats == 1);
        let dict = new_dict(py)?;
        self.keys.iter().zip(values).try_for_each(|(key, value)| dict.set_item(&key.name, value.take()))?;
        Ok(dict)
    }
}
