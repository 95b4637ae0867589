//! The fields of a typed dict, model or dataclass, with its extra items and computed fields.

use std::sync::OnceLock;

use ahash::{AHashMap, AHashSet};
use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyTuple};

use super::fault::{Fault, Outcome, Unexpected};
use super::field::{Field, KeyText};
use super::filter;
use super::names::class_name;
use super::node::{Node, Visited, mismatch};
use super::output::{Objects, Output};
use super::state::{Check, Scope, State};
use crate::cpython::containers::{DictItems, instance};
use crate::cpython::strings::text;
use crate::lazy;
use crate::schema::{Name, Object};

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
    pub keys: KeyText,
    pub extras: Extras,
    pub extras_node: Node,
    pub typed_dict: bool,
    /// The config's `serialize_by_alias`.
    pub by_alias: bool,
    /// Whether no field is ever left out for a reason of its own.
    pub unconditional: bool,
    /// Made when a name first turns up out of order.
    pub indexes: OnceLock<AHashMap<Box<str>, usize>>,
    /// Whether the keys written differ from one another: by name, and by alias.
    pub distinct: [OnceLock<bool>; 2],
}

/// An object that is being written.
pub struct Record<'a, 'py, O: Output> {
    fields: &'a Fields,
    map: O::Map<'py>,
    scope: Scope<'a, 'py>,
    missing: &'a Object<'py>,
    by_alias: bool,
    /// Whether nothing but `MISSING` can leave a field out.
    is_plain: bool,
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
        let model = model.ok_or_else(|| Fault::from(Unexpected::saying("No model found for fields serialization")))?;
        self.dump_dict::<O>(model, dict, extras, scope, state)
    }

    #[expect(clippy::type_complexity)]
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

    /// Dumps the items of `dict` in its own order.
    pub fn dump_dict<'py, O: Output>(
        &self,
        model: &Object<'py>,
        dict: &Bound<'py, PyDict>,
        extras: Option<&Bound<'py, PyDict>>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let has_extras = self.extras == Extras::Inline || extras.is_some_and(|extras| !extras.is_empty());
        if state.is_staged::<O>() && (has_extras || !self.has_distinct_keys(state)) {
            return O::adopt(self.dump_dict::<Objects>(model, dict, extras, scope, state)?, state);
        }
        let mut record = Record::<O>::open(self, model, scope, state)?;
        let (mut expected, mut required) = (0, 0);
        for entry in DictItems::new(dict) {
            let (name, value) = entry?;
            if let Some(index) = self.find(&name, expected)? {
                let field = &self.fields[index];
                (expected, required) = (index + 1, required + usize::from(field.required));
                record.field(field, &value, state)?;
            } else if self.extras == Extras::Inline {
                record.extra(name.cast()?, &value, Some(name.cast()?), state)?;
            } else if state.check == Check::Strict {
                return Err(unexpected_field(name.cast()?, model));
            }
        }
        if state.check != Check::Off {
            self.check_count(required, model, scope)?;
        }
        record.close(extras, state)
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
        let index = |(index, field): (usize, &Field)| (field.name_text(py).into(), index);
        Ok(self.indexes.get_or_init(|| self.fields.iter().enumerate().map(index).collect()).get(name).copied())
    }

    /// Whether writing the fields as they come gives the same text as collecting them in a dict first.
    #[inline]
    pub fn has_distinct_keys(&self, state: &State<'_>) -> bool {
        let by_alias = state.options.by_alias.unwrap_or(self.by_alias);
        *self.distinct[usize::from(by_alias)].get_or_init(|| {
            let mut seen = AHashSet::new();
            self.fields.iter().chain(&self.computed).all(|field| seen.insert(self.keys.get(field, by_alias)))
        })
    }

    fn check_count<'py>(&self, found: usize, model: &Object<'py>, scope: &Scope<'_, 'py>) -> Outcome<()> {
        let required = self.fields.iter().filter(|field| field.required).count();
        if found >= required {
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
fn unexpected_field(name: &Bound<'_, PyString>, model: &Object<'_>) -> Fault {
    Unexpected::new(Some(format!("Unexpected field `{name}`")), None, Some(class_name(&model.get_type())), None).into()
}

impl<'a, 'py: 'a, O: Output> Record<'a, 'py, O> {
    #[inline(always)]
    pub fn open(
        fields: &'a Fields,
        model: &'a Object<'py>,
        scope: &Scope<'a, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Self> {
        let options = &state.options;
        Ok(Self {
            fields,
            scope: Scope { model: Some(model), ..*scope },
            missing: lazy::missing(state.py)?,
            by_alias: options.by_alias.unwrap_or(fields.by_alias),
            is_plain: fields.unconditional && !(scope.is_filtered() | options.exclude_none | options.exclude_defaults),
            map: O::open_map(|| Ok(None), state)?,
        })
    }

    pub fn missing(&self) -> &'a Object<'py> {
        self.missing
    }

    #[inline(always)]
    pub fn field(&mut self, field: &Field, value: &Object<'py>, state: &mut State<'py>) -> Outcome<()> {
        if !self.is_plain {
            return self.field_if_wanted(field, value, state);
        }
        if value.is(self.missing) {
            return Ok(());
        }
        let scope = self.scope;
        self.put(field, value, &scope, state)
    }

    #[inline(never)]
    fn field_if_wanted(&mut self, field: &Field, value: &Object<'py>, state: &mut State<'py>) -> Outcome<()> {
        if field.excluded {
            return Ok(());
        }
        let scope = self.scope;
        let Some(next) = filter::by_key(None, field.name.bind(state.py), &scope)? else { return Ok(()) };
        if self.is_absent(value, state) || field.is_excluded_for(value)? {
            return Ok(());
        }
        if state.options.exclude_defaults && field.default.equals(value)? {
            return Ok(());
        }
        self.put(field, value, &next.scope(&scope), state)
    }

    #[inline(always)]
    fn is_absent(&self, value: &Object<'py>, state: &State<'py>) -> bool {
        value.is(self.missing) || state.options.exclude_none && value.is_none()
    }

    #[inline(always)]
    fn put(
        &mut self,
        field: &Field,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<()> {
        let py = state.py;
        if O::IS_TEXT {
            self.fields.keys.write(field, self.by_alias, &mut state.text)?;
        }
        let dumped = match field.node.dump_simple::<O>(value, state) {
            Some(outcome) => outcome?,
            None => {
                let node = if state.options.serialize_as_any && !field.always_typed { &Node::Any } else { &field.node };
                node.dump_typed::<O>(value, &Scope { field: Some(field.name.bind(py)), ..*scope }, state)?
            }
        };
        O::insert(&mut self.map, field.key(self.by_alias).bind(py), dumped, state)
    }

    /// `field` is what warnings call the item.
    #[inline(never)]
    fn extra(
        &mut self,
        name: &Name<'py>,
        value: &Object<'py>,
        field: Option<&Name<'py>>,
        state: &mut State<'py>,
    ) -> Outcome<()> {
        let Some(next) = filter::by_key(None, name, &self.scope)? else { return Ok(()) };
        if self.is_absent(value, state) {
            return Ok(());
        }
        O::announce(name, state)?;
        let dumped = self.fields.extras_node.dump::<O>(value, &Scope { field, ..next.scope(&self.scope) }, state)?;
        O::insert(&mut self.map, name, dumped, state)
    }

    #[inline(always)]
    pub fn close(mut self, extras: Option<&Bound<'py, PyDict>>, state: &mut State<'py>) -> Outcome<O::Value<'py>> {
        if extras.is_some() || !self.fields.computed.is_empty() {
            self.add_rest(extras, state)?;
        }
        O::close_map(self.map, state)
    }

    #[inline(never)]
    fn add_rest(&mut self, extras: Option<&Bound<'py, PyDict>>, state: &mut State<'py>) -> Outcome<()> {
        let (py, scope) = (state.py, self.scope);
        for entry in extras.into_iter().flat_map(DictItems::new) {
            let (name, value) = entry?;
            self.extra(name.cast()?, &value, scope.field, state)?;
        }
        let is_wanted = !state.options.round_trip && !state.options.exclude_computed_fields;
        let Some(model) = scope.model.filter(|_| is_wanted) else { return Ok(()) };
        for field in &self.fields.computed {
            let name = field.name.bind(py);
            let Some(next) = filter::by_key(None, name, &scope)? else { continue };
            let value = model.getattr(name)?;
            if !self.is_absent(&value, state) && !field.is_excluded_for(&value)? {
                self.put(field, &value, &next.scope(&scope), state)?;
            }
        }
        Ok(())
    }
}
