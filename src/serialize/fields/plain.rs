//! The fast path for instances whose values are all at hand and all wanted.

use pyo3::prelude::*;

use super::Fields;
use super::field::JsonKey;
use crate::cpython::dict_template::Template;
use crate::lazy;
use crate::schema::Object;
use crate::serialize::error::Outcome;
use crate::serialize::output::Output;
use crate::serialize::state::{Scope, State};

/// What is the same for every instance of a class in one place of a dump.
pub struct PlainWriter<'a, 'py> {
    fields: &'a Fields,
    by_alias: bool,
    /// For text.
    json_keys: &'a [JsonKey],
    /// For objects.
    template: Option<Template<'a, 'py>>,
    missing: &'a Object<'py>,
}

impl<'a, 'py: 'a> PlainWriter<'a, 'py> {
    /// `None` if a field may be left out, or if a dict cannot have the fields' keys.
    #[inline(always)]
    pub fn new<O: Output>(fields: &'a Fields, scope: &Scope<'_, 'py>, state: &State<'py>) -> Outcome<Option<Self>> {
        if !fields.are_all_dumped(scope, &state.options) {
            return Ok(None);
        }
        let py = state.py;
        let by_alias = state.options.by_alias.unwrap_or(fields.by_alias);
        let json_keys = if O::IS_TEXT { fields.json_keys(py, by_alias)? } else { &[] };
        let template = if O::IS_TEXT { None } else { fields.blank(py, by_alias)? };
        let writer = Self { fields, by_alias, json_keys, template, missing: lazy::missing(py)? };
        Ok((O::IS_TEXT || template.is_some()).then_some(writer))
    }

    /// Dumps one value for each field, into a map that is left open.
    #[inline(always)]
    pub fn write<O: Output>(
        &self,
        values: &[Object<'py>],
        model: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Map<'py>> {
        let py = state.py;
        // Most values come out as they are, so a dict starts with them all.
        let copy = || self.template.map(|template| template.with_values(values).map(Bound::into_any)).transpose();
        let mut map = O::open_map(copy, state)?;
        let is_json = state.is_json::<O>();
        for (index, (field, value)) in self.fields.fields.iter().zip(values).enumerate() {
            if !is_json && value.get_type_ptr().addr() == field.kept_type {
                continue;
            }
            let key = || field.key(self.by_alias).bind(py);
            if value.is(self.missing) {
                O::remove(&mut map, key())?;
                continue;
            }
            if O::IS_TEXT {
                self.json_keys[index].write(key, &mut state.text)?;
            }
            let dumped = match field.node.dump_fast::<O>(value, state) {
                Some(dumped) if O::IS_TEXT => dumped?,
                // For objects, the fast path only ever gives the value back.
                Some(_) => continue,
                None => {
                    let scope = Scope { model: Some(model), field: Some(field.name.bind(py)), ..*scope };
                    field.node.dump_nested::<O>(value, &scope, state)?
                }
            };
            O::replace(&mut map, index, key(), dumped, state)?;
        }
        Ok(map)
    }
}
