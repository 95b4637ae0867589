//! `list`, `deque`, `set` and `frozenset`.

use std::ops::Range;

use jiter::PartialMode;
use pyo3::exceptions::PyTypeError;
use pyo3::types::{PyFrozenSet, PyList, PySet};

use super::union::shapes::Shapes;
use crate::cpython::containers::{Items, SetBuilder, copy_list_if, list_item, new_list, push_item};
use crate::cpython::sets::copy_set_if_all;
use crate::input::json::Elements;
use crate::schema::{CollectionKind as Kind, ContainerConstraints};
use crate::validate::error_collector::is_invalid;
use crate::validate::prelude::*;
use crate::validate::support::sequence::{ContainerTerms, Sequence, check_minimum, known_length};

struct Collection {
    kind: Kind,
    items: Validator,
    checks_items: bool,
    /// True for a `list`, which has loops of its own.
    has_fast_path: bool,
    /// What the items' schema refuses.
    refused_items: Shapes,
    /// Whether a union may rule it out by its first item.
    is_screened: bool,
    constraints: ContainerConstraints,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Collection<'_>) -> PyResult<Validator> {
    let items = match node.kind {
        Kind::Set | Kind::FrozenSet => Some(builder.or_any(node.items.as_deref())?),
        _ => builder.unless_any(node.items.as_deref())?,
    };
    let (checks_items, items) = (items.is_some(), items.unwrap_or_else(super::any::unchecked));
    let refused_items = node.items.as_deref().map(|items| builder.refused_by(items)).unwrap_or_default();
    Ok(Validator::new(Collection {
        kind: node.kind,
        items,
        checks_items,
        has_fast_path: node.kind == Kind::List && crate::fast_paths::are_enabled(),
        refused_items,
        is_screened: checks_items && crate::fast_paths::are_enabled(),
        constraints: node.constraints,
    }))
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
        Ok(push_item(self, item)?)
    }

    #[inline(always)]
    fn size(&self) -> usize {
        self.len()
    }
}

impl<'py> Sink<'py> for SetBuilder<'py> {
    const COUNTS_FAILURES: bool = false;

    #[inline(always)]
    fn put(&mut self, item: Bound<'py, PyAny>, input: Input<'_, 'py>, state: &mut State<'_, 'py>) -> ValResult<()> {
        self.add(&item).map_err(|error| match error.is_instance_of::<PyTypeError>(state.py) {
            true => state.invalid(ErrorType::SetItemNotHashable, input),
            false => error.into(),
        })
    }

    #[inline(always)]
    fn size(&self) -> usize {
        SetBuilder::size(self)
    }
}

impl Collection {
    fn terms(&self) -> ContainerTerms {
        match self.kind {
            Kind::Deque => ContainerTerms { schema_type: "deque", noun: "Deque", wrong_type: ErrorType::DequeType },
            Kind::Set => ContainerTerms { schema_type: "set", noun: "Set", wrong_type: ErrorType::SetType },
            Kind::FrozenSet => {
                ContainerTerms { schema_type: "frozenset", noun: "Frozenset", wrong_type: ErrorType::FrozenSetType }
            }
            _ => ContainerTerms { schema_type: "list", noun: "List", wrong_type: ErrorType::ListType },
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

    /// Validates the rest of `sequence`. `failure` is that of the item taken last, if it is not yet dealt with.
    #[inline(never)]
    fn validate_items<'a, 'py, S: Sink<'py>>(
        &'a self,
        (mut sequence, mut failure): (Sequence<'_, 'py>, Option<ValError>),
        sink: &mut S,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let max_length = self.constraints.length.max.unwrap_or(usize::MAX);
        // Items that nothing checks cannot be cut short, so no iterator is read ahead for them.
        let partial = if self.checks_items { state.partial } else { PartialMode::Off };
        let last_offset = state.last_offset_if_partial(input);
        let mut errors = ErrorCollector::default();
        let mut index = sink.size();
        let mut failures = 0;
        let stopped = loop {
            let mut may_be_cut = false;
            let result = match failure.take() {
                Some(error) => Err(error),
                None => {
                    let item = match sequence.next(state) {
                        Ok(Some(item)) => item,
                        Ok(None) => break None,
                        Err(error) => break Some(error),
                    };
                    if partial.is_active() {
                        may_be_cut = match (&item, last_offset) {
                            (Item::Json(at), Some(last)) => *at == last,
                            _ => sequence.is_at_last()?,
                        };
                        state.partial = if may_be_cut { partial } else { PartialMode::Off };
                    }
                    self.items.validate(item.input(), state).and_then(|value| sink.put(value, item.input(), state))
                }
            };
            if let Err(error) = result {
                failures += usize::from(S::COUNTS_FAILURES && is_invalid(&error));
                if !(may_be_cut && is_invalid(&error)) && sink.size() + failures <= max_length {
                    errors.add_at(error, index, state)?;
                    if self.constraints.fail_fast && !errors.is_empty() {
                        break None;
                    }
                }
            }
            if max_length != usize::MAX && sink.size() + failures > max_length {
                drop(sequence);
                // For a list of `Any`, pydantic-core checks `min_length` first. That shows if the limits contradict.
                if let Some(list) = input
                    .python()
                    .and_then(instance::<PyList>)
                    .filter(|_| self.kind == Kind::List && !self.checks_items)
                {
                    check_minimum(("List", self.constraints.length.min), list.len(), input, state)?;
                }
                let length = match input {
                    Input::Python(object) if self.kind == Kind::Deque && self.is_own_type(object)? => object.len().ok(),
                    _ => known_length(input, state).filter(|_| S::COUNTS_FAILURES),
                };
                break Some(state.invalid_with(ErrorType::TooLong, (self.terms().noun, max_length, length), input));
            }
            index += 1;
        };
        if let Some(error) = stopped {
            return Err(errors.abandon(error, state));
        }
        errors.finish(state)?;
        check_minimum((self.terms().noun, self.constraints.length.min), sink.size(), input, state)
    }

    /// The fast path through a list: `next` gives validated items for as long as they are valid and not too many.
    /// Unless `IS_WHOLE`, some are left when it gives no more.
    #[inline(always)]
    fn validate_list_fast<'a, 'i, 'py, const IS_WHOLE: bool, C>(
        &'a self,
        mut cursor: C,
        capacity: usize,
        input: Input<'_, 'py>,
        mut next: impl FnMut(&mut C, &mut State<'a, 'py>) -> ValResult<Option<Bound<'py, PyAny>>>,
        rest: impl FnOnce(C) -> Sequence<'i, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py>
    where
        'py: 'i,
    {
        let (mut items, max_length) = (Items::new(), self.constraints.length.max.unwrap_or(usize::MAX));
        if capacity > items.inline_size() {
            items.reserve_exact(capacity);
        }
        let mut failure = None;
        while items.len() < max_length {
            match next(&mut cursor, state) {
                Ok(Some(item)) => push_item(&mut items, item)?,
                Ok(None) if !IS_WHOLE => break,
                Ok(None) => {
                    check_minimum(("List", self.constraints.length.min), items.len(), input, state)?;
                    return Ok(new_list(state.py, &mut items)?);
                }
                Err(error) => {
                    failure = Some(error);
                    break;
                }
            }
        }
        let rest = rest(cursor);
        if let Sequence::Json(elements) = &rest
            && failure.as_ref().is_some_and(|error| matches!(error.failure(), Failure::MalformedJson))
        {
            elements.note_progress();
            return Err(Failure::MalformedJson.into());
        }
        self.validate_items((rest, failure), &mut items, input, state)?;
        Ok(new_list(state.py, &mut items)?)
    }

    #[inline(never)]
    fn json_list<'a, 'py>(&'a self, at: usize, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let Some(elements) = state.document.elements(at) else { return self.validate_general(Input::Json(at), state) };
        let next = |elements: &mut Elements<'a, 'a>, state: &mut State<'a, 'py>| {
            elements.next()?.map(|at| self.items.read_json(at, state)).transpose()
        };
        self.validate_list_fast::<true, _>(elements, 0, Input::Json(at), next, Sequence::Json, state)
    }

    /// Only the last item can have been cut short, so the others take the fast path.
    #[inline(never)]
    fn partial_json_list<'a, 'py>(&'a self, at: usize, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let (input, partial) = (Input::Json(at), state.partial);
        let Some((last, elements)) =
            state.last_offset_if_partial(input).and_then(|last| Some((last, state.document.elements(at)?)))
        else {
            return self.validate_general(input, state);
        };
        let next = |elements: &mut Elements<'a, 'a>, state: &mut State<'a, 'py>| {
            let Some(at) = elements.next_before(last)? else { return Ok(None) };
            state.end_partial();
            let item = self.items.read_json(at, state);
            state.partial = partial;
            item.map(Some)
        };
        self.validate_list_fast::<false, _>(elements, 0, input, next, Sequence::Json, state)
    }

    #[inline(never)]
    fn python_list<'a, 'py>(&'a self, list: &Bound<'py, PyList>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let is_copyable =
            self.constraints.length.is_free() && (self.checks_items || state.replays.recordings.is_none());
        if is_copyable && let Some(copy) = copy_list_if(list, |list| !self.checks_items || self.items.passes_all(list))?
        {
            return Ok(copy);
        }
        let next = |indexes: &mut Range<usize>, state: &mut State<'a, 'py>| match indexes
            .next()
            .and_then(|index| list_item(list, index))
        {
            Some(item) if !self.items.passes(&item) => self.items.dispatch(Input::Python(&item), state).map(Some),
            other => Ok(other),
        };
        self.validate_list_fast::<true, _>(
            0..list.len(),
            list.len(),
            Input::Python(list.as_any()),
            next,
            |rest| Sequence::List(list, rest),
            state,
        )
    }

    #[inline(never)]
    fn collect<'a, 'py>(
        &'a self,
        sequence: Sequence<'_, 'py>,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let py = state.py;
        if matches!(self.kind, Kind::Set | Kind::FrozenSet) {
            let mut set = SetBuilder::new(py, self.kind == Kind::FrozenSet)?;
            self.validate_items((sequence, None), &mut set, input, state)?;
            return Ok(set.finish());
        }
        let mut items = Items::with_capacity(sequence.size_hint());
        self.validate_items((sequence, None), &mut items, input, state)?;
        let list = new_list(py, &mut items)?;
        if self.kind == Kind::List {
            return Ok(list);
        }
        let maxlen = match input {
            Input::Python(object) if self.is_own_type(object)? => Some(object.getattr(intern!(py, "maxlen"))?),
            _ => None,
        };
        Ok(lazy::deque(py)?.call1((list, maxlen))?)
    }

    /// A copy of a set whose items are all plain strings, or all plain ints.
    #[inline(always)]
    fn copy_plain_set<'py>(
        &self,
        input: Input<'_, 'py>,
        state: &State<'_, 'py>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let applies = matches!(self.kind, Kind::Set | Kind::FrozenSet)
            && matches!(self.items.json_fast_path(), JsonFastPath::Str | JsonFastPath::Int)
            && self.constraints.length.is_free()
            && !state.partial.is_active();
        let Some(object) = input.python().filter(|_| applies) else { return Ok(None) };
        copy_set_if_all(object, self.kind == Kind::FrozenSet, |item| self.items.passes(item))
    }

    /// Whether `item` is invalid, where it is cheap to tell.
    fn refuses_item<'a, 'py>(&'a self, item: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        let shape = Shapes::of(item, state);
        if self.refused_items.intersects(shape) {
            return true;
        } else if !shape.intersects(Shapes::SCALAR) {
            return false;
        }
        let score = state.score;
        let is_refused = self.items.validate(item, state).is_err_and(|error| is_invalid(&error));
        state.score = score;
        is_refused
    }

    #[inline(never)]
    fn validate_general<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let exactness = match input {
            Input::Python(object) if !self.is_own_type(object)? => Exactness::Lax,
            Input::Json(_) if self.kind != Kind::List => Exactness::Strict,
            _ => Exactness::Exact,
        };
        let is_allowed = exactness != Exactness::Lax || !state.strict(self.constraints.strict);
        if is_allowed && let Some(set) = self.copy_plain_set(input, state)? {
            state.floor_exactness(exactness);
            return Ok(set);
        }
        match if is_allowed { Sequence::open(input, state)? } else { None } {
            Some(sequence) => {
                state.floor_exactness(exactness);
                self.collect(sequence.reading_ahead(self.checks_items), input, state)
            }
            // As in pydantic-core.
            None if self.kind == Kind::FrozenSet && matches!(input, Input::Key(_)) => {
                Err(state.invalid(ErrorType::SetType, input))
            }
            None => Err(state.invalid(self.terms().wrong_type, input)),
        }
    }
}

impl TypeValidator for Collection {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        match (input, input.python().and_then(exact::<PyList>)) {
            _ if !self.has_fast_path => self.validate_general(input, state),
            (Input::Json(at), _) if state.partial.is_active() => self.partial_json_list(at, state),
            _ if state.partial.is_active() => self.validate_general(input, state),
            (Input::Json(at), _) => self.json_list(at, state),
            (_, Some(list)) => self.python_list(list, state),
            _ => self.validate_general(input, state),
        }
    }

    /// Goes by the first item. Lists in a union mostly differ in their items' type, and a wrong one would otherwise
    /// make an error for every item.
    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        if !self.is_screened || !self.items.is_pure() || state.partial.is_active() {
            return false;
        }
        let first = match input {
            Input::Json(at) => state.document.elements(at).and_then(|mut all| all.next().ok()?).map(Item::Json),
            Input::Python(object) => match exact::<PyList>(object) {
                Some(list) => list_item(list, 0),
                None => state.replays.first_item(object),
            }
            .filter(|item| !self.items.passes(item))
            .map(Item::Python),
            _ => None,
        };
        first.is_some_and(|first| self.refuses_item(first.input(), state))
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        let is_late = matches!(self.kind, Kind::List | Kind::Deque);
        format!(
            "{}[{}]",
            self.terms().schema_type,
            if is_late { namer.late(&self.items) } else { namer.of(&self.items) }
        )
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.items]
    }
}
