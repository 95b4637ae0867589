//! Plain and wrap serializer functions.

pub mod handler;
pub mod info;
mod sequence;

use pyo3::PyVisit;
use pyo3::exceptions::{PyRecursionError, PyRuntimeError};
use pyo3::prelude::*;

use crate::cpython::reuse::Reused;
use crate::errors::{PydanticSerializationError, is_fatal};
use crate::schema::{Object, SerFunction, WhenUsed};
use crate::serialize::error::{Outcome, SerError, unexpected_in};
use crate::serialize::infer::in_place;
use crate::serialize::names::function_name;
use crate::serialize::node::{Node, Visited};
use crate::serialize::output::{Objects, Output};
use crate::serialize::state::{Scope, SerCheck, State};
use crate::values::replaced::ReplacedFunctions;
use crate::values::{UrlSerializer, wrap_functions};

pub struct Function {
    pub function: Py<PyAny>,
    pub inner: Inner,
    pub returns: Node,
    pub when_used: WhenUsed,
    pub is_field_serializer: bool,
    pub takes_info: bool,
    /// Set if the function is that of one of pydantic's URL classes, and so need not be called for an instance.
    pub url_serializer: Option<UrlSerializer>,
    pub replaced: Option<Box<Replaced>>,
    /// Whether a result that nothing else refers to is finished in place.
    pub reuses_result: bool,
    /// Whether `include` and `exclude` stop here even if the function is not used.
    pub drops_filters: bool,
}

/// What dumps a value that the function does not.
pub enum Inner {
    /// A plain function that is always used.
    None,
    Fallback(Node),
    /// A wrap function's is in the owner's table, where its handlers can find it.
    Handler(usize),
}

/// A wrap function of pydantic's whose work the engine does.
pub struct Replaced {
    work: Work,
    functions: ReplacedFunctions,
}

#[derive(PartialEq)]
enum Work {
    PassThrough,
    Sequence,
}

impl Replaced {
    /// `None` unless the schema has such a function, and uses it as pydantic does.
    pub fn of(schema: &SerFunction<'_>) -> Option<Box<Self>> {
        let (work, functions) = match schema {
            SerFunction { wrap: false, .. } | SerFunction { is_field_serializer: true, .. } => return None,
            SerFunction { info_arg: false, function, .. } => {
                (Work::PassThrough, wrap_functions::pass_through_serializer(function)?)
            }
            SerFunction { return_schema: None, when_used: WhenUsed::Always, function, .. } => {
                (Work::Sequence, wrap_functions::sequence_serializer(function)?)
            }
            _ => return None,
        };
        Some(Box::new(Self { work, functions }))
    }
}

impl Function {
    #[inline(always)]
    fn is_replaced_by(&self, work: Work, py: Python<'_>) -> bool {
        self.replaced.as_ref().is_some_and(|replaced| replaced.work == work && replaced.functions.are_unchanged(py))
    }

    pub fn is_wrap(&self) -> bool {
        matches!(self.inner, Inner::Handler(_))
    }

    pub fn inner<'a>(&'a self, scope: &Scope<'a, '_>) -> Option<&'a Node> {
        match &self.inner {
            Inner::None => None,
            Inner::Fallback(node) => Some(node),
            Inner::Handler(index) => Some(scope.node(*index)),
        }
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if self.is_replaced_by(Work::Sequence, state.py)
            && let Some(outcome) = sequence::dump::<O>(self, value, scope, state)
        {
            return outcome;
        }
        let (node, result) = self.apply(value, scope, state)?;
        // What the function returns is its own business: `include` and `exclude` do not apply to it.
        let is_unused = || !self.when_used.applies(value, state.options.json);
        let scope = if std::ptr::eq(node, &self.returns) || self.drops_filters && is_unused() {
            scope.unfiltered()
        } else {
            *scope
        };
        if let Some(outcome) = node.dump_fast::<O>(&result, state) {
            return outcome;
        }
        if !O::IS_TEXT && self.reuses_result && !scope.is_filtered() {
            return O::write_object(in_place::dump(node, result, &scope, state)?, state);
        }
        node.dump_other::<O>(&result, &scope, state)
    }

    /// The value to dump in the place of `value`, and the node to dump it by.
    pub fn apply<'a, 'py>(
        &'a self,
        value: &Object<'py>,
        scope: &Scope<'a, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<(&'a Node, Object<'py>)> {
        if !self.when_used.applies(value, state.options.json) {
            return Ok((self.inner(scope).unwrap_or(Node::ANY), value.clone()));
        }
        let is_json_mode = state.options.json && state.custom_mode.is_none();
        if let Some(result) = self.url_serializer.as_ref().and_then(|urls| urls.apply(value, is_json_mode)) {
            return Ok((&self.returns, result));
        }
        let result = match self.inner(scope) {
            Some(node) if self.is_replaced_by(Work::PassThrough, state.py) => {
                handler::call_directly::<Objects>(node, value, scope, state)
                    .map_err(|error| error.into_error(value.py()))
            }
            _ => self.call(value, scope, state),
        };
        match result {
            Ok(result) => Ok((&self.returns, result)),
            Err(error) => self.excuse(error, state).map(|()| (Node::ANY, value.clone())),
        }
    }

    fn call<'py>(&self, value: &Object<'py>, scope: &Scope<'_, 'py>, state: &State<'py>) -> PyResult<Object<'py>> {
        let function = self.function.bind(state.py);
        let model = if self.is_field_serializer { Some(scope.model.ok_or_else(|| self.lacks_model())?) } else { None };
        let handler = match self.inner {
            Inner::Handler(index) => Some(handler::new(index, scope, state)?),
            _ => None,
        };
        let info = if self.takes_info { Some(info::new(self.is_field_serializer, scope, state)?) } else { None };
        let (handler, info) = (handler.as_ref().map(Reused::as_any), info.as_ref().map(Reused::as_any));
        match (model, handler.or(info), handler.and(info)) {
            (None, None, _) => function.call1((value,)),
            (None, Some(next), None) => function.call1((value, next)),
            (None, Some(next), Some(last)) => function.call1((value, next, last)),
            (Some(model), None, _) => function.call1((model, value)),
            (Some(model), Some(next), None) => function.call1((model, value, next)),
            (Some(model), Some(next), Some(last)) => function.call1((model, value, next, last)),
        }
    }

    #[cold]
    fn lacks_model(&self) -> PyErr {
        let kind = if self.is_wrap() { "wrap" } else { "plain" };
        PyRuntimeError::new_err(format!(
            "Function {kind} serializer expected to be run inside the context of a model field but no model was found"
        ))
    }

    /// Turns the function's exception into a warning, if it is one that allows that, or else into an error.
    #[cold]
    fn excuse(&self, error: PyErr, state: &mut State<'_>) -> Outcome<()> {
        let py = state.py;
        if let Some(unexpected) = unexpected_in(py, &error) {
            if state.check != SerCheck::Off {
                return Err(error.into());
            }
            state.warn(unexpected);
            return Ok(());
        }
        if is_fatal(py, &error) {
            return Err(error.into());
        }
        if let Ok(known) = error.value(py).cast::<PydanticSerializationError>() {
            return Err(PydanticSerializationError::new_err(known.get().message.clone()).into());
        }
        let calling = format!("Error calling function `{}`", function_name(self.function.bind(py)));
        if error.is_instance_of::<PyRecursionError>(py) {
            return Err(PydanticSerializationError::new_err(format!("{calling}: RecursionError")).into());
        }
        let reworded = PydanticSerializationError::new_err(format!("{calling}: {error}"));
        reworded.set_cause(py, Some(error));
        Err(SerError::from(reworded))
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.function)?;
        self.url_serializer.iter().try_for_each(|urls| urls.traverse(visit))?;
        self.replaced.iter().try_for_each(|replaced| replaced.functions.traverse(visit))?;
        if let Inner::Fallback(node) = &self.inner {
            node.traverse(visit)?;
        }
        self.returns.traverse(visit)
    }
}
