//! Tuples and named tuples.

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyTuple, PyType};

use super::list_set::dump_items;
use super::scalars::is_a;
use crate::cpython::containers::{exact, instance};
use crate::quirks::Quirk;
use crate::schema::Object;
use crate::serialize::error::{Outcome, Unexpected};
use crate::serialize::filter::Filter;
use crate::serialize::node::{Node, Visited, mismatch};
use crate::serialize::output::{Container, Output};
use crate::serialize::state::{Scope, SerCheck, State};

pub struct Tuple {
    pub items: Box<[Node]>,
    /// The index of the node that takes any number of items.
    pub variadic: Option<usize>,
    /// A named tuple's class and name.
    pub class: Option<(Py<PyType>, Box<str>)>,
    pub filter: Option<Filter>,
}

impl Tuple {
    /// The value's items, unless it is of the wrong type.
    #[inline]
    pub fn accept<'a, 'py>(&self, value: &'a Object<'py>, state: &State<'py>) -> PyResult<Option<&'a [Object<'py>]>> {
        if let Some((class, _)) = &self.class
            && state.check == SerCheck::Strict
            && !is_a(value, class.bind(state.py))?
        {
            return Ok(None);
        }
        Ok(instance::<PyTuple>(value).map(|tuple| tuple.as_slice()))
    }

    /// The node for the item at `index`. A named tuple drops the items that it has no field for.
    #[inline(always)]
    pub fn node(&self, index: usize, length: usize) -> Option<&Node> {
        let Some(variadic) = self.variadic.filter(|&variadic| index >= variadic) else {
            return self.items.get(index).or(self.class.is_none().then_some(Node::ANY));
        };
        let repeats = (length + 1).saturating_sub(self.items.len());
        self.items.get(if index < variadic + repeats { variadic } else { index + 1 - repeats })
    }

    /// Reports a wrong number of items, before they are dumped.
    #[inline]
    pub fn check_length(&self, length: usize, state: &State<'_>) -> Outcome<()> {
        let is_checked = || state.check == SerCheck::Strict || state.check == SerCheck::Lax && self.class.is_some();
        if self.variadic.is_none() && length != self.items.len() && is_checked() {
            return Err(Unexpected::saying(format!("Expected {} items, but got {length}", self.items.len())).into());
        }
        Ok(())
    }

    #[inline]
    pub fn warn_of_length(&self, length: usize, state: &mut State<'_>) {
        let is_excused = || length < self.items.len() && Quirk::ShortTuplesDumpSilently.applies();
        if self.variadic.is_none() && length != self.items.len() && !is_excused() {
            let amount = if length > self.items.len() { "extra" } else { "too few" };
            let kind = if self.class.is_some() { "named tuple" } else { "tuple" };
            state.warn(Unexpected::saying(format!("Unexpected {amount} items present in {kind}")));
        }
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let Some(items) = self.accept(value, state)? else { return mismatch::<O>(self, value, scope, state) };
        match (&*self.items, self.variadic) {
            _ if self.filter.is_some() || scope.is_filtered() => self.dump_general::<O>(items, scope, state),
            (nodes, _) if nodes.len() == items.len() => dump_plain::<O>(value, items.iter().zip(nodes), scope, state),
            ([node], Some(_)) => dump_plain::<O>(value, items.iter().map(|item| (item, node)), scope, state),
            _ => self.dump_general::<O>(items, scope, state),
        }
    }

    #[inline(never)]
    fn dump_general<'py, O: Output>(
        &self,
        items: &[Object<'py>],
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        let length = items.len();
        self.check_length(length, state)?;
        let pairs = |index: usize, state: &mut State<'py>| {
            if index == length.min(self.items.len()) {
                self.warn_of_length(length, state);
            }
            Some(Ok((items.get(index)?.clone(), self.node(index, length)?)))
        };
        dump_items::<O>(pairs, Some(length), self.filter.as_ref(), Container::Tuple, scope, state)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(self.class.as_ref().map(|(class, _)| class))?;
        self.items.iter().try_for_each(|item| item.traverse(visit))
    }
}

/// Dumps every item of `tuple` by the node that comes with it.
#[inline(always)]
fn dump_plain<'a, 'py: 'a, O: Output>(
    tuple: &Object<'py>,
    pairs: impl ExactSizeIterator<Item = (&'a Object<'py>, &'a Node)> + Clone,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    // A tuple cannot change, so one whose items need no work is as good as its copy.
    if !state.is_json::<O>() && exact::<PyTuple>(tuple).is_some() && pairs.clone().all(|(item, node)| node.keeps(item))
    {
        return O::write_object(tuple.clone(), state);
    }
    let mut array = O::open_array(pairs.len(), state)?;
    for (item, node) in pairs {
        let item = node.dump::<O>(item, scope, state)?;
        O::push(&mut array, item, state)?;
    }
    O::close_array(&mut array, Container::Tuple, state)
}
