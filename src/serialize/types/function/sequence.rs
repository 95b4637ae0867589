//! What pydantic's function for a `Sequence` does with a list or a tuple: it gives each item to its handler.

use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use super::{Function, handler};
use crate::cpython::containers::{exact, list_item};
use crate::errors::PydanticOmit;
use crate::schema::Object;
use crate::serialize::error::Outcome;
use crate::serialize::infer::{self, in_place};
use crate::serialize::node::Node;
use crate::serialize::output::{Container, Objects, Output};
use crate::serialize::state::{Scope, State};

/// `None`, before anything is done, if the function must be called.
#[inline(never)]
pub fn dump<'py, O: Output>(
    function: &Function,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Option<Outcome<O::Value<'py>>> {
    let items = function.inner(scope)?;
    if scope.is_filtered() || exact::<PyList>(value).is_none() && exact::<PyTuple>(value).is_none() {
        return None;
    }
    let inf_nan = state.formats.inf_nan;
    // The function's result is made as objects and then written, as a union's is, so the same shortcut holds.
    let is_written_at_once =
        O::IS_TEXT && state.options.json && state.fallback.is_none() && state.in_union.is_none_or(|at| at == inf_nan);
    let outcome = if is_written_at_once {
        let start = state.text.bytes().len();
        let had_no_error = state.postponed.is_none();
        let outer = state.in_union.replace(inf_nan);
        let written = dump_items::<O>(items, value, scope, state);
        state.in_union = outer;
        let postponed = state.postponed.take_if(|_| had_no_error);
        match (written, postponed) {
            (Ok(written), None) => return Some(Ok(written)),
            (Ok(written), Some(error)) => return Some(state.fail_writing(error).map(|()| written)),
            (Err(error), _) => {
                state.text.truncate(start);
                Err(error)
            }
        }
    } else {
        dump_items::<Objects>(items, value, scope, state)
    };
    Some(match outcome {
        Ok(dumped) if O::IS_TEXT => infer::dump::<O>(&dumped, scope, state),
        Ok(dumped) => in_place::dump(Node::ANY, dumped, scope, state).and_then(|dumped| O::write_object(dumped, state)),
        Err(error) => {
            function.excuse(error.into_error(state.py), state).and_then(|()| infer::dump::<O>(value, scope, state))
        }
    })
}

fn dump_items<'py, O: Output>(
    items: &Node,
    sequence: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<O::Value<'py>> {
    let (list, tuple) = (exact::<PyList>(sequence), exact::<PyTuple>(sequence));
    let item_at = |index| match list {
        Some(list) => list_item(list, index),
        None => tuple?.as_slice().get(index).cloned(),
    };
    let mut array = O::open_array(list.map_or(0, |list| list.len()), state)?;
    for item in (0..).map_while(item_at) {
        let start = state.text.bytes().len();
        match handler::call_directly::<O>(items, &item, scope, state) {
            Ok(dumped) => O::push(&mut array, dumped, state)?,
            Err(error) if error.is_exception::<PydanticOmit>(state.py) => state.text.truncate(start),
            Err(error) => return Err(error),
        }
    }
    O::close_array(&mut array, if list.is_some() { Container::List } else { Container::Tuple }, state)
}
