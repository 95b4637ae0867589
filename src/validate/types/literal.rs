//! `literal`, and the look-up of a value among expected ones that enums and tagged unions share.

use std::borrow::Borrow;
use std::hash::Hash;

use ahash::AHashMap;
use pyo3::types::{PyBool, PyInt};

use crate::cpython::objects::small_int;
use crate::cpython::strings::same_bytes;
use crate::errors::{ignore_ordinary, list_choices, printable_repr};
use crate::input::text::unicode;
use crate::validate::prelude::*;

/// Where each of the expected values of one type is. Of equal values, the last counts.
enum Indexes<T> {
    Few(Box<[(T, u32)]>),
    Many(Box<AHashMap<T, u32>>),
}

impl<T: Hash + Eq> Indexes<T> {
    /// With up to so many values, comparing with each is quicker than hashing.
    const FEW: usize = 8;

    fn new(values: Vec<(T, u32)>) -> Self {
        if values.len() <= Self::FEW {
            Self::Few(values.into())
        } else {
            Self::Many(Box::new(values.into_iter().collect()))
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self, Self::Few(values) if values.is_empty())
    }

    #[inline(always)]
    fn get<Q: Hash + Eq + ?Sized>(&self, wanted: &Q, is_wanted: impl Fn(&T) -> bool) -> Option<usize>
    where
        T: Borrow<Q>,
    {
        let index = match self {
            Self::Few(values) => values.iter().rfind(|(value, _)| is_wanted(value))?.1,
            Self::Many(values) => *values.get(wanted)?,
        };
        Some(index as usize)
    }
}

/// Finds which of some values an input is. A value of the input's own type is preferred to an equal one.
pub struct Lookup {
    bools: [Option<u32>; 2],
    ints: Indexes<i64>,
    strings: Indexes<Box<str>>,
    /// The other hashable values, and then the three kinds above, each with its index.
    dicts: [Option<Py<PyDict>>; 2],
    unhashable: Box<[(Py<PyAny>, u32)]>,
}

impl Lookup {
    pub fn new<'i, 'py: 'i>(py: Python<'py>, values: impl Iterator<Item = &'i Bound<'py, PyAny>>) -> PyResult<Self> {
        let (mut bools, mut ints, mut strings, mut unhashable) = ([None; 2], Vec::new(), Vec::new(), Vec::new());
        let (others, primitives) = (PyDict::new(py), PyDict::new(py));
        for (value, index) in values.zip(0u32..) {
            if let Some(flag) = exact::<PyBool>(value) {
                bools[usize::from(flag.is_true())] = Some(index);
                // As in pydantic-core, it displaces an earlier value that equals it, such as `1.0`.
                others.set_item(value, index)?;
            } else if let Some(int) = exact::<PyInt>(value).and_then(small_int) {
                ints.push((int, index));
            } else if let Some(text) = exact::<PyString>(value) {
                strings.push((Box::<str>::from(text.to_str()?), index));
            } else {
                if ignore_ordinary(py, others.set_item(value, index))?.is_none() {
                    unhashable.push((value.clone().unbind(), index));
                }
                continue;
            }
            primitives.set_item(value, index)?;
        }
        let dicts = [others, primitives].map(|dict| (!dict.is_empty()).then(|| dict.unbind()));
        Ok(Self {
            bools,
            ints: Indexes::new(ints),
            strings: Indexes::new(strings),
            dicts,
            unhashable: unhashable.into(),
        })
    }

    #[inline]
    pub fn int(&self, wanted: i64) -> Option<usize> {
        self.ints.get(&wanted, |int| *int == wanted)
    }

    pub fn has_strings(&self) -> bool {
        !self.strings.is_empty()
    }

    pub fn has_small_ints(&self) -> bool {
        !self.ints.is_empty()
    }

    #[inline]
    pub fn string(&self, wanted: &str) -> Option<usize> {
        self.strings.get(wanted, |text| same_bytes(text.as_bytes(), wanted.as_bytes()))
    }

    /// Whether every value is a bool, a small int or a string, so that none can equal a value of another kind.
    fn is_plain(&self) -> bool {
        self.dicts[0].is_none() && self.unhashable.is_empty()
    }

    #[inline]
    pub fn find<'py>(&self, input: Input<'_, 'py>, state: &mut State<'_, 'py>) -> ValResult<Option<usize>> {
        let too_big = |state: &State<'_, 'py>| state.invalid(ErrorType::IntParsingSize, input);
        let (found, is_text) = match state.value(input)? {
            Value::Text(text, _) if matches!(input, Input::Json(_)) => (self.string(&text), true),
            value @ Value::Text(..) => (self.find_in_text(&value), true),
            Value::Int(int) => (self.int(int), false),
            Value::False => (self.bools[0].map(|index| index as usize), false),
            Value::True => (self.bools[1].map(|index| index as usize), false),
            Value::BigInt(_) if !self.ints.is_empty() => return Err(too_big(state)),
            Value::Object(object) => {
                if let Some(text) = exact::<PyString>(object).filter(|_| !self.strings.is_empty()) {
                    (self.string(unicode(text).map_err(|error| state.refuse(error, input))?), true)
                } else if let Some(int) = exact::<PyInt>(object).filter(|_| !self.ints.is_empty()) {
                    (self.int(small_int(int).ok_or_else(|| too_big(state))?), false)
                } else {
                    let flag = exact::<PyBool>(object).and_then(|flag| self.bools[usize::from(flag.is_true())]);
                    (flag.map(|index| index as usize), false)
                }
            }
            _ => (None, false),
        };
        if found.is_some() || is_text && self.is_plain() {
            return Ok(found);
        }
        Ok(self.find_equal(&state.object(input)?)?)
    }

    /// Keys and string mappings spell bools as text.
    fn find_in_text(&self, value: &Value<'_, '_>) -> Option<usize> {
        let flag = (self.bools != [None; 2]).then(|| crate::input::boolean::coerce(value, true).ok()).flatten();
        let flag = flag.and_then(|(flag, _)| self.bools[usize::from(flag)]);
        let Value::Text(text, _) = value else { return None };
        flag.map(|index| index as usize).or_else(|| self.string(text))
    }

    /// The int that `input` spells, if it is a JSON key. A dump has no other way to write an int as a key.
    #[cold]
    pub fn key_as_int<'py>(
        &self,
        input: Input<'_, 'py>,
        state: &State<'_, 'py>,
    ) -> ValResult<Option<Bound<'py, PyAny>>> {
        let Input::Key(at) = input else { return Ok(None) };
        if self.ints.is_empty() && self.dicts[0].is_none() {
            return Ok(None);
        }
        let int = crate::input::int::from_key(state.py, &state.document.string(at)?)?;
        Ok(int.filter(|_| Departure::IntegerKeys.applies()).map(|int| int.into_object(state.py)).transpose()?)
    }

    pub fn find_equal(&self, object: &Bound<'_, PyAny>) -> PyResult<Option<usize>> {
        let py = object.py();
        let by_hash = |dict: &Option<Py<PyDict>>| -> PyResult<Option<usize>> {
            let Some(dict) = dict else { return Ok(None) };
            ignore_ordinary(py, dict.bind(py).get_item(object))?.flatten().map(|index| index.extract()).transpose()
        };
        if let Some(index) = by_hash(&self.dicts[0])? {
            return Ok(Some(index));
        }
        for (value, index) in &self.unhashable {
            if ignore_ordinary(py, value.bind(py).eq(object))? == Some(true) {
                return Ok(Some(*index as usize));
            }
        }
        by_hash(&self.dicts[1])
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.dicts.iter().try_for_each(|dict| visit.call(dict))?;
        self.unhashable.iter().try_for_each(|(value, _)| visit.call(value))
    }
}

struct Literal {
    lookup: Lookup,
    values: Box<[Py<PyAny>]>,
    name: Box<str>,
    error: ErrorKind,
}

pub fn build(py: Python<'_>, expected: &[Bound<'_, PyAny>]) -> PyResult<Validator> {
    let Some(first) = expected.first() else { return Err(schema_error("`expected` should have length > 0")) };
    let texts = expected.iter().map(printable_repr).collect::<PyResult<Vec<_>>>()?;
    Ok(Validator::new(Literal {
        lookup: Lookup::new(first.py(), expected.iter())?,
        values: expected.iter().map(|value| value.clone().unbind()).collect(),
        name: format!("literal[{}]", texts.join(",")).into(),
        error: ErrorKind::new(py, ErrorType::LiteralError, (list_choices(texts),)),
    }))
}

impl Literal {
    #[cold]
    fn validate_as_int_key<'py>(&self, input: Input<'_, 'py>, state: &mut State<'_, 'py>) -> Outcome<'py> {
        let int = self.lookup.key_as_int(input, state)?;
        let found = int.map(|int| self.lookup.find_equal(&int)).transpose()?.flatten();
        let index = found.ok_or_else(|| state.invalid(self.error.clone_ref(state.py), input))?;
        state.floor_exactness(Exactness::Lax);
        Ok(self.values[index].bind(state.py).clone())
    }
}

impl TypeValidator for Literal {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        match self.lookup.find(input, state)? {
            Some(index) => Ok(self.values[index].bind(state.py).clone()),
            None => self.validate_as_int_key(input, state),
        }
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        self.name.to_string()
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.values.iter().try_for_each(|value| visit.call(value))?;
        self.lookup.traverse(visit)
    }

    fn exact_match<'py>(&self, input: Input<'_, 'py>, state: &mut State<'_, 'py>) -> Option<Bound<'py, PyAny>> {
        // Comparing with any other kind of value may run the user's code, which must not run twice.
        let index = self.lookup.is_plain().then(|| self.lookup.find(input, state).ok())???;
        Some(self.values[index].bind(state.py).clone())
    }

    fn is_tag(&self) -> bool {
        true
    }

    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        // Comparing an object of the user's own would run their code.
        let is_harmless = |object: &Bound<'py, PyAny>| {
            !crate::cpython::objects::is_user_defined(object)
                || self.values.first().is_some_and(|value| value.bind(state.py).get_type().is(object.get_type()))
        };
        !matches!(input, Input::Key(_))
            && input.python().is_none_or(is_harmless)
            && matches!(self.lookup.find(input, state), Ok(None))
    }
}
