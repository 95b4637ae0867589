//! Writing one object: its fields, then its extra items, then its computed fields.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::Fields;
use super::field::Field;
use crate::cpython::containers::DictItems;
use crate::departures::Departure;
use crate::lazy;
use crate::quirks::Quirk;
use crate::schema::{Name, Object};
use crate::serialize::error::Outcome;
use crate::serialize::filter::Selector;
use crate::serialize::node::Node;
use crate::serialize::output::Output;
use crate::serialize::state::{Scope, State};

/// Gives the value of the field with this index and name, if it has one.
type ValueOf<'a, 'py> = dyn FnMut(usize, &Name<'py>) -> Outcome<Option<Object<'py>>> + 'a;

pub struct FieldsWriter<'a, 'py, O: Output> {
    fields: &'a Fields,
    map: O::Map<'py>,
    scope: Scope<'a, 'py>,
    missing: &'a Object<'py>,
    by_alias: bool,
    /// Whether [`FieldsWriter::write_fast`] applies. For objects, the map then has every field's key already.
    is_fast: bool,
}

impl<'a, 'py: 'a, O: Output> FieldsWriter<'a, 'py, O> {
    /// `is_whole` says that every field is likely to be there. If so, [`FieldsWriter::write_fast`] must be called next.
    #[inline(always)]
    pub fn open(
        fields: &'a Fields,
        model: &'a Object<'py>,
        is_whole: bool,
        scope: &Scope<'a, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Self> {
        let (py, options) = (state.py, &state.options);
        let by_alias = options.by_alias.unwrap_or(fields.by_alias);
        let is_plain = fields.are_all_dumped(scope, options);
        let blank = if !O::IS_TEXT && is_plain && is_whole { fields.blank(py, by_alias)? } else { None };
        let copy = || blank.map(|blank| blank.blank().map(Bound::into_any)).transpose();
        Ok(Self {
            fields,
            scope: Scope { model: Some(model), ..*scope },
            missing: lazy::missing(py)?,
            by_alias,
            is_fast: if O::IS_TEXT { is_plain && is_whole } else { blank.is_some() },
            map: O::open_map(copy, state)?,
        })
    }

    /// For a `map` that has its fields already, and is only to be closed.
    #[inline(always)]
    pub fn after_fields(
        fields: &'a Fields,
        map: O::Map<'py>,
        model: &'a Object<'py>,
        scope: &Scope<'a, 'py>,
        state: &State<'py>,
    ) -> Outcome<Self> {
        let by_alias = state.options.by_alias.unwrap_or(fields.by_alias);
        let scope = Scope { model: Some(model), ..*scope };
        Ok(Self { fields, map, scope, missing: lazy::missing(state.py)?, by_alias, is_fast: false })
    }

    /// The fast path: dumps the fields in order, for as long as `value_of` has a value other than `MISSING`.
    /// Gives the index of the first field that is left for [`FieldsWriter::field`].
    #[inline(always)]
    pub fn write_fast(
        &mut self,
        state: &mut State<'py>,
        mut value_of: impl FnMut(&Field) -> Option<Object<'py>>,
    ) -> Outcome<usize> {
        if !self.is_fast {
            return Ok(0);
        }
        let py = state.py;
        let fields = self.fields;
        let by_alias = self.by_alias;
        let is_json = state.is_json::<O>();
        for (index, field) in fields.fields.iter().enumerate() {
            let Some(value) = value_of(field) else { return self.stop_at(index, py) };
            let dumped = if !is_json && value.get_type_ptr().addr() == field.kept_type {
                O::write_object(value, state)?
            } else {
                dump_field::<O>(fields, field, by_alias, &value, &self.scope, state)?
            };
            O::replace(&mut self.map, index, field.key(by_alias).bind(py), dumped, state)?;
        }
        Ok(fields.fields.len())
    }

    /// Dumps the fields from `start` on that are wanted and have a value.
    #[inline(never)]
    pub fn write_remaining(
        &mut self,
        start: usize,
        state: &mut State<'py>,
        value_of: &mut ValueOf<'_, 'py>,
    ) -> Outcome<()> {
        let (fields, scope) = (self.fields, self.scope);
        let selector = Selector::new(None, &scope)?;
        for (index, field) in fields.fields.iter().enumerate().skip(start) {
            if let Some(value) = value_of(index, field.name.bind(state.py))? {
                self.field(&selector, field, &value, state)?;
            }
        }
        Ok(())
    }

    /// Dumps the fields that have these indexes and values, as far as they are wanted.
    #[inline(always)]
    pub fn write_selected<'v>(
        &mut self,
        selection: impl Iterator<Item = (usize, &'v Object<'py>)>,
        state: &mut State<'py>,
    ) -> Outcome<()>
    where
        'py: 'v,
    {
        let (fields, scope) = (self.fields, self.scope);
        let is_filtered = !fields.unconditional || scope.is_filtered() || state.options.exclude_defaults;
        let selector = Selector::new(None, &scope)?;
        for (index, value) in selection {
            let field = &fields.fields[index];
            if is_filtered {
                self.field(&selector, field, value, state)?;
            } else if !self.is_absent(value, state) {
                let dumped = dump_field::<O>(fields, field, self.by_alias, value, &scope, state)?;
                O::insert(&mut self.map, field.key(self.by_alias).bind(state.py), dumped, state)?;
            }
        }
        Ok(())
    }

    #[cold]
    fn stop_at(&mut self, index: usize, py: Python<'py>) -> Outcome<usize> {
        for field in &self.fields.fields[index..] {
            O::remove(&mut self.map, field.key(self.by_alias).bind(py))?;
        }
        Ok(index)
    }

    pub fn missing(&self) -> &'a Object<'py> {
        self.missing
    }

    #[inline]
    pub fn field(
        &mut self,
        selector: &Selector<'_, 'py>,
        field: &Field,
        value: &Object<'py>,
        state: &mut State<'py>,
    ) -> Outcome<()> {
        if field.excluded {
            return Ok(());
        }
        let scope = self.scope;
        let Some(next) = selector.select(field.name.bind(state.py))? else { return Ok(()) };
        if self.is_absent(value, state) {
            return Ok(());
        }
        let is_left_out = match state.options.exclude_defaults {
            false => field.is_excluded_for(value)?,
            true if field.exclude_if.is_some() && Quirk::DefaultsSkipExcludeIf.applies() => {
                field.default.equals(value)? || field.is_excluded_for(value)?
            }
            true => field.is_excluded_for(value)? || field.default.equals(value)?,
        };
        if is_left_out {
            return Ok(());
        }
        self.put(field, value, &next.scope(&scope), state)
    }

    #[inline(always)]
    fn is_absent(&self, value: &Object<'py>, state: &State<'py>) -> bool {
        value.is(self.missing) || state.options.exclude_none && value.is_none()
    }

    fn put(
        &mut self,
        field: &Field,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<()> {
        let dumped = dump_field::<O>(self.fields, field, self.by_alias, value, scope, state)?;
        O::insert(&mut self.map, field.key(self.by_alias).bind(state.py), dumped, state)
    }

    /// `field` is what warnings call the item.
    #[inline(never)]
    pub fn extra(
        &mut self,
        selector: &Selector<'_, 'py>,
        name: &Name<'py>,
        value: &Object<'py>,
        field: Option<&Name<'py>>,
        state: &mut State<'py>,
    ) -> Outcome<()> {
        let Some(next) = selector.select(name)? else { return Ok(()) };
        // An extra item was not validated as the field of that key was, and must not pass for it.
        if self.is_absent(value, state)
            || self.fields.is_taken(name, self.by_alias, self.scope.model)? && Departure::FieldBeforeExtra.applies()
        {
            return Ok(());
        }
        O::write_key(name, state)?;
        let is_inferred = state.is_text_outside_union::<O>() && Quirk::JsonTextInfersExtras.applies();
        let node = if is_inferred { Node::ANY } else { &self.fields.extras_node };
        let dumped = node.dump::<O>(value, &Scope { field, ..next.scope(&self.scope) }, state)?;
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
        let selector = Selector::new(None, &scope)?;
        for entry in extras.into_iter().flat_map(DictItems::new) {
            let (name, value) = entry?;
            self.extra(&selector, name.cast()?, &value, scope.field, state)?;
        }
        let is_wanted = !state.options.round_trip && !state.options.exclude_computed_fields;
        let Some(model) = scope.model.filter(|_| is_wanted) else { return Ok(()) };
        for field in &self.fields.computed {
            let name = field.name.bind(py);
            let Some(next) = selector.select(name)? else { continue };
            let value = model.getattr(name)?;
            if !self.is_absent(&value, state) && !field.is_excluded_for(&value)? {
                self.put(field, &value, &next.scope(&scope), state)?;
            }
        }
        Ok(())
    }
}

/// Dumps a field's value, and in text its key before it.
#[inline(always)]
fn dump_field<'py, O: Output>(
    fields: &Fields,
    field: &Field,
    by_alias: bool,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    if O::IS_TEXT {
        let py = state.py;
        fields.json_keys(py, by_alias)?[field.position].write(|| field.key(by_alias).bind(py), &mut state.text)?;
    }
    field.node.dump_fast::<O>(value, state).unwrap_or_else(|| {
        let node = if state.options.serialize_as_any && !field.always_typed { Node::ANY } else { &field.node };
        node.dump_nested::<O>(value, &Scope { field: Some(field.name.bind(state.py)), ..*scope }, state)
    })
}
