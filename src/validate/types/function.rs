//! `function-before`, `function-after`, `function-wrap` and `function-plain`.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::types::PyList;

use crate::cpython::reuse::Reused;
use crate::input::replay::WrappedIterator;
use crate::schema::{ErrorDisplay, FunctionMode};
use crate::validate::error_collector::is_recoverable;
use crate::validate::fields::{FieldSet, Filled};
use crate::validate::names::function_name;
use crate::validate::prelude::*;
use crate::validate::state::attach_offset;
use crate::validate::support::exact_digits;
use crate::validate::support::handler::{
    AssignmentValidatorCallable, Info, Suspended, ValidationInfo, ValidatorCallable,
};
use crate::values::replaced::ReplacedFunctions;
use crate::values::wrap_functions::sequence_validator;

struct Hook {
    function: Py<PyAny>,
    name: Box<str>,
    takes_info: bool,
    field_name: Option<Py<PyString>>,
    config: Option<Py<PyDict>>,
    wants_digits: AtomicBool,
}

struct Argument<'py> {
    value: Bound<'py, PyAny>,
    wrapped: Option<WrappedIterator<'py>>,
}

impl Hook {
    /// Calls the function with `value`. What it raises is an error about `input`.
    #[inline]
    fn call<'py>(
        &self,
        (value, handler): (Bound<'py, PyAny>, Option<&Bound<'py, PyAny>>),
        input: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> Outcome<'py> {
        state.before_hook()?;
        let function = self.function.bind(state.py);
        let result = match (handler, self.takes_info) {
            (None, false) => function.call1((value,)),
            (None, true) => function.call1((value, self.info(state)?.as_any())),
            (Some(handler), false) => function.call1((value, handler)),
            (Some(handler), true) => function.call1((value, handler, self.info(state)?.as_any())),
        };
        result.map_err(|error| state.raised(error, input))
    }

    /// The input as the function is given it.
    #[inline]
    fn argument<'py>(&self, input: Input<'_, 'py>, state: &mut State<'_, 'py>) -> ValResult<Argument<'py>> {
        let wrapped = input.python().map(|object| state.replays.wrap_iterator(object)).transpose()?.flatten();
        let value = match (input, &wrapped) {
            (_, Some(wrapped)) => wrapped.replay.clone(),
            (Input::Json(at), _) if self.wants_digits.load(Relaxed) => {
                exact_digits::record_rounded_floats(state, |_, objects| objects.object(at))?
            }
            _ => state.object(input)?,
        };
        Ok(Argument { value, wrapped })
    }

    #[inline]
    fn call_with<'py>(
        &self,
        (Argument { value, wrapped }, handler): (Argument<'py>, Option<&Bound<'py, PyAny>>),
        input: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> Outcome<'py> {
        let result = self.call((value, handler), input, state)?;
        Ok(match wrapped {
            Some(wrapped) => wrapped.unwrap_if_unread(result),
            None => result,
        })
    }

    #[inline(always)]
    fn info<'py>(&self, state: &State<'_, 'py>) -> PyResult<Reused<'py, ValidationInfo>> {
        let py = state.py;
        let info = Info {
            config: self.config.as_ref().map(|config| config.clone_ref(py)),
            context: state.context.map(|context| context.clone().unbind()),
            data: state.data.clone().map(Bound::unbind),
            field_name: state.field_name.or(self.field_name.as_ref()).map(|name| name.clone_ref(py)),
            input_type: state.input_type,
        };
        Reused::new(py, info)
    }

    fn effects(&self, below: Effects) -> Effects {
        self.wants_digits.store(below.intersects(Effects::WANTS_DIGITS), Relaxed);
        below | Effects::HOOKS | Effects::READS_DATA.when(self.takes_info)
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.function)?;
        visit.call(&self.field_name)?;
        visit.call(&self.config)
    }
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Function<'_>) -> PyResult<Validator> {
    let given = node.hook.as_ref().ok_or_else(|| schema_error("The schema has no function"))?;
    let inner = builder.optional(node.inner.as_deref())?;
    let hook = Hook {
        function: given.function.clone().unbind(),
        name: function_name(&given.function)?,
        takes_info: given.takes_info,
        field_name: given.field_name.clone().map(Bound::unbind),
        config: given.config.clone().map(Bound::unbind),
        wants_digits: AtomicBool::new(false),
    };
    Ok(match (node.mode, inner) {
        (FunctionMode::Before, Some(inner)) => Validator::new(Before { hook, inner }),
        (FunctionMode::After, Some(inner)) => Validator::new(After { hook, inner }),
        (FunctionMode::Wrap, Some(inner)) => {
            let sequence = sequence_validator(&given.function).filter(|_| !given.takes_info).map(Box::new);
            Validator::new(Wrap { hook, inner: builder.enter(inner), display: given.display, sequence })
        }
        _ => Validator::new(Plain { hook }),
    })
}

/// What the validators without a handler have in common.
macro_rules! hook_methods {
    () => {
        fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
            self.hook.traverse(visit)
        }

        fn effects(&self, below: Effects) -> Effects {
            self.hook.effects(below)
        }
    };
}

struct Before {
    hook: Hook,
    inner: Validator,
}

impl TypeValidator for Before {
    hook_methods!();

    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let value = self.hook.call_with((self.hook.argument(input, state)?, None), input, state)?;
        self.inner.validate(Input::Python(&value), state).map_err(|error| attach_offset(error, input))
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        format!("function-before[{}(), {}]", self.hook.name, namer.of(&self.inner))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.inner]
    }

    fn validate_assignment<'a, 'py>(
        &'a self,
        target: &Bound<'py, PyAny>,
        assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let target = self.hook.call((target.clone(), None), Input::Python(target), state)?;
        self.inner.validate_assignment(&target, assignment, state)
    }

    fn field_set(&self) -> Option<&FieldSet> {
        self.inner.inner.field_set()
    }

    fn fill<'a, 'py>(
        &'a self,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
        filled: &mut Filled<'py>,
    ) -> ValResult<()> {
        state.check_stack()?;
        let value = self.hook.call_with((self.hook.argument(input, state)?, None), input, state)?;
        self.inner.inner.fill(Input::Python(&value), state, filled).map_err(|error| attach_offset(error, input))
    }
}

struct After {
    hook: Hook,
    inner: Validator,
}

impl TypeValidator for After {
    hook_methods!();

    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let value = self.inner.validate(input, state)?;
        self.hook.call((value, None), input, state)
    }

    fn before_hooks(&self, levels: usize) -> Option<BeforeHooks<'_>> {
        self.inner.before_hooks(levels).map(|start| BeforeHooks { has_remaining_hooks: true, ..start })
    }

    fn run_remaining_hooks<'a, 'py>(
        &'a self,
        value: Bound<'py, PyAny>,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        state.check_stack()?;
        let value = self.inner.inner.run_remaining_hooks(value, input, state)?;
        self.hook.call((value, None), input, state)
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        format!("function-after[{}(), {}]", self.hook.name, namer.of(&self.inner))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.inner]
    }

    fn validate_assignment<'a, 'py>(
        &'a self,
        target: &Bound<'py, PyAny>,
        assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let value = self.inner.validate_assignment(target, assignment, state)?;
        self.hook.call((value, None), Input::Python(target), state)
    }
}

struct Wrap {
    hook: Hook,
    /// An index into the table.
    inner: usize,
    display: ErrorDisplay,
    /// Set if the function is pydantic's own for a `Sequence`.
    sequence: Option<Box<ReplacedFunctions>>,
}

impl Wrap {
    /// What pydantic's function for a `Sequence` would do with exactly a list or a tuple.
    fn validate_sequence<'py>(&self, sequence: &Bound<'py, PyAny>, state: &mut State<'_, 'py>) -> Outcome<'py> {
        // The items may have hooks, and their validator does not see the document.
        state.before_hook()?;
        let py = state.py;
        let is_tuple = exact::<PyTuple>(sequence).is_some();
        let list = if is_tuple { &py.get_type::<PyList>().call1((sequence,))? } else { sequence };
        let handler = Suspended::new(self.inner, self.display, state);
        let result = handler.validate(list, None).and_then(|valid| match is_tuple {
            true => py.get_type::<PyTuple>().call1((valid,)),
            false => Ok(valid),
        });
        after_handler(&handler, result.map_err(|error| state.raised(error, Input::Python(sequence))), state)
    }
}

/// Brings back into the call's state what its handler found.
#[inline]
fn after_handler<'py>(handler: &Suspended, result: Outcome<'py>, state: &mut State<'_, 'py>) -> Outcome<'py> {
    state.score = handler.score();
    if handler.ran_out_of_stack() && !result.as_ref().is_err_and(|error| !is_recoverable(error, state)) {
        return Err(state.run_out_of_stack());
    }
    result
}

impl TypeValidator for Wrap {
    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.sequence.iter().try_for_each(|replaced| replaced.traverse(visit))?;
        self.hook.traverse(visit)
    }

    /// pydantic's function for a `Sequence` is no hook: nothing can tell when or how often it is called.
    fn effects(&self, below: Effects) -> Effects {
        let effects = self.hook.effects(below);
        if self.sequence.is_some() { below } else { effects }
    }

    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if let (Some(replaced), Input::Python(object)) = (&self.sequence, input)
            && (exact::<PyList>(object).is_some() || exact::<PyTuple>(object).is_some())
            && replaced.are_unchanged(state.py)
        {
            return self.validate_sequence(object, state);
        }
        let argument = self.hook.argument(input, state)?;
        let handler = Reused::<ValidatorCallable>::new(state.py, Suspended::new(self.inner, self.display, state))?;
        let result = self.hook.call_with((argument, Some(handler.as_any())), input, state);
        after_handler(handler.state(), result, state)
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        format!("function-wrap[{}()]", self.hook.name)
    }

    fn entry(&self) -> Option<usize> {
        Some(self.inner)
    }

    fn validate_assignment<'a, 'py>(
        &'a self,
        target: &Bound<'py, PyAny>,
        Assignment { name, value }: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let suspended = Suspended::new(self.inner, self.display, state);
        let handler =
            AssignmentValidatorCallable { suspended, name: name.clone().unbind(), value: value.clone().unbind() };
        self.hook.call((target.clone(), Some(Bound::new(state.py, handler)?.as_any())), Input::Python(target), state)
    }
}

struct Plain {
    hook: Hook,
}

impl TypeValidator for Plain {
    hook_methods!();

    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        self.hook.call_with((self.hook.argument(input, state)?, None), input, state)
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        format!("function-plain[{}()]", self.hook.name)
    }
}
