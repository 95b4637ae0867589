//! `tuple`.

use std::collections::VecDeque;

use pyo3::types::PyList;

use crate::cpython::containers::{Items, list_item, new_tuple, push_item, tuple_from};
use crate::schema::ContainerConstraints;
use crate::validate::error_collector::is_invalid;
use crate::validate::prelude::*;
use crate::validate::support::sequence::{Sequence, check_minimum, known_length};

struct Tuple {
    items: Box<[Validator]>,
    /// The index of the item schema that may repeat.
    variadic: Option<usize>,
    constraints: ContainerConstraints,
    /// Whether it has only plain strings, numbers or bools: a fixed number, or any number of one kind.
    has_fast_path: bool,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Tuple<'_>) -> PyResult<Validator> {
    let items = builder.all(&node.items)?;
    let variadic = node.variadic_index;
    let constraints = node.constraints;
    let is_plain = |item: &Validator| item.json_fast_path() != JsonFastPath::None;
    let has_fast_path =
        (variadic.is_none() || items.len() == 1) && constraints.length.is_free() && items.iter().all(is_plain);
    Ok(Validator::new(Tuple { items, variadic, constraints, has_fast_path }))
}

/// A tuple that is being made.
struct TupleBuilder<'i, 'py> {
    input: Input<'i, 'py>,
    output: Items<'py>,
    errors: ErrorCollector,
    index: usize,
    /// Why the input's items ended early. As in pydantic-core, it is reported only after the other positions.
    unreadable: Option<ValError>,
}

impl<'i, 'py> TupleBuilder<'i, 'py> {
    #[inline(always)]
    fn new(input: Input<'i, 'py>) -> Self {
        Self { input, output: Items::new(), errors: ErrorCollector::default(), index: 0, unreadable: None }
    }

    #[inline(always)]
    fn next(&mut self, sequence: &mut Sequence<'_, 'py>, state: &mut State<'_, 'py>) -> ValResult<Option<Item<'py>>> {
        match sequence.next(state) {
            Err(error) if is_invalid(&error) => {
                self.unreadable = Some(error);
                Ok(None)
            }
            other => other,
        }
    }
}

impl Tuple {
    /// The result, if each item is valid as it stands. Giving up halfway has no effect that can be observed.
    #[inline(always)]
    fn validate_fast<'a, 'py>(
        &'a self,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<Option<Bound<'py, PyTuple>>> {
        let py = state.py;
        let count = self.items.len();
        let repeats = self.variadic.is_some();
        let passing = |index: usize, item: Option<Bound<'py, PyAny>>| {
            Ok(item.filter(|item| self.items[if repeats { 0 } else { index }].passes(item)))
        };
        match input {
            Input::Python(object) => match (exact::<PyList>(object), exact::<PyTuple>(object)) {
                (Some(list), _) if repeats || list.len() == count => {
                    tuple_from(py, list.len(), |index| passing(index, list_item(list, index)))
                }
                (_, Some(tuple)) if repeats || tuple.len() == count => {
                    tuple_from(py, tuple.len(), |index| passing(index, tuple.as_slice().get(index).cloned()))
                }
                _ => Ok(None),
            },
            Input::Json(at) if repeats => self.read_repeated(at, state),
            Input::Json(at) => {
                let Some(mut elements) = state.document.elements(at) else { return Ok(None) };
                let tuple = tuple_from(py, count, |index| match elements.next()? {
                    Some(at) => self.items[index].take_json(at, state),
                    None => Ok(None),
                })?;
                Ok(if tuple.is_some() && elements.next()?.is_none() { tuple } else { None })
            }
            _ => Ok(None),
        }
    }

    /// Reads an array of any length. An unusual item is validated in place, so that the earlier ones are not read again.
    fn read_repeated<'a, 'py>(
        &'a self,
        at: usize,
        state: &mut State<'a, 'py>,
    ) -> ValResult<Option<Bound<'py, PyTuple>>> {
        let Some(mut elements) = state.document.elements(at) else { return Ok(None) };
        state.floor_exactness(Exactness::Strict);
        let (validator, mut builder) = (&self.items[0], TupleBuilder::new(Input::Json(at)));
        while let Some(at) = elements.next()? {
            if let Some(item) = validator.take_json(at, state)? {
                push_item(&mut builder.output, item)?;
                builder.index += 1;
            } else if !self.step(validator, Some(Item::Json(at)), &mut builder, state)? {
                break;
            }
        }
        builder.errors.finish(state)?;
        Ok(Some(new_tuple(state.py, &mut builder.output)?))
    }

    #[inline(never)]
    fn validate_general<'a, 'py>(
        &'a self,
        input: Input<'_, 'py>,
        exactness: Option<Exactness>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let sequence = if exactness.is_some() { Sequence::open(input, state)? } else { None };
        let Some((sequence, exactness)) = sequence.zip(exactness) else {
            return Err(state.invalid(ErrorType::TupleType, input));
        };
        state.floor_exactness(exactness);
        let mut builder = TupleBuilder::new(input);
        let walked = self.walk(sequence.counting_from_one(), &mut builder, state);
        walked
            .and_then(|()| builder.unreadable.take().map_or(Ok(()), Err))
            .map_err(|error| builder.errors.abandon(error, state))?;
        // Unlike the other containers, a tuple reports its length beside its items' errors.
        if let Err(error) = check_minimum(("Tuple", self.constraints.length.min), builder.output.len(), input, state) {
            builder.errors.add(error, state)?;
        }
        builder.errors.finish(state)?;
        Ok(new_tuple(state.py, &mut builder.output)?.into_any())
    }

    /// Validates the next position, and says whether to go on.
    #[inline(always)]
    fn step<'a, 'py>(
        &self,
        validator: &'a Validator,
        item: Option<Item<'py>>,
        builder: &mut TupleBuilder<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<bool> {
        let result = match &item {
            Some(item) => validator.validate(item.input(), state),
            None => absent((validator, builder.index), builder.input, state)?,
        };
        builder.index += 1;
        match (result, self.constraints.length.max) {
            (Ok(_), Some(max)) if item.is_some() && builder.output.len() >= max => {
                Err(too_long(max, builder.input, state))
            }
            (Ok(value), _) => {
                push_item(&mut builder.output, value)?;
                Ok(true)
            }
            (Err(error), _) => {
                builder.errors.add_at(error, builder.index - 1, state)?;
                Ok(!self.constraints.fail_fast || builder.errors.is_empty())
            }
        }
    }

    #[inline(always)]
    fn walk<'a, 'py>(
        &'a self,
        mut sequence: Sequence<'_, 'py>,
        builder: &mut TupleBuilder<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let (head, rest) = self.items.split_at(self.variadic.unwrap_or(self.items.len()));
        let mut is_exhausted = false;
        for validator in head {
            let item = if is_exhausted { None } else { builder.next(&mut sequence, state)? };
            is_exhausted = item.is_none();
            if !self.step(validator, item, builder, state)? {
                return Ok(());
            }
        }
        let Some((repeated, tail)) = rest.split_first() else {
            let has_more = !is_exhausted && builder.next(&mut sequence, state)?.is_some();
            drop(sequence);
            return if has_more { Err(too_long(head.len(), builder.input, state)) } else { Ok(()) };
        };
        // The last items belong to the tail, so that many are held back.
        let mut held = VecDeque::new();
        while !is_exhausted && let Some(mut item) = builder.next(&mut sequence, state)? {
            if !tail.is_empty() {
                held.push_back(item);
                let Some(first) = (held.len() > tail.len()).then(|| held.pop_front()).flatten() else { continue };
                item = first;
            }
            if !self.step(repeated, Some(item), builder, state)? {
                return Ok(());
            }
        }
        // As in pydantic-core, the tail is numbered from the last repeated item, not from the one after it.
        builder.index -= usize::from(builder.index > head.len());
        for validator in tail {
            if !self.step(validator, held.pop_front(), builder, state)? {
                break;
            }
        }
        Ok(())
    }
}

/// The value of a position that the input lacks. A default that fails is the only error that is reported.
#[cold]
fn absent<'a, 'py>(
    (validator, index): (&'a Validator, usize),
    input: Input<'_, 'py>,
    state: &mut State<'a, 'py>,
) -> ValResult<Outcome<'py>> {
    let default = validator.inner.default_value(state).map_err(|error| error.with_location(index))?;
    Ok(default.ok_or_else(|| state.invalid(ErrorType::Missing, input)))
}

#[cold]
fn too_long<'py>(max: usize, input: Input<'_, 'py>, state: &State<'_, 'py>) -> ValError {
    state.invalid_with(ErrorType::TooLong, ("Tuple", max, known_length(input, state)), input)
}

/// How closely a sequence passes for a tuple.
#[inline(always)]
pub fn exactness(input: Input<'_, '_>) -> Exactness {
    match input {
        Input::Python(object) if instance::<PyTuple>(object).is_some() => Exactness::Exact,
        Input::Python(_) => Exactness::Lax,
        _ => Exactness::Strict,
    }
}

impl TypeValidator for Tuple {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        state.end_partial();
        let exactness = exactness(input);
        let is_allowed = exactness != Exactness::Lax || !state.strict(self.constraints.strict);
        if self.has_fast_path
            && is_allowed
            && let Some(tuple) = self.validate_fast(input, state)?
        {
            state.floor_exactness(exactness);
            return Ok(tuple.into_any());
        }
        self.validate_general(input, is_allowed.then_some(exactness), state)
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        let mut names: Vec<_> = self.items.iter().map(|item| namer.of(item)).collect();
        if let Some(index) = self.variadic {
            names.insert(index + 1, "...".to_owned());
        }
        format!("tuple[{}]", names.join(", "))
    }

    fn children(&self) -> Children<'_> {
        self.items.iter().collect()
    }
}
