//! Dicts, ordered dicts, counters and frozen dicts.

use pyo3::PyVisit;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyString};

use super::scalars::Scalar;
use crate::cpython::containers::{DictItems, copy_dict_if, exact, instance};
use crate::cpython::dicts;
use crate::cpython::objects::small_int;
use crate::cpython::strings::text;
use crate::lazy;
use crate::once::intern;
use crate::quirks::Quirk;
use crate::schema::{MappingKind, Object};
use crate::serialize::error::{Outcome, SerError};
use crate::serialize::filter::{Filter, Selector};
use crate::serialize::infer::in_place::KeptTypes;
use crate::serialize::infer::keys;
use crate::serialize::node::{Node, Visited, mismatch};
use crate::serialize::output::json_text;
use crate::serialize::output::{Objects, Output};
use crate::serialize::state::{Scope, SerCheck, State};

/// With fewer entries, inserting each costs less than checking the keys and copying the dict.
const MIN_COPIED: usize = 3;

pub struct Mapping {
    pub kind: MappingKind,
    pub keys: Node,
    pub values: Node,
    pub filter: Option<Filter>,
}

#[inline]
pub fn accepts(kind: MappingKind, value: &Object<'_>) -> PyResult<bool> {
    let py = value.py();
    Ok(match kind {
        MappingKind::Dict => value.is_instance_of::<PyDict>(),
        MappingKind::OrderedDict => lazy::is_instance(value, lazy::loaded::ordered_dict(py))?,
        MappingKind::Counter => lazy::is_instance(value, lazy::loaded::counter(py))?,
        MappingKind::FrozenDict => {
            py.version_info() >= (3, 15) && lazy::is_instance(value, lazy::loaded::frozendict(py))?
        }
    })
}

/// Whether every key is a string that comes out as it is.
#[inline(always)]
pub fn has_plain_keys(dict: &Bound<'_, PyDict>, is_json: bool) -> bool {
    let is_plain = |key: &Object<'_>| exact::<PyString>(key).is_some_and(|key| !is_json || text(key).is_ok());
    !is_json && dicts::has_only_string_keys(dict)
        || DictItems::new(dict).all(|entry| entry.is_ok_and(|(key, _)| is_plain(&key)))
}

impl Mapping {
    /// Whether a dict of strings is dumped as it would be by inference.
    pub fn is_like_inference(&self) -> bool {
        self.kind == MappingKind::Dict
            && self.filter.is_none()
            && matches!((&self.keys, &self.values), (Node::Any | Node::Scalar(Scalar::Str, _), Node::Any))
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if !accepts(self.kind, value)? {
            return mismatch::<O>(self, value, scope, state);
        }
        let entries = Entries { keys: &self.keys, values: &self.values, filter: self.filter.as_ref(), inferred: false };
        entries.dump::<O>(self.kind, value, scope, state)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.keys.traverse(visit)?;
        self.values.traverse(visit)
    }
}

/// How to go through a mapping whose type is known to be right.
pub struct Entries<'a> {
    keys: &'a Node,
    values: &'a Node,
    filter: Option<&'a Filter>,
    /// pydantic-core applies an entry's `include` and `exclude` to its key as well, but only when inferring or
    /// writing text.
    inferred: bool,
}

impl Entries<'_> {
    pub const INFERRED: Entries<'static> =
        Entries { keys: &Node::Any, values: &Node::Any, filter: None, inferred: true };

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        kind: MappingKind,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let py = state.py;
        let copy;
        let dict = match instance::<PyDict>(value) {
            Some(dict) if kind != MappingKind::OrderedDict => dict,
            _ => {
                // An ordered dict's own order is not the one that the underlying dict records.
                copy = PyDict::from_sequence(&value.call_method0(intern!(py, "items"))?)?;
                &copy
            }
        };
        if state.is_text_in_union::<O>() && !self.has_distinct_keys(dict) {
            return O::write_object(self.dump::<Objects>(MappingKind::Dict, dict, scope, state)?, state);
        }
        let is_json = state.is_json::<O>();
        if kind == MappingKind::FrozenDict && !is_json {
            let thawed = self.dump::<Objects>(MappingKind::Dict, dict, scope, state)?;
            return O::write_object(lazy::frozendict(py)?.call1((thawed,))?, state);
        }
        if kind == MappingKind::Counter && !is_json {
            let counter = lazy::counter(py)?.call0()?;
            let counts = self.dump::<Objects>(MappingKind::Dict, dict, scope, state)?;
            counter.cast::<PyDict>()?.update(counts.cast::<PyDict>()?.as_mapping())?;
            return O::write_object(counter, state);
        }
        let is_filtered = self.filter.is_some() || scope.is_filtered();
        if !O::IS_TEXT
            && kind == MappingKind::Dict
            && !is_filtered
            && dict.len() >= MIN_COPIED
            && self.keeps_strings(state)
            && exact::<PyDict>(dict).is_some()
            && let Some(copy) = copy_dict_if(dict, false, |dict| has_plain_keys(dict, is_json))?
        {
            return O::write_object(self.dump_over_copy(dict, copy, scope, state)?, state);
        }
        let is_ordered = kind == MappingKind::OrderedDict && !is_json;
        let mut map = O::open_map(|| is_ordered.then(|| lazy::ordered_dict(py)?.call0()).transpose(), state)?;
        if !is_filtered {
            for entry in DictItems::new(dict) {
                let (key, item) = entry?;
                let key = self.key::<O>(key, scope, state)?;
                let item = self.values.dump::<O>(&item, scope, state)?;
                O::insert(&mut map, &key, item, state)?;
            }
            return O::close_map(map, state);
        }
        let selector = Selector::new(self.filter, scope)?;
        for entry in DictItems::new(dict) {
            let (key, item) = entry?;
            let Some(next) = selector.select(&key)? else { continue };
            let inner = next.scope(scope);
            let key = self.key::<O>(key, &inner, state)?;
            let item = self.values.dump::<O>(&item, &inner, state)?;
            O::insert(&mut map, &key, item, state)?;
        }
        O::close_map(map, state)
    }

    /// Whether a key that is exactly a string needs no look from the keys' node.
    #[inline(always)]
    fn keeps_strings(&self, state: &State<'_>) -> bool {
        match self.keys {
            Node::Any | Node::Scalar(Scalar::Str, _) => true,
            Node::Literal(_) => state.check == SerCheck::Off,
            _ => false,
        }
    }

    /// Copying a dict and replacing some values costs much less than inserting each key.
    fn dump_over_copy<'py>(
        &self,
        dict: &Bound<'py, PyDict>,
        copy: Bound<'py, PyDict>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Object<'py>> {
        if matches!(self.values, Node::Any) && state.has_depth_left() {
            let kept = KeptTypes::new(state.py, state.options.json);
            if dicts::next_unless(&copy, &mut 0, |class| kept.has(class)).is_none() {
                return Ok(copy.into_any());
            }
        }
        let mut copied = DictItems::new(&copy).enumerate();
        for entry in DictItems::new(dict) {
            let (key, item) = entry?;
            // A hook may have changed `dict` without changing its size.
            let Some((position, Ok((_, old)))) =
                copied.next().filter(|(_, entry)| matches!(entry, Ok((known, _)) if known.is(&key)))
            else {
                return Err(keys_changed());
            };
            let dumped = self.values.dump::<Objects>(&item, scope, state)?;
            if !dumped.is(&old) {
                dicts::replace(&copy, position, key.cast()?, dumped)?;
            }
        }
        if copied.next().is_some() { Err(keys_changed()) } else { Ok(copy.clone().into_any()) }
    }

    /// Whether no two keys can come out the same, so that writing them as they come loses nothing.
    fn has_distinct_keys(&self, dict: &Bound<'_, PyDict>) -> bool {
        match self.keys {
            Node::Any | Node::Scalar(Scalar::Str, _) => has_plain_keys(dict, true),
            Node::Scalar(Scalar::Int, _) => {
                DictItems::new(dict).all(|entry| entry.is_ok_and(|(key, _)| exact::<PyInt>(&key).is_some()))
            }
            _ => false,
        }
    }

    #[inline(always)]
    fn key<'py, O: Output>(
        &self,
        key: Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Object<'py>> {
        if let Some(string) = exact::<PyString>(&key).filter(|_| self.keeps_strings(state)) {
            if !state.is_json::<O>() {
                return Ok(key);
            }
            if let Ok(name) = text(string) {
                if O::IS_TEXT {
                    json_text::string(&mut state.text, name)?;
                    state.text.push(b':')?;
                }
                return Ok(key);
            }
        }
        if O::IS_TEXT
            && let Node::Any | Node::Scalar(Scalar::Int, _) = self.keys
            && let Some(int) = exact::<PyInt>(&key).and_then(small_int)
        {
            state.text.push(b'"')?;
            json_text::int(&mut state.text, int)?;
            state.text.push_start(b"\":", 2)?;
            return Ok(key);
        }
        self.rarer_key::<O>(&key, scope, state)
    }

    #[inline(never)]
    fn rarer_key<'py, O: Output>(
        &self,
        key: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Object<'py>> {
        let scope = if self.inferred || state.is_text_outside_union::<O>() { *scope } else { scope.unfiltered() };
        if !state.is_json::<O>() {
            let is_kept = self.inferred && Quirk::InferredKeysAreKept.applies();
            return if is_kept { Ok(key.clone()) } else { self.keys.dump::<Objects>(key, &scope, state) };
        }
        let key = keys::dump(self.keys, key, &scope, state)?;
        O::write_key(&key, state)?;
        Ok(key.into_any())
    }
}

#[cold]
fn keys_changed() -> SerError {
    PyRuntimeError::new_err("dictionary keys changed during iteration").into()
}
