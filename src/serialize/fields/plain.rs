//! The fast path for an instance whose values are all at hand and all wanted.

use pyo3::prelude::*;

use super::Fields;
use crate::lazy;
use crate::schema::Object;
use crate::serialize::error::Outcome;
use crate::serialize::output::Output;
use crate::serialize::state::{Scope, State};

/// Dumps one value for each field into a map that is still open. `None`, before anything is done, if a dict cannot have
/// the fields' keys. [`Fields::are_all_dumped`] must hold.
#[inline(always)]
pub fn write_all<'py, O: Output>(
    fields: &Fields,
    values: &[Object<'py>],
    model: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<Option<O::Map<'py>>> {
    let py = state.py;
    let by_alias = state.options.by_alias.unwrap_or(fields.by_alias);
    let template = if O::IS_TEXT { None } else { fields.blank(py, by_alias)? };
    if !O::IS_TEXT && template.is_none() {
        return Ok(None);
    }
    // Most values come out as they are, so a dict starts with them all.
    let copy = || template.map(|template| template.with_values(values).map(Bound::into_any)).transpose();
    let mut map = O::open_map(copy, state)?;
    let is_json = state.is_json::<O>();
    for (index, (field, value)) in fields.fields.iter().zip(values).enumerate() {
        if !is_json && value.get_type_ptr().addr() == field.kept_type {
            continue;
        }
        if O::IS_TEXT {
            fields.keys.write(field, by_alias, &mut state.text)?;
        }
        let dumped = match field.node.dump_fast::<O>(value, state) {
            Some(dumped) if O::IS_TEXT => dumped?,
            // For objects, the fast path only ever gives the value back.
            Some(_) => continue,
            None if value.is(lazy::missing(py)?) => {
                if O::IS_TEXT {
                    state.text.truncate(state.text.bytes().len() - fields.keys.get(field, by_alias).len());
                }
                O::remove(&mut map, field.key(by_alias).bind(py))?;
                continue;
            }
            None => {
                let scope = Scope { model: Some(model), field: Some(field.name.bind(py)), ..*scope };
                field.node.dump_nested::<O>(value, &scope, state)?
            }
        };
        O::replace(&mut map, index, field.key(by_alias).bind(py), dumped, state)?;
    }
    Ok(Some(map))
}
