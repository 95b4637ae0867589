//! Inference over what a serializer function returned. Its dicts and lists are mostly new, and hold values that are
//! dumped already. One that nothing else refers to is as good as its copy, so only what needs it is replaced.

use pyo3::PyTypeInfo;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyNone, PyString};

use super::VISITOR;
use crate::cpython::containers::{all_types, exact, list_item};
use crate::cpython::dicts;
use crate::cpython::objects::reference_count;
use crate::schema::Object;
use crate::serialize::error::Outcome;
use crate::serialize::node::Node;
use crate::serialize::output::Objects;
use crate::serialize::state::{MAX_DEPTH, Scope, State};
use crate::serialize::types::dict::has_plain_keys;

/// The addresses of the commonest types whose instances inference gives back as they are.
#[derive(Clone, Copy)]
pub struct KeptTypes([usize; 5]);

impl KeptTypes {
    #[inline(always)]
    pub fn new(py: Python<'_>, is_json: bool) -> Self {
        // In JSON mode an infinity may become `None`.
        let float = if is_json { std::ptr::null_mut() } else { PyFloat::type_object_raw(py) };
        let (string, int) = (PyString::type_object_raw(py), PyInt::type_object_raw(py));
        Self([string, int, float, PyNone::type_object_raw(py), PyBool::type_object_raw(py)].map(<*mut _>::addr))
    }

    #[inline(always)]
    pub fn has(&self, class: usize) -> bool {
        let [string, int, float, none, flag] = self.0;
        class == string || class == int || class == float || class == none || class == flag
    }
}

/// Dumps a value by `node`. `scope` must have no `include` or `exclude`.
#[inline]
pub fn dump<'py>(
    node: &Node,
    value: Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<Object<'py>> {
    match (node, exact::<PyDict>(&value)) {
        (Node::Any, _) => Ok(replacement(&value, 1, scope, state)?.unwrap_or(value)),
        (Node::Mapping(mapping), Some(dict))
            if mapping.is_like_inference()
                && is_reusable(dict, 1, state)
                && has_plain_keys(dict, state.options.json) =>
        {
            replace_values(dict, KeptTypes::new(state.py, state.options.json), scope, state)?;
            Ok(value)
        }
        _ => node.dump_other::<Objects>(&value, scope, state),
    }
}

/// `known_references` is how many the dump itself holds. At the limit on depth, even a number fails to be inferred.
#[inline(always)]
fn is_reusable(container: &Object<'_>, known_references: usize, state: &State<'_>) -> bool {
    reference_count(container) == known_references && state.depth() + 1 < MAX_DEPTH
}

/// What must take the value's place, if anything.
fn replacement<'py>(
    value: &Object<'py>,
    known_references: usize,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<Option<Object<'py>>> {
    let is_reusable = is_reusable(value, known_references, state);
    let dict = exact::<PyDict>(value).filter(|dict| is_reusable && has_plain_keys(dict, state.options.json));
    let list = exact::<PyList>(value).filter(|_| is_reusable);
    if dict.is_none() && list.is_none() {
        return super::dump::<Objects>(value, scope, state).map(|dumped| (!dumped.is(value)).then_some(dumped));
    }
    let kept = KeptTypes::new(state.py, state.options.json);
    if list.is_some_and(|list| all_types(list, |class| kept.has(class))) {
        return Ok(None);
    }
    state.check_stack()?;
    state.enter(value, VISITOR)?;
    let outcome = match (dict, list) {
        (Some(dict), _) => replace_values(dict, kept, scope, state),
        (_, Some(list)) => replace_items(list, scope, state),
        _ => Ok(()),
    };
    state.leave();
    outcome.map(|()| None)
}

/// The container holds one reference to an item, and the loop over it another.
const ITEM_REFERENCES: usize = 2;

fn replace_values<'py>(
    dict: &Bound<'py, PyDict>,
    kept: KeptTypes,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<()> {
    let mut position = 0;
    while let Some((key, value)) = dicts::next_unless(dict, &mut position, |class| kept.has(class)) {
        if let Some(dumped) = replacement(&value, ITEM_REFERENCES, scope, state)? {
            dicts::replace(dict, position as usize - 1, key.cast()?, dumped)?;
        }
    }
    Ok(())
}

fn replace_items<'py>(list: &Bound<'py, PyList>, scope: &Scope<'_, 'py>, state: &mut State<'py>) -> Outcome<()> {
    for (index, item) in (0..).map_while(|index| list_item(list, index)).enumerate() {
        if let Some(dumped) = replacement(&item, ITEM_REFERENCES, scope, state)? {
            list.set_item(index, dumped)?;
        }
    }
    Ok(())
}
