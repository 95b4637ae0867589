//! Walking the items of whatever may stand for a list, a tuple or a set.

use std::iter::Peekable;
use std::ops::Range;

use pyo3::types::{PyByteArray, PyBytes, PyFrozenSet, PyList, PySet};

use crate::cpython::containers::list_item;
use crate::cpython::sets::is_exact_set;
use crate::errors::ignore_ordinary;
use crate::input::json::Elements;
use crate::input::replay::Reader;
use crate::validate::error_collector::unreadable;
use crate::validate::fields::is_mapping;
use crate::validate::prelude::*;

/// Looking for a signal costs as much as reading an item does.
const ITEMS_BETWEEN_SIGNALS: usize = 64;

pub enum Sequence<'i, 'py> {
    Json(Elements<'i, 'i>),
    /// With the indexes that are left. What a hook appends is not read, or the walk might never end.
    List(&'i Bound<'py, PyList>, Range<usize>),
    Tuple(std::slice::Iter<'i, Bound<'py, PyAny>>),
    Other(Box<Iterated<'py>>),
}

pub struct Iterated<'py> {
    source: Bound<'py, PyAny>,
    iterator: Peekable<Reader<'py>>,
    reads_ahead: bool,
    index: usize,
}

impl<'py> Iterated<'py> {
    fn next(&mut self, state: &mut State<'_, 'py>) -> ValResult<Option<Item<'py>>> {
        if self.index % ITEMS_BETWEEN_SIGNALS == ITEMS_BETWEEN_SIGNALS - 1 && !is_exact_set(&self.source) {
            // An endless iterator written in C never gives the interpreter a chance to.
            state.py.check_signals()?;
        }
        let Some(item) = self.iterator.next() else { return Ok(None) };
        if self.reads_ahead {
            self.iterator.peek();
        }
        let item = item.map_err(|error| {
            unreadable(ErrorType::IterationError, error, &self.source, state).with_location(self.index)
        })?;
        self.index += 1;

        Ok(Some(Item::Python(item)))
    }
}

impl<'i, 'py> Sequence<'i, 'py> {
    /// `None` if the input has no items to give, or is text or a mapping.
    #[inline(always)]
    pub fn open<'a: 'i>(input: Input<'i, 'py>, state: &mut State<'a, 'py>) -> ValResult<Option<Self>> {
        Ok(match input {
            Input::Json(at) => state.document.elements(at).map(Self::Json),
            Input::Python(object) => {
                if let Some(list) = instance::<PyList>(object) {
                    Some(Self::List(list, 0..list.len()))
                } else if let Some(tuple) = instance::<PyTuple>(object) {
                    Some(Self::Tuple(tuple.as_slice().iter()))
                } else {
                    Self::iterate(object, state)?
                }
            }
            _ => None,
        })
    }

    #[inline(never)]
    fn iterate(object: &Bound<'py, PyAny>, state: &mut State<'_, 'py>) -> PyResult<Option<Self>> {
        if !is_exact_set(object) {
            let is_text = instance::<PyString>(object).is_some() || instance::<PyBytes>(object).is_some();
            if is_text || object.is_none() || instance::<PyByteArray>(object).is_some() || is_mapping(object, state)? {
                return Ok(None);
            }
        }
        let iterator = ignore_ordinary(state.py, state.replays.iterate(object))?;
        Ok(iterator.map(|iterator| {
            Self::Other(Box::new(Iterated {
                source: object.clone(),
                iterator: Reader(iterator).peekable(),
                reads_ahead: false,
                index: 0,
            }))
        }))
    }

    #[inline(always)]
    pub fn next(&mut self, state: &mut State<'_, 'py>) -> ValResult<Option<Item<'py>>> {
        Ok(match self {
            Self::Json(elements) => elements.next()?.map(Item::Json),
            Self::List(list, indexes) => indexes.next().and_then(|index| list_item(list, index)).map(Item::Python),
            Self::Tuple(items) => items.next().cloned().map(Item::Python),
            Self::Other(iterated) => iterated.next(state)?,
        })
    }

    /// pydantic-core takes the next item from an iterator before it validates an item of a collection.
    #[inline(always)]
    pub fn reading_ahead(mut self, reads_ahead: bool) -> Self {
        if let Self::Other(iterated) = &mut self {
            iterated.reads_ahead = reads_ahead;
        }
        self
    }

    /// pydantic-core places a tuple's iteration error one position too far.
    #[inline(always)]
    pub fn counting_from_one(mut self) -> Self {
        if let Self::Other(iterated) = &mut self {
            iterated.index = 1;
        }
        self
    }

    /// Whether the item that was handed out last is the final one.
    pub fn is_at_last(&mut self) -> ValResult<bool> {
        Ok(match self {
            Self::Json(elements) => elements.is_at_last()?,
            Self::List(list, indexes) => indexes.start >= indexes.end.min(list.len()),
            Self::Tuple(items) => items.len() == 0,
            Self::Other(iterated) => iterated.iterator.peek().is_none(),
        })
    }

    /// Whether no item is left, not even one that cannot be read.
    pub fn is_at_end(&mut self) -> ValResult<bool> {
        match self {
            Self::Json(elements) => Ok(elements.next()?.is_none()),
            _ => self.is_at_last(),
        }
    }

    /// How many items to make room for.
    #[inline(always)]
    pub fn size_hint(&self) -> usize {
        match self {
            Self::List(list, _) => list.len(),
            Self::Tuple(items) => items.len(),
            _ => 0,
        }
    }
}

/// The number of items in an input that knows it.
#[cold]
pub fn known_length<'py>(input: Input<'_, 'py>, state: &State<'_, 'py>) -> Option<usize> {
    match input {
        Input::Json(at) => state.document.count_elements(at),
        Input::Python(object) => (instance::<PyList>(object).map(|list| list.len()))
            .or_else(|| instance::<PyTuple>(object).map(|tuple| tuple.len()))
            .or_else(|| instance::<PySet>(object).map(|set| set.len()))
            .or_else(|| instance::<PyFrozenSet>(object).map(|set| set.len())),
        _ => None,
    }
}

/// Checks `min_length`. `noun` is what the error calls the container.
#[inline(always)]
pub fn check_minimum<'py>(
    (noun, minimum): (&str, Option<usize>),
    length: usize,
    input: Input<'_, 'py>,
    state: &State<'_, 'py>,
) -> ValResult<()> {
    match minimum {
        Some(minimum) if length < minimum => {
            Err(state.invalid_with(ErrorType::TooShort, (noun, minimum, length), input))
        }
        _ => Ok(()),
    }
}

/// How names and errors speak of one kind of container.
pub struct ContainerTerms {
    pub schema_type: &'static str,
    /// The `field_type` of `too_short` and `too_long`.
    pub noun: &'static str,
    /// The error for an input of another type.
    pub wrong_type: ErrorType,
}
