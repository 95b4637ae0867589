//! The fields of a typed dict, model or dataclass, with its extra items and computed fields.

pub mod attributes;
pub mod build;
pub mod field;
mod plain;
pub mod writer;

use ahash::{AHashMap, AHashSet};
use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};
use smallvec::SmallVec;

use super::error::{Outcome, SerError, Unexpected};
use super::filter::Selector;
use super::names::class_name;
use super::node::{Node, Visited, mismatch};
use super::options::Options;
use super::output::{Objects, Output};
use super::state::{Scope, SerCheck, State};
use crate::cpython::buffer::Buffer;
use crate::cpython::containers::{DictItems, instance};
use crate::cpython::dict_template::{DictTemplate, Template};
use crate::cpython::strings::text;
use crate::quirks::Quirk;
use crate::schema::{Name, Object};
use field::{Field, JsonKey};
use writer::FieldsWriter;

use crate::lazy;
use crate::once::{OnceCell, intern};

/// Where the items that are not fields come from.
#[derive(Clone, Copy, PartialEq)]
pub enum Extras {
    Ignored,
    /// They stand among the fields.
    Inline,
    /// The value is a pair of dicts: the fields, and these.
    Apart,
}

pub struct Fields {
    pub fields: Box<[Field]>,
    pub computed: Box<[Field]>,
    /// By name, and by alias. Made for the first dump to JSON text, which many models never have.
    pub json_keys: [OnceCell<Box<[JsonKey]>>; 2],
    pub extras: Extras,
    pub extras_node: Node,
    pub typed_dict: bool,
    /// The config's `serialize_by_alias`.
    pub by_alias: bool,
    /// Whether no field is ever left out for a reason of its own.
    pub unconditional: bool,
    /// How many of `fields` are required.
    pub required: usize,
    /// The index of the field for each key: by name, and by alias. Made when a key first turns up out of order.
    pub indexes: [OnceCell<AHashMap<Box<str>, usize>>; 2],
    /// Whether the keys written differ from one another: by name, and by alias.
    pub distinct: [OnceCell<bool>; 2],
    /// Dicts with every field's name, and with every alias. Copying one costs less than filling an empty one.
    pub blanks: [DictTemplate; 2],
}

impl Fields {
    pub fn is_typed_dict(&self) -> bool {
        self.typed_dict
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let Some((dict, extras)) = self.split(value) else {
            return mismatch::<O>(&"general-fields", value, scope, state);
        };
        let model = if self.typed_dict { Some(value) } else { scope.model };
        let model =
            model.ok_or_else(|| SerError::from(Unexpected::saying("No model found for fields serialization")))?;
        self.dump_dict::<O>(model, (dict, Ok(())), extras, scope, state)
    }

    fn split<'a, 'py>(
        &self,
        value: &'a Object<'py>,
    ) -> Option<(&'a Bound<'py, PyDict>, Option<&'a Bound<'py, PyDict>>)> {
        if self.extras != Extras::Apart {
            return Some((instance(value)?, None));
        }
        let [dict, extras] = instance::<PyTuple>(value)?.as_slice() else { return None };
        Some((instance(dict)?, if extras.is_none() { None } else { Some(instance(extras)?) }))
    }

    /// Dumps the items of `dict` in its own order. `end` says whether all of them could be read.
    pub fn dump_dict<'py, O: Output>(
        &self,
        model: &Object<'py>,
        (dict, end): (&Bound<'py, PyDict>, PyResult<()>),
        extras: Option<&Bound<'py, PyDict>>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let has_extras = self.extras == Extras::Inline || extras.is_some_and(|extras| !extras.is_empty());
        if state.is_text_in_union::<O>() && (has_extras || !self.has_distinct_keys(state)) {
            return O::write_object(self.dump_dict::<Objects>(model, (dict, end), extras, scope, state)?, state);
        }
        // A hook may change the dict, as reading a `cached_property` does. As in pydantic-core, that does not show.
        let mut entries = SmallVec::<[_; 8]>::with_capacity(dict.len());
        for entry in DictItems::new(dict) {
            entries.push(entry?);
        }
        let missing = lazy::missing(state.py)?;
        let is_in_order =
            |(field, (name, value)): (&Field, &(Object<'py>, Object<'py>))| field.is_named(name) && !value.is(missing);
        let is_whole = entries.len() >= self.fields.len() && self.fields.iter().zip(&entries).all(is_in_order);
        let mut entries = entries.drain(..);
        let mut writer = FieldsWriter::<O>::open(self, model, is_whole, scope, state)?;
        let mut expected = writer.write_fast(state, |_| Some(entries.next()?.1))?;
        let is_checked = state.check != SerCheck::Off;
        let mut required =
            if is_checked { self.fields[..expected].iter().filter(|field| field.required).count() } else { 0 };
        let selector = Selector::new(None, scope)?;
        for (name, value) in entries {
            if let Some(index) = self.find(&name, expected)? {
                let field = &self.fields[index];
                (expected, required) = (index + 1, required + usize::from(field.required));
                writer.field(&selector, field, &value, state)?;
            } else if self.extras == Extras::Inline {
                writer.extra(&selector, name.cast()?, &value, Some(name.cast()?), state)?;
            } else if state.check == SerCheck::Strict {
                return Err(unexpected_field(name.cast()?, model));
            }
        }
        end?;
        if is_checked {
            self.check_count(required, model, scope, state)?;
        }
        writer.close(extras, state)
    }

    #[inline(always)]
    fn find(&self, name: &Object<'_>, expected: usize) -> Outcome<Option<usize>> {
        match self.fields.get(expected) {
            Some(field) if field.name.is(name) => Ok(Some(expected)),
            _ => self.search(name.cast()?, expected),
        }
    }

    pub fn search(&self, name: &Name<'_>, expected: usize) -> Outcome<Option<usize>> {
        let (py, name) = (name.py(), text(name)?);
        if self.fields.get(expected).is_some_and(|field| field.name_text(py) == name) {
            return Ok(Some(expected));
        }
        Ok(self.index_of(py, name, false))
    }

    fn index_of(&self, py: Python<'_>, key: &str, by_alias: bool) -> Option<usize> {
        // Building the fields showed that each key can be encoded.
        let key_of = |field: &Field| text(field.key(by_alias).bind(py)).unwrap_or_default().into();
        let make = || self.fields.iter().map(key_of).zip(0..).collect();
        self.indexes[usize::from(by_alias)].get_or_init(make).get(key).copied()
    }

    /// Whether a field that `model` has a value for is written under `key`.
    pub fn is_taken(&self, key: &Name<'_>, by_alias: bool, model: Option<&Object<'_>>) -> PyResult<bool> {
        let index = text(key).ok().and_then(|text| self.index_of(key.py(), text, by_alias));
        let (Some(index), Some(model)) = (index, model) else { return Ok(false) };
        let values = if self.typed_dict { model.clone() } else { model.getattr(intern!(model.py(), "__dict__"))? };
        values.contains(&self.fields[index].name)
    }

    /// Whether the dump's options and the scope leave every field in, to be dumped by its own node.
    #[inline(always)]
    pub fn are_all_dumped(&self, scope: &Scope<'_, '_>, options: &Options) -> bool {
        self.unconditional
            && !(scope.is_filtered() | options.exclude_none | options.exclude_defaults | options.serialize_as_any)
    }

    /// Whether writing the fields as they come gives the same text as collecting them in a dict first.
    #[inline]
    pub fn has_distinct_keys(&self, state: &State<'_>) -> bool {
        let by_alias = state.options.by_alias.unwrap_or(self.by_alias);
        *self.distinct[usize::from(by_alias)].get_or_init(|| {
            let mut seen = AHashSet::new();
            let mut keys = self.fields.iter().chain(&self.computed).map(|field| field.key(by_alias).bind(state.py));
            keys.all(|key| seen.insert(text(key).unwrap_or_default()))
        })
    }

    /// The key of the field at each position.
    #[inline(always)]
    pub fn json_keys(&self, py: Python<'_>, by_alias: bool) -> Outcome<&[JsonKey]> {
        let make = || {
            let mut scratch = Buffer::default();
            let all = self.fields.iter().chain(&self.computed);
            all.map(|field| JsonKey::new(field.key(by_alias).bind(py), &mut scratch)).collect::<Outcome<_>>()
        };
        Ok(self.json_keys[usize::from(by_alias)].get_or_try_init(make)?)
    }

    /// A dict with every field's key and no value yet. `None` if two fields have the same key.
    #[inline(always)]
    pub fn blank<'a, 'py>(&'a self, py: Python<'py>, by_alias: bool) -> PyResult<Option<Template<'a, 'py>>> {
        self.blanks[usize::from(by_alias)].get(py, self.fields.iter().map(|field| field.key(by_alias)))
    }

    fn check_count<'py>(
        &self,
        found: usize,
        model: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &State<'py>,
    ) -> Outcome<()> {
        let required = self.required;
        if found >= required {
            return Ok(());
        }
        let Options { exclude_unset, exclude_defaults, exclude_none, exclude_computed_fields, .. } = state.options;
        let excludes =
            scope.exclude.is_some() || exclude_unset || exclude_defaults || exclude_none || exclude_computed_fields;
        if excludes && Quirk::ExcludingSkipsFieldCount.applies() {
            return Ok(());
        }
        let message = format!("Expected {required} fields but got {found}");
        let (class, model) = (class_name(&model.get_type()), model.clone().unbind());
        Err(Unexpected::new(Some(message), scope.field_name(), Some(class), Some(model)).into())
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.fields.iter().chain(&self.computed).try_for_each(|field| field.traverse(visit))?;
        self.extras_node.traverse(visit)
    }
}

#[cold]
fn unexpected_field(name: &Bound<'_, PyString>, model: &Object<'_>) -> SerError {
    let class = Some(class_name(&model.get_type()));
    crate::errors::printable_str(name).map_or_else(SerError::from, |name| {
        Unexpected::new(Some(format!("Unexpected field `{name}`")), None, class, None).into()
    })
}
