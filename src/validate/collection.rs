//! `list`, `deque`, `set` and `frozenset`.

use jiter::PartialMode;
use pyo3::exceptions::PyTypeError;
use pyo3::types::{PyFrozenSet, PyList, PySet};

use super::lines::is_invalid;
use super::prelude::*;
use super::sequence::{Sequence, check_minimum, known_length};
use crate::cpython::containers::{Items, SetBuilder, new_list};
use crate::schema::{CollectionKind as Kind, ContainerRules};

/// From this many items, pausing the collector pays.
pub const BULK: usize = 16;

struct Collection {
    kind: Kind,
    items: Validator,
    checks_items: bool,
    rules: ContainerRules,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Collection<'_>) -> PyResult<Validator> {
    let items = match node.kind {
        Kind::Set | Kind::FrozenSet => Some(builder.or_any(node.items.as_deref())?),
        _ => builder.unless_any(node.items.as_deref())?,
    };
    let (checks_items, items) = (items.is_some(), items.unwrap_or_else(super::checks::unchecked));
    Ok(Validator::new(Collection { kind: node.kind, items, checks_items, rules: node.rules }))
}

/// Where the valid items go.
trait Sink<'py> {
    /// Whether an item that failed counts towards `max_length`.
    const COUNTS_FAILURES: bool;

    fn put(&mut self, item: Bound<'py, PyAny>, input: Input<'_, 'py>, state: &mut State<'_, 'py>) -> ValResult<()>;
    fn size(&self) -> usize;
}

impl<'py> Sink<'py> for Items<'py> {
    const COUNTS_FAILURES: bool = true;

    #[inline(always)]
    fn put(&mut self, item: Bound<'py, PyAny>, _: Input<'_, 'py>, _: &mut State<'_, 'py>) -> ValResult<()> {
        self.push(item);
        Ok(())
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.len()
    }
}

impl<'py> Sink<'py> for SetBuilder<'py> {
    const COUNTS_FAILURES: bool = false;

    fn put(&mut self, item: Bound<'py, PyAny>, input: Input<'_, 'py>, state: &mut State<'_, 'py>) -> ValResult<()> {
        if instance::<PyString>(&item).is_none() {
            state.before_user_code();
        }
        self.add(&item).map_err(|error| match error.is_instance_of::<PyTypeError>(state.py) {
            true => state.invalid(Code::SetItemNotHashable, input),
            false => error.into(),
        })
    }

    fn size(&self) -> usize {
        SetBuilder::size(self)
    }
}

impl Collection {
    /// The schema's type, what errors call the container, and the error for an input of the wrong type.
    fn terms(&self) -> (&'static str, &'static str, Code) {
        match self.kind {
            Kind::Deque => ("deque", "Deque", Code::DequeType),
            Kind::Set => ("set", "Set", Code::SetType),
            Kind::FrozenSet => ("frozenset", "Frozenset", Code::FrozenSetType),
            _ => ("list", "List", Code::ListType),
        }
    }

    #[inline(always)]
    fn is_own_type(&self, object: &Bound<'_, PyAny>) -> PyResult<bool> {
        Ok(match self.kind {
            Kind::Deque => object.get_type().is_subclass(lazy::deque(object.py())?)?,
            Kind::Set => instance::<PySet>(object).is_some(),
            Kind::FrozenSet => instance::<PyFrozenSet>(object).is_some(),
            _ => instance::<PyList>(object).is_some(),
        })
    }

    #[inline(always)]
    fn gather<'a, 'py, S: Sink<'py>>(
        &'a self,
        mut sequence: Sequence<'_, 'py>,
        sink: &mut S,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let max_length = self.rules.length.max.unwrap_or(usize::MAX);
        let partial = state.partial;
        let (mut lines, mut index, mut failures) = (Lines::default(), 0usize, 0);
        let stopped = loop {
            let item = match sequence.next(state) {
                Ok(Some(item)) => item,
                Ok(None) => break None,
                Err(error) => break Some(error),
            };
            if partial.is_active() {
                state.partial = if sequence.is_at_last()? { partial } else { PartialMode::Off };
            }
            let may_be_cut = partial.is_active() && state.partial.is_active();
            let result =
                self.items.validate(item.input(), state).and_then(|value| sink.put(value, item.input(), state));
            if let Err(error) = result {
                failures += usize::from(S::COUNTS_FAILURES && is_invalid(&error));
                if !(may_be_cut && is_invalid(&error)) && sink.size() + failures <= max_length {
                    lines.add_at(error, index, state)?;
                    if self.rules.fail_fast && !lines.is_empty() {
                        break None;
                    }
                }
            }
            if sink.size() + failures > max_length {
                drop(sequence);
                let length = match input {
                    Input::Python(object) if self.kind == Kind::Deque && self.is_own_type(object)? => object.len().ok(),
                    _ => known_length(input, state).filter(|_| S::COUNTS_FAILURES),
                };
                break Some(state.invalid_with(Code::TooLong, (self.terms().1, max_length, length), input));
            }
            index += 1;
        };
        if let Some(error) = stopped {
            return Err(lines.abandon(error, state));
        }
        lines.finish(state)?;
        check_minimum((self.terms().1, self.rules.length.min), sink.size(), input, state)
    }

    #[inline(always)]
    fn list<'a, 'py>(
        &'a self,
        sequence: Sequence<'_, 'py>,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let mut items = Items::with_capacity(sequence.size_hint());
        self.gather(sequence, &mut items, input, state)?;
        Ok(new_list(state.py, &mut items)?)
    }

    #[inline(never)]
    fn other<'a, 'py>(
        &'a self,
        sequence: Sequence<'_, 'py>,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let py = state.py;
        if matches!(self.kind, Kind::Set | Kind::FrozenSet) {
            let mut set = SetBuilder::new(py, self.kind == Kind::FrozenSet)?;
            self.gather(sequence, &mut set, input, state)?;
            return Ok(set.finish());
        }
        let list = state.in_bulk(&self.items, |state| self.list(sequence, input, state))?;
        if self.kind == Kind::List {
            return Ok(list);
        }
        let maxlen = match input {
            Input::Python(object) if self.is_own_type(object)? => Some(object.getattr(intern!(py, "maxlen"))?),
            _ => None,
        };
        Ok(lazy::deque(py)?.call1((list, maxlen))?)
    }
}

impl Rule for Collection {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let is_allowed = match input {
            Input::Python(object) if !self.is_own_type(object)? => {
                state.floor(Exactness::Lax);
                !state.strict(self.rules.strict)
            }
            Input::Json(_) if self.kind != Kind::List => {
                state.floor(Exactness::Strict);
                true
            }
            _ => true,
        };
        match if is_allowed { Sequence::open(input, state)? } else { None } {
            Some(sequence)
                if self.kind == Kind::List
                    && !matches!(sequence, Sequence::Other(_))
                    && sequence.size_hint() < BULK =>
            {
                self.list(sequence, input, state)
            }
            Some(sequence) => self.other(sequence.reading_ahead(self.checks_items), input, state),
            // As in pydantic-core.
            None if self.kind == Kind::FrozenSet && matches!(input, Input::Key(_)) => {
                Err(state.invalid(Code::SetType, input))
            }
            None => Err(state.invalid(self.terms().2, input)),
        }
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        let is_late = matches!(self.kind, Kind::List | Kind::Deque);
        format!("{}[{}]", self.terms().0, if is_late { namer.late(&self.items) } else { namer.of(&self.items) })
    }

    fn children(&self) -> Vec<&Validator> {
        vec![&self.items]
    }
}
