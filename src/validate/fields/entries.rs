//! Walking the keys and values of a dict, another mapping or a JSON object.

use pyo3::types::PyIterator;

use super::super::prelude::*;
use crate::cpython::containers::DictItems;
use crate::errors::{LineError, ignore_ordinary};
use crate::input::json::Members;
use crate::validate::error_collector::unreadable;

pub enum Entries<'i, 'py> {
    Dict(DictItems<'i, 'py>),
    Strings(DictItems<'i, 'py>),
    Mapping(&'i Bound<'py, PyAny>, Bound<'py, PyIterator>),
    Json(Members<'i, 'i>),
    /// Members of a JSON object that were found earlier.
    Listed(std::slice::Iter<'i, (usize, usize)>),
}

/// An object inside the input of `validate_strings`, which must be a string or a dict.
pub fn strings_item(object: Bound<'_, PyAny>) -> ValResult<Item<'_>> {
    if instance::<PyString>(&object).is_some() || instance::<PyDict>(&object).is_some() {
        Ok(Item::Strings(object))
    } else {
        Err(LineError::new(ErrorType::StringType, &object).into())
    }
}

pub fn is_mapping<'py>(object: &Bound<'py, PyAny>, state: &mut State<'_, 'py>) -> PyResult<bool> {
    if instance::<PyDict>(object).is_some() {
        return Ok(true);
    } else if object.is_none() || instance::<PyString>(object).is_some() {
        return Ok(false);
    }
    Ok(ignore_ordinary(state.py, object.is_instance(lazy::mapping(state.py)?))?.unwrap_or(false))
}

/// How an error's location shows a key.
#[cold]
pub fn key_location<'py>(key: Input<'_, 'py>, state: &mut State<'_, 'py>) -> ValResult<LocItem> {
    Ok(LocItem::from_key(&state.object(key)?)?)
}

impl<'i, 'py> Entries<'i, 'py> {
    /// The entries of an object that is known to be a mapping. A subclass of `dict` has its `items` asked.
    #[inline]
    pub fn of_mapping(object: &'i Bound<'py, PyAny>, state: &mut State<'_, 'py>) -> ValResult<Self> {
        if let Some(dict) = exact::<PyDict>(object) {
            return Ok(Self::Dict(DictItems::new(dict)));
        }
        let items = object.call_method0(intern!(state.py, "items")).and_then(|items| items.try_iter());
        Ok(Self::Mapping(object, items.map_err(|error| unreadable(ErrorType::MappingType, error, object, state))?))
    }

    #[inline(always)]
    pub fn next(&mut self, state: &mut State<'_, 'py>) -> ValResult<Option<(Item<'py>, Item<'py>)>> {
        Ok(match self {
            Self::Dict(items) => items.next().transpose()?.map(|(key, value)| (Item::Python(key), Item::Python(value))),
            Self::Json(members) => members.next()?.map(|(key, value)| (Item::Key(key), Item::Json(value))),
            Self::Listed(members) => members.next().map(|&(key, value)| (Item::Key(key), Item::Json(value))),
            Self::Strings(items) => match items.next().transpose()? {
                Some((key, value)) => Some((strings_item(key)?, strings_item(value)?)),
                None => None,
            },
            Self::Mapping(mapping, items) => next_pair(mapping, items, state)?,
        })
    }
}

#[inline(never)]
fn next_pair<'py>(
    mapping: &Bound<'py, PyAny>,
    items: &mut Bound<'py, PyIterator>,
    state: &mut State<'_, 'py>,
) -> ValResult<Option<(Item<'py>, Item<'py>)>> {
    state.py.check_signals()?;
    let Some(pair) = items.next() else { return Ok(None) };
    let pair = pair.map_err(|error| unreadable(ErrorType::MappingType, error, mapping, state))?;
    match instance::<PyTuple>(&pair).map(|pair| pair.as_slice()) {
        Some([key, value]) => Ok(Some((Item::Python(key.clone()), Item::Python(value.clone())))),
        _ => {
            let reason = "Mapping items must be tuples of (key, value) pairs";
            Err(state.invalid_with(ErrorType::MappingType, (reason,), Input::Python(mapping)))
        }
    }
}
