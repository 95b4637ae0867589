//! Lists, deques, sets and generators.

use pyo3::PyVisit;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::{PyFrozenSet, PyList, PySet};

use super::scalars::Scalar;
use super::{generator, model};
use crate::cpython::containers::{all_types, copy_list_if, exact, instance, list_item};
use crate::cpython::objects::{is_iterator, new_int};
use crate::cpython::sets::{SetItems, copy_set_if_all};
use crate::lazy;
use crate::schema::{CollectionKind, Object};
use crate::serialize::error::Outcome;
use crate::serialize::filter::{Filter, Next, Selector};
use crate::serialize::infer::in_place::KeptTypes;
use crate::serialize::node::{Node, Visited, mismatch};
use crate::serialize::output::{Container, Output};
use crate::serialize::state::{Scope, SerCheck, State};

pub struct Collection {
    pub kind: CollectionKind,
    pub items: Node,
    /// See [`Node::kept_type`], of `items`.
    pub kept_type: usize,
    /// A generator's items are in the owner's table instead, where its lazy iterators can find them.
    pub lazy_items: Option<usize>,
    pub filter: Option<Filter>,
}

#[inline]
pub fn accepts(kind: CollectionKind, value: &Object<'_>) -> PyResult<bool> {
    Ok(match kind {
        CollectionKind::List => value.is_instance_of::<PyList>(),
        CollectionKind::Set => value.is_instance_of::<PySet>(),
        CollectionKind::FrozenSet => value.is_instance_of::<PyFrozenSet>(),
        CollectionKind::Deque => lazy::is_instance(value, lazy::loaded::deque(value.py()))?,
        CollectionKind::Generator => is_iterator(value),
    })
}

impl Collection {
    pub fn items<'a>(&'a self, scope: &Scope<'a, '_>) -> &'a Node {
        self.lazy_items.map_or(&self.items, |index| scope.node(index))
    }

    pub fn is_ordered(&self) -> bool {
        matches!(self.kind, CollectionKind::List | CollectionKind::Deque)
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        state.check_stack()?;
        let is_list = self.kind == CollectionKind::List && exact::<PyList>(value).is_some();
        if !is_list && !accepts(self.kind, value)? {
            return mismatch::<O>(self, value, scope, state);
        }
        if self.kind == CollectionKind::Generator && !state.is_json::<O>() {
            return O::write_object(generator::new(value, self.lazy_items, self.filter.as_ref(), scope, state)?, state);
        }
        Walk { items: self.items(scope), kept_type: self.kept_type, filter: self.filter.as_ref() }
            .dump::<O>(self.kind, value, scope, state)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.items.traverse(visit)
    }
}

/// How to go through a collection whose type is known to be right.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    items: &'a Node,
    kept_type: usize,
    filter: Option<&'a Filter>,
}

impl Walk<'_> {
    pub const INFERRED: Walk<'static> = Walk { items: &Node::Any, kept_type: 0, filter: None };

    #[inline(always)]
    pub fn dump<'py, O: Output>(
        self,
        kind: CollectionKind,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let is_plain = kind == CollectionKind::List && self.filter.is_none() && !scope.is_filtered();
        let Some(list) = instance::<PyList>(value).filter(|_| is_plain) else {
            return self.dump_general::<O>(kind, value, scope, state);
        };
        if matches!(self.items, Node::Prebuilt(_) | Node::Model(_))
            && let Some(dumped) = model::dump_list::<O>(self.items, list, scope, state)?
        {
            return Ok(dumped);
        }
        // Like pydantic-core, this ignores what a hook appends meanwhile.
        let length = list.len();
        if !state.is_json::<O>()
            && let Some(copy) = self.copy_if_kept(list, state)?
        {
            return O::write_object(copy, state);
        }
        let mut array = O::open_array(length, state)?;
        for index in 0..length {
            let Some(item) = list_item(list, index) else { break };
            let item = self.items.dump::<O>(&item, scope, state)?;
            O::push(&mut array, item, state)?;
        }
        O::close_array(&mut array, Container::List, state)
    }

    /// A copy of the list, if that is its dump in Python mode.
    #[inline(always)]
    fn copy_if_kept<'py>(self, list: &Bound<'py, PyList>, state: &State<'py>) -> PyResult<Option<Object<'py>>> {
        match self.items {
            Node::Any if state.has_depth_left() => {
                let kept = KeptTypes::new(state.py, false);
                copy_list_if(list, |list| all_types(list, |class| kept.has(class)))
            }
            Node::Scalar(..) | Node::Enum(_) if !state.options.serialize_as_any => {
                copy_list_if(list, |list| all_types(list, |class| class == self.kept_type))
            }
            _ => Ok(None),
        }
    }

    #[inline(never)]
    fn dump_general<'py, O: Output>(
        self,
        kind: CollectionKind,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let (container, length) = match kind {
            CollectionKind::List => {
                let list = value.cast::<PyList>()?;
                let length = list.len();
                let items = |index, _: &mut _| {
                    list_item(list, index).filter(|_| index < length).map(|item| Ok((item, self.items)))
                };
                return dump_items::<O>(items, Some(length), self.filter, Container::List, scope, state);
            }
            CollectionKind::Deque => (Container::Deque(value), Some(value.len()?)),
            CollectionKind::Generator => return self.dump_iterator::<O>(value, scope, state),
            CollectionKind::Set | CollectionKind::FrozenSet => return self.dump_set::<O>(kind, value, scope, state),
        };
        let mut source = value.try_iter()?;
        let items = |_, _: &mut _| Some(source.next()?.map(|item| (item, self.items)));
        dump_items::<O>(items, length, self.filter, container, scope, state)
    }

    fn dump_iterator<'py, O: Output>(
        self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        // When every member of a union has failed, the value is dumped once more outside it.
        state.replays.is_in_union = state.check != SerCheck::Off || state.replays.count() > 0;
        let py = state.py;
        let max_items = state.max_items;
        let mut source = state.replays.iterate(value)?;
        let items = |index, _: &mut _| {
            // An endless iterator written in C never gives the interpreter a chance to see a signal.
            let item = source.next()?.and_then(|item| py.check_signals().map(|()| item));
            Some(if index < max_items {
                item.map(|item| (item, self.items))
            } else {
                Err(PyOverflowError::new_err(()))
            })
        };
        dump_items::<O>(items, None, self.filter, Container::List, scope, state)
    }

    /// A set has no indexes, so `include` and `exclude` go on to its items.
    fn dump_set<'py, O: Output>(
        self,
        kind: CollectionKind,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if !state.is_json::<O>()
            && matches!(self.items, Node::Scalar(Scalar::Str | Scalar::Int, _))
            && !state.options.serialize_as_any
        {
            let is_kept = |item: &Object<'_>| item.get_type_ptr() as usize == self.kept_type;
            if let Some(copy) = copy_set_if_all(value, kind == CollectionKind::FrozenSet, is_kept)? {
                return O::write_object(copy, state);
            }
        }
        let mut array = O::open_array(exact::<PySet>(value).map_or(0, |set| set.len()), state)?;
        for item in SetItems::new(value)? {
            let item = self.items.dump::<O>(&item?, scope, state)?;
            O::push(&mut array, item, state)?;
        }
        O::close_array(
            &mut array,
            if kind == CollectionKind::Set { Container::Set } else { Container::FrozenSet },
            state,
        )
    }
}

/// Dumps the items of a sequence, each by the node that comes with it, and filters them by index.
/// `next` gives the item at an index.
pub fn dump_items<'a, 'py, O: Output>(
    mut next: impl FnMut(usize, &mut State<'py>) -> Option<PyResult<(Object<'py>, &'a Node)>>,
    length: Option<usize>,
    own: Option<&Filter>,
    container: Container<'_, 'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let mut array = O::open_array(0, state)?;
    let mut entry = next(0, state).transpose()?;
    // A faulty `include` or `exclude` is only noticed if there is an item.
    let is_filtered = entry.is_some() && (own.is_some() || scope.is_filtered());
    let by_index = if is_filtered { Next::for_indexes(scope, length)? } else { Next::default() };
    let selector = Selector::new(own, &by_index.scope(scope))?;
    for index in 0.. {
        let Some((item, node)) = entry else { break };
        let selected = match is_filtered {
            true => selector.select(&new_int(state.py, index as i64)?)?,
            false => Some(Next::default()),
        };
        if let Some(inner) = selected {
            let item = node.dump::<O>(&item, &inner.scope(scope), state)?;
            O::push(&mut array, item, state)?;
        }
        drop(item);
        entry = next(index + 1, state).transpose()?;
    }
    O::close_array(&mut array, container, state)
}
