//! Getting the values of fields out of an instance.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PySet};

use super::plain::PlainWriter;
use super::writer::FieldsWriter;
use super::{Extras, Fields};
use crate::cpython::containers::{DictItems, exact, list_item};
use crate::cpython::instance::{Instance, ModelLayout, Selection, StoredFieldsSet};
use crate::cpython::snapshot::ValuesSnapshot;
use crate::cpython::strings::text;
use crate::lazy;
use crate::once::intern;
use crate::schema::{Name, Object};
use crate::serialize::error::Outcome;
use crate::serialize::output::{Container, Output};
use crate::serialize::state::{Scope, State};

/// How many values a snapshot holds on the stack. Most models are narrow, and may nest deeply.
const NARROW: usize = 32;
const WIDE: usize = 96;

/// Takes the place of the index of a field that `exclude_unset` leaves out.
const UNSET: usize = usize::MAX;

/// Reads an instance, making neither its `__dict__` nor its fields-set. `None`, before anything is done, if it has
/// other attributes than its fields or its slots are not as usual.
#[inline(always)]
pub fn dump_in_place<'py, O: Output>(
    fields: &Fields,
    view: Instance<'_, 'py>,
    model: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Option<Outcome<O::Value<'py>>> {
    let extras = match fields.extras {
        Extras::Apart => {
            Some(view.extra()?).filter(|extras| !extras.is_none()).map(Bound::cast_into).transpose().ok()?
        }
        _ => None,
    };
    if state.is_text_in_union::<O>() && extras.as_ref().is_some_and(|extras| !can_stream(fields, extras)) {
        return None;
    }
    let options = &state.options;
    if options.exclude_unset | options.exclude_none || fields.fields.len() > WIDE {
        return dump_selection::<O>(fields, view, extras.as_ref(), model, scope, state);
    }
    if fields.fields.len() > NARROW {
        return dump_wide::<O>(fields, view, extras.as_ref(), model, scope, state);
    }
    dump_snapshot::<O, NARROW>(fields, view, extras.as_ref(), model, scope, state)
}

/// Dumps a list of instances of one small class, asking once what [`dump_in_place`] asks for each. `dump_other` is for
/// any other item. `None`, before anything is done, if the class or the options need more than that.
#[inline(always)]
pub fn dump_list_in_place<'py, O: Output>(
    fields: &Fields,
    layout: &ModelLayout,
    list: &Bound<'py, PyList>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
    dump_other: impl Fn(&Object<'py>, &mut State<'py>) -> Outcome<O::Value<'py>>,
) -> Outcome<Option<O::Value<'py>>> {
    let is_simple = fields.extras == Extras::Ignored
        && fields.computed.is_empty()
        && fields.fields.len() <= NARROW
        && !state.options.exclude_unset
        && (!state.is_text_in_union::<O>() || fields.has_distinct_keys(state));
    let writer = if is_simple { PlainWriter::new::<O>(fields, scope, state)? } else { None };
    let Some(writer) = writer else { return Ok(None) };
    state.check_stack()?;
    let length = list.len();
    let mut array = O::open_array(length, state)?;
    for index in 0..length {
        let Some(item) = list_item(list, index) else { break };
        let mut values = ValuesSnapshot::<NARROW>::new(state.py);
        let dumped = if layout.view(&item).is_some_and(|view| view.snapshot(&mut values)) {
            O::close_map(writer.write::<O>(values.as_slice(), &item, scope, state)?, state)?
        } else {
            dump_other(&item, state)?
        };
        O::push(&mut array, dumped, state)?;
    }
    O::close_array(&mut array, Container::List, state).map(Some)
}

/// Whether writing the extra items as they come gives the same text as collecting them in a dict first.
fn can_stream(fields: &Fields, extras: &Bound<'_, PyDict>) -> bool {
    let is_plain = |key: &Object<'_>| exact(key).is_some_and(|key| text(key).is_ok());
    extras.is_empty()
        || fields.computed.is_empty() && DictItems::new(extras).all(|entry| entry.is_ok_and(|(key, _)| is_plain(&key)))
}

#[inline(never)]
fn dump_wide<'py, O: Output>(
    fields: &Fields,
    view: Instance<'_, 'py>,
    extras: Option<&Bound<'py, PyDict>>,
    model: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Option<Outcome<O::Value<'py>>> {
    dump_snapshot::<O, WIDE>(fields, view, extras, model, scope, state)
}

/// As in pydantic-core, what a hook does to the instance meanwhile does not show in the dump.
#[inline(always)]
fn dump_snapshot<'py, O: Output, const CAPACITY: usize>(
    fields: &Fields,
    view: Instance<'_, 'py>,
    extras: Option<&Bound<'py, PyDict>>,
    model: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Option<Outcome<O::Value<'py>>> {
    let mut values = ValuesSnapshot::<CAPACITY>::new(state.py);
    if !view.snapshot(&mut values) {
        return None;
    }
    Some(write_values::<O>(fields, values.as_slice(), extras, model, scope, state))
}

#[inline(always)]
fn write_values<'py, O: Output>(
    fields: &Fields,
    values: &[Object<'py>],
    extras: Option<&Bound<'py, PyDict>>,
    model: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    if let Some(writer) = PlainWriter::new::<O>(fields, scope, state)? {
        let map = writer.write::<O>(values, model, scope, state)?;
        if extras.is_none_or(|extras| extras.is_empty()) && fields.computed.is_empty() {
            return O::close_map(map, state);
        }
        return FieldsWriter::<O>::after_fields(fields, map, model, scope, state)?.close(extras, state);
    }
    write_wanted_values::<O>(fields, values, extras, model, scope, state)
}

#[inline(never)]
fn write_wanted_values<'py, O: Output>(
    fields: &Fields,
    values: &[Object<'py>],
    extras: Option<&Bound<'py, PyDict>>,
    model: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let mut writer = FieldsWriter::<O>::open(fields, model, false, scope, state)?;
    writer.write_selected(values.iter().enumerate(), state)?;
    writer.close(extras, state)
}

/// For a very wide model, or a dump that leaves out what is `None` or was not given: only the rest is looked at again.
#[inline(never)]
fn dump_selection<'py, O: Output>(
    fields: &Fields,
    view: Instance<'_, 'py>,
    extras: Option<&Bound<'py, PyDict>>,
    model: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Option<Outcome<O::Value<'py>>> {
    let set = if state.options.exclude_unset { Some(view.fields_set()?) } else { None };
    let mut selection = Selection::new();
    if !state.options.exclude_none {
        selection.reserve_exact(fields.fields.len());
    }
    if matches!(&set, Some(StoredFieldsSet::Made(set)) if !set.is_instance_of::<PySet>())
        // A filter is asked about every field, and may refuse its own content.
        || !view.select(state.options.exclude_none && !scope.is_filtered(), &mut selection)
    {
        return None;
    }
    let mut dump = || {
        let is_whole = set.is_none() && !state.options.exclude_none;
        let mut writer = FieldsWriter::<O>::open(fields, model, is_whole, scope, state)?;
        let missing = writer.missing();
        if let Some(set) = &set {
            for (index, value) in &mut selection {
                if is_set(set, *index, fields.fields[*index].name.bind(state.py))? {
                    continue;
                }
                // Without a filter nothing else asks about the field, and marking its index is cheaper.
                if scope.is_filtered() { *value = missing.clone() } else { *index = UNSET }
            }
        }
        let mut values = selection.iter().map(|(_, value)| value).take_while(|value| !value.is(missing));
        let done = writer.write_fast(state, |_| values.next().cloned())?;
        let rest = selection[done..].iter().filter(|(index, _)| *index != UNSET);
        writer.write_selected(rest.map(|(index, value)| (*index, value)), state)?;
        writer.close(extras, state)
    };
    Some(dump())
}

#[inline]
fn is_set<'py>(set: &StoredFieldsSet<'py>, index: usize, name: &Name<'py>) -> Outcome<bool> {
    Ok(match set {
        StoredFieldsSet::Pending(pending) => pending.get().contains(index, name),
        StoredFieldsSet::Made(set) => set.cast::<PySet>()?.contains(name)?,
    })
}

/// Reads each attribute of a dataclass in its turn, as pydantic-core does.
#[inline(never)]
pub fn dump_attributes<'py, O: Output>(
    fields: &Fields,
    model: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let mut writer = FieldsWriter::<O>::open(fields, model, true, scope, state)?;
    let (missing, mut pending) = (writer.missing(), None);
    let done = writer.write_fast(state, |field| match model.getattr(&field.name) {
        Ok(value) if !value.is(missing) => Some(value),
        other => pending.replace(other).and(None),
    })?;
    if done < fields.fields.len() {
        writer.write_remaining(done, state, &mut |_, name| {
            Ok(Some(pending.take().unwrap_or_else(|| model.getattr(name))?))
        })?;
    }
    writer.close(None, state)
}

/// The model's dict, or a copy with `MISSING` for what is not in its fields-set.
pub fn mark_unset<'py>(dict: &Bound<'py, PyDict>, model: &Object<'py>) -> PyResult<Bound<'py, PyDict>> {
    let py = dict.py();
    let set = model.getattr(intern!(py, "__pydantic_fields_set__"))?.cast_into::<PySet>()?;
    let mut marked = dict.clone();
    for entry in DictItems::new(dict) {
        let (name, _) = entry?;
        if !set.contains(&name)? {
            if marked.is(dict) {
                marked = dict.copy()?;
            }
            marked.set_item(name, lazy::missing(py)?)?;
        }
    }
    Ok(marked)
}
