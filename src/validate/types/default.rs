//! `default`: a value for an input that is absent or, with `on_error`, invalid.

use pyo3::types::{PyFloat, PyInt, PyList, PySet};

use crate::cpython::containers::{Items, SetBuilder, new_dict, new_list};
use crate::errors::{LineError, ignore_ordinary};
use crate::schema::{DefaultSource, OnError};
use crate::validate::error_collector::is_recoverable;
use crate::validate::prelude::*;
use crate::values::undefined;

#[derive(Clone, Copy, PartialEq)]
enum Supply {
    Nothing,
    Shared,
    /// An unhashable value is taken to be mutable.
    Copied,
    /// `list`, `dict` or `set`, which unlike other factories have no effect to observe.
    EmptyContainer,
    Factory,
    FactoryWithData,
}

struct WithDefault {
    inner: Validator,
    /// The value or the factory.
    source: Py<PyAny>,
    supply: Supply,
    on_error: OnError,
    validate_default: bool,
    copying_may_raise: bool,
    /// Whether every absent input gets `source` itself.
    is_constant: bool,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::WithDefault<'_>) -> PyResult<Validator> {
    let py = builder.py;
    let inner = builder.build(&node.inner)?;
    let containers = [py.get_type::<PyList>(), py.get_type::<PyDict>(), py.get_type::<PySet>()];
    let (supply, source) = match &node.source {
        DefaultSource::None => (Supply::Nothing, py.None()),
        DefaultSource::Value(value) => {
            let is_hashable = ignore_ordinary(py, value.hash())?.is_some();
            (if is_hashable { Supply::Shared } else { Supply::Copied }, value.clone().unbind())
        }
        DefaultSource::Factory { factory, takes_data } => {
            let supply = match takes_data {
                true => Supply::FactoryWithData,
                false if containers.iter().any(|class| class.is(factory)) => Supply::EmptyContainer,
                false => Supply::Factory,
            };
            (supply, factory.clone().unbind())
        }
    };
    let schema::WithDefault { on_error, validate_default, .. } = *node;
    let copying_may_raise = supply == Supply::Copied && !is_copyable(source.bind(py), 3);
    let is_constant = supply == Supply::Shared && (!validate_default || inner.passes(source.bind(py)));
    Ok(Validator::around(inner, |inner| WithDefault {
        inner,
        source,
        supply,
        on_error,
        validate_default,
        copying_may_raise,
        is_constant,
    }))
}

/// Whether it is plain data, or a model or the like that is made to be copied, no more than `depth` containers deep.
fn is_copyable(value: &Bound<'_, PyAny>, depth: usize) -> bool {
    let all = |items: &Bound<'_, PyAny>| {
        depth > 0
            && items
                .try_iter()
                .is_ok_and(|mut items| items.all(|item| item.is_ok_and(|item| is_copyable(&item, depth - 1))))
    };
    if let Some(dict) = exact::<PyDict>(value) {
        all(dict) && all(&dict.values())
    } else if exact::<PyList>(value).is_some() || exact::<PySet>(value).is_some() || exact::<PyTuple>(value).is_some() {
        all(value)
    } else {
        let is_number = instance::<PyInt>(value).is_some() || instance::<PyFloat>(value).is_some();
        let has = |name| value.get_type().hasattr(name).unwrap_or(false);
        value.is_none()
            || is_number
            || instance::<PyString>(value).is_some()
            || has("__deepcopy__")
            || has("__dataclass_fields__")
    }
}

fn copy<'py>(value: &Bound<'py, PyAny>, state: &mut State<'_, 'py>) -> PyResult<Bound<'py, PyAny>> {
    let py = state.py;
    if exact::<PyList>(value).is_some_and(|list| list.is_empty()) {
        new_list(py, &mut Items::new())
    } else if exact::<PyDict>(value).is_some_and(|dict| dict.is_empty()) {
        new_dict(py).map(Bound::into_any)
    } else if exact::<PySet>(value).is_some_and(|set| set.is_empty()) {
        SetBuilder::new(py, false).map(SetBuilder::finish)
    } else {
        lazy::deepcopy(py)?.call1((value,))
    }
}

impl WithDefault {
    #[cold]
    fn recover<'a, 'py>(&'a self, error: ValError, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let wanted = if matches!(error.failure(), Failure::UseDefault) { OnError::Default } else { self.on_error };
        match wanted {
            OnError::Default if is_recoverable(&error, state) => self.default_value(state)?.ok_or(error),
            OnError::Omit if is_recoverable(&error, state) => Err(Failure::Omit.into()),
            _ => Err(error),
        }
    }

    #[inline(never)]
    fn make<'py>(&self, state: &mut State<'_, 'py>) -> Outcome<'py> {
        let source = self.source.bind(state.py);
        if matches!(self.supply, Supply::Factory | Supply::FactoryWithData) {
            state.before_hook()?;
        }
        Ok(match (self.supply, &state.data) {
            (Supply::Copied, _) => copy(source, state)?,
            (Supply::FactoryWithData, _) if state.has_field_error => {
                return Err(LineError::new(ErrorType::DefaultFactoryNotCalled, undefined(state.py)).into());
            }
            (Supply::FactoryWithData, Some(data)) => source.call1((data,))?,
            (Supply::FactoryWithData, None) => source.call1((PyTuple::empty(state.py),))?,
            _ if source.is(state.py.get_type::<PyList>()) => new_list(state.py, &mut Items::new())?,
            _ if source.is(state.py.get_type::<PyDict>()) => new_dict(state.py)?.into_any(),
            _ => source.call0()?,
        })
    }
}

impl TypeValidator for WithDefault {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if input.python().is_some_and(|object| object.is(undefined(state.py)))
            && let Some(default) = self.default_value(state)?
        {
            return Ok(default);
        }
        self.inner.validate(input, state).or_else(|error| self.recover(error, state))
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        format!("default[{}]", namer.of(&self.inner))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.inner]
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.source)
    }

    fn effects(&self, below: Effects) -> Effects {
        let takes_data = self.supply == Supply::FactoryWithData;
        below
            | Effects::MAY_RAISE.when(self.copying_may_raise)
            | Effects::HOOKS.when(takes_data || self.supply == Supply::Factory)
            | Effects::READS_DATA.when(takes_data)
    }

    fn is_tag(&self) -> bool {
        self.on_error == OnError::Raise && self.inner.inner.is_tag()
    }

    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        let is_undefined = input.python().is_some_and(|object| object.is(undefined(state.py)));
        self.on_error == OnError::Raise && !is_undefined && self.inner.definitely_fails(input, state)
    }

    fn before_hooks(&self, levels: usize) -> Option<BeforeHooks<'_>> {
        self.inner.before_hooks(levels).filter(|_| self.on_error == OnError::Raise)
    }

    fn run_remaining_hooks<'a, 'py>(
        &'a self,
        value: Bound<'py, PyAny>,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        state.check_stack()?;
        self.inner.inner.run_remaining_hooks(value, input, state).or_else(|error| self.recover(error, state))
    }

    fn when_absent(&self) -> Absent<'_> {
        if self.is_constant { Absent::Shared(&self.source) } else { Absent::Unknown }
    }

    fn default_value<'a, 'py>(&'a self, state: &mut State<'a, 'py>) -> ValResult<Option<Bound<'py, PyAny>>> {
        let default = match self.supply {
            Supply::Nothing => return Ok(None),
            Supply::Shared => self.source.bind(state.py).clone(),
            _ => self.make(state)?,
        };
        if self.validate_default {
            // A default that fails cannot be its own replacement.
            match self.inner.validate(Input::Python(&default), state) {
                Err(error) if matches!(error.failure(), Failure::UseDefault) => Err(error),
                Err(error) if self.on_error == OnError::Omit && is_recoverable(&error, state) => {
                    Err(Failure::Omit.into())
                }
                result => result.map(Some),
            }
        } else {
            Ok(Some(default))
        }
    }
}
