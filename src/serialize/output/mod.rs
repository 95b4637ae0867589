//! The two things that a dump can make: Python [`Objects`], or JSON [`Text`] in the state's buffer.

mod json_string;
pub mod json_text;
mod utf8_copies;

use num_bigint::BigInt;
use pyo3::prelude::*;
use pyo3::types::string::PyStringData;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString};

use super::error::Outcome;
use super::infer;
use super::state::{Scope, SerCheck, State};
use crate::cpython::buffer::OutOfMemory;
use crate::cpython::containers::{Items, SetBuilder, exact, new_dict, new_list, new_tuple};
use crate::cpython::dicts;
use crate::cpython::ints;
use crate::cpython::objects::new_float;
use crate::cpython::strings::{ascii, code_points, new_str, text};
use crate::lazy;
use crate::once::intern;
use crate::schema::{InfNanFormat, Name, Object};

/// The container that items go into, outside JSON.
#[derive(Clone, Copy)]
pub enum Container<'a, 'py> {
    List,
    Tuple,
    Set,
    FrozenSet,
    /// With the `maxlen` of this one.
    Deque(&'a Object<'py>),
}

pub trait Output {
    const IS_TEXT: bool;
    type Value<'py>;
    type Array<'py>;
    type Map<'py>;

    /// An object that needs no more work.
    fn write_object<'py>(value: Object<'py>, state: &mut State<'py>) -> Outcome<Self::Value<'py>>;
    /// `None`, `True` or `False`, with its JSON text padded to eight bytes.
    fn write_literal<'py>(
        value: &Object<'py>,
        literal: (&[u8; 8], usize),
        state: &mut State<'py>,
    ) -> Outcome<Self::Value<'py>>;
    fn int<'py>(value: &Bound<'py, PyInt>, state: &mut State<'py>) -> Outcome<Self::Value<'py>>;
    /// The float must be finite.
    fn float<'py>(value: &Bound<'py, PyFloat>, state: &mut State<'py>) -> Outcome<Self::Value<'py>>;
    fn number<'py>(value: f64, inf_nan: InfNanFormat, state: &mut State<'py>) -> Outcome<Self::Value<'py>>;
    fn string<'py>(value: &Name<'py>, state: &mut State<'py>) -> Outcome<Self::Value<'py>>;
    fn text<'py>(value: &str, state: &mut State<'py>) -> Outcome<Self::Value<'py>>;
    /// ASCII that needs no escape.
    fn write_ascii<'py>(value: &[u8], state: &mut State<'py>) -> Outcome<Self::Value<'py>>;

    fn write_empty_list<'py>(state: &mut State<'py>) -> Outcome<Self::Value<'py>>;
    fn open_array<'py>(expected: usize, state: &mut State<'py>) -> Outcome<Self::Array<'py>>;
    fn push<'py>(array: &mut Self::Array<'py>, item: Self::Value<'py>, state: &mut State<'py>) -> Outcome<()>;
    fn close_array<'py>(
        array: &mut Self::Array<'py>,
        container: Container<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Self::Value<'py>>;

    /// `make` gives the mapping to fill, if it is not to be a new dict.
    fn open_map<'py>(
        make: impl FnOnce() -> PyResult<Option<Object<'py>>>,
        state: &mut State<'py>,
    ) -> Outcome<Self::Map<'py>>;
    /// Text needs the key before the value is dumped: by this, or written by the caller.
    fn write_key<'py>(key: &Name<'py>, state: &mut State<'py>) -> Outcome<()>;
    fn insert<'py>(
        map: &mut Self::Map<'py>,
        key: &Object<'py>,
        value: Self::Value<'py>,
        state: &mut State<'py>,
    ) -> Outcome<()>;
    /// Like [`Output::insert`], for a key that the map has at `position` already.
    fn replace<'py>(
        map: &mut Self::Map<'py>,
        position: usize,
        key: &Name<'py>,
        value: Self::Value<'py>,
        state: &mut State<'py>,
    ) -> Outcome<()>;
    /// Takes out a key that the map was opened with.
    fn remove<'py>(map: &mut Self::Map<'py>, key: &Name<'py>) -> Outcome<()>;
    fn close_map<'py>(map: Self::Map<'py>, state: &mut State<'py>) -> Outcome<Self::Value<'py>>;
}

pub struct Objects;

impl Output for Objects {
    const IS_TEXT: bool = false;
    type Value<'py> = Object<'py>;
    type Array<'py> = Items<'py>;
    type Map<'py> = Object<'py>;

    #[inline(always)]
    fn write_object<'py>(value: Object<'py>, _: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(value)
    }

    #[inline(always)]
    fn write_literal<'py>(value: &Object<'py>, _: (&[u8; 8], usize), _: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(value.clone())
    }

    #[inline(always)]
    fn int<'py>(value: &Bound<'py, PyInt>, _: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(value.clone().into_any())
    }

    #[inline(always)]
    fn float<'py>(value: &Bound<'py, PyFloat>, _: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(value.clone().into_any())
    }

    fn number<'py>(value: f64, _: InfNanFormat, state: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(new_float(state.py, value)?)
    }

    #[inline(always)]
    fn string<'py>(value: &Name<'py>, _: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(value.clone().into_any())
    }

    fn text<'py>(value: &str, state: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(new_str(state.py, value)?.into_any())
    }

    fn write_ascii<'py>(value: &[u8], state: &mut State<'py>) -> Outcome<Object<'py>> {
        Self::text(std::str::from_utf8(value).unwrap_or_default(), state)
    }

    #[inline(always)]
    fn write_empty_list<'py>(state: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(new_list(state.py, &mut Items::new())?)
    }

    #[inline(always)]
    fn open_array<'py>(expected: usize, _: &mut State<'py>) -> Outcome<Items<'py>> {
        Ok(Items::with_capacity(expected))
    }

    #[inline(always)]
    fn push<'py>(array: &mut Items<'py>, item: Object<'py>, _: &mut State<'py>) -> Outcome<()> {
        if array.len() == array.capacity() {
            array.try_reserve(1).map_err(|_| OutOfMemory)?;
        }
        array.push(item);
        Ok(())
    }

    #[inline(always)]
    fn close_array<'py>(
        items: &mut Items<'py>,
        container: Container<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Object<'py>> {
        let py = state.py;
        Ok(match if state.options.json { Container::List } else { container } {
            Container::List => new_list(py, items)?,
            Container::Tuple => new_tuple(py, items)?.into_any(),
            Container::Set => new_set(py, items, false)?,
            Container::FrozenSet => new_set(py, items, true)?,
            Container::Deque(original) => new_deque(items, original)?,
        })
    }

    #[inline(always)]
    fn open_map<'py>(
        make: impl FnOnce() -> PyResult<Option<Object<'py>>>,
        state: &mut State<'py>,
    ) -> Outcome<Object<'py>> {
        Ok(match make()? {
            Some(map) => map,
            None => new_dict(state.py)?.into_any(),
        })
    }

    #[inline(always)]
    fn write_key<'py>(_: &Name<'py>, _: &mut State<'py>) -> Outcome<()> {
        Ok(())
    }

    #[inline(always)]
    fn insert<'py>(map: &mut Object<'py>, key: &Object<'py>, value: Object<'py>, _: &mut State<'py>) -> Outcome<()> {
        Ok(match exact::<PyDict>(map) {
            Some(dict) => dict.set_item(key, &value),
            None => map.set_item(key, &value),
        }?)
    }

    #[inline(always)]
    fn replace<'py>(
        map: &mut Object<'py>,
        position: usize,
        key: &Name<'py>,
        value: Object<'py>,
        _: &mut State<'py>,
    ) -> Outcome<()> {
        Ok(match exact::<PyDict>(map) {
            Some(dict) => dicts::replace(dict, position, key, value),
            None => map.set_item(key, value),
        }?)
    }

    fn remove<'py>(map: &mut Self::Map<'py>, key: &Name<'py>) -> Outcome<()> {
        Ok(map.del_item(key)?)
    }

    #[inline(always)]
    fn close_map<'py>(map: Object<'py>, _: &mut State<'py>) -> Outcome<Object<'py>> {
        Ok(map)
    }
}

fn new_set<'py>(py: Python<'py>, items: &Items<'py>, frozen: bool) -> PyResult<Object<'py>> {
    let set = SetBuilder::new(py, frozen)?;
    items.iter().try_for_each(|item| set.add(item))?;
    Ok(set.finish())
}

fn new_deque<'py>(items: &mut Items<'py>, original: &Object<'py>) -> PyResult<Object<'py>> {
    let py = original.py();
    lazy::deque(py)?.call1((new_list(py, items)?, original.getattr(intern!(py, "maxlen"))?))
}

/// Every item is followed by a comma, and the closing bracket takes the place of the last.
pub struct Text;

impl Output for Text {
    const IS_TEXT: bool = true;
    type Value<'py> = ();
    type Array<'py> = ();
    type Map<'py> = ();

    fn write_object<'py>(value: Object<'py>, state: &mut State<'py>) -> Outcome<()> {
        let in_union = state.in_union.take();
        let check = state.check;
        let inf_nan = state.formats.inf_nan;
        state.check = SerCheck::Off;
        state.formats.inf_nan = in_union.unwrap_or(inf_nan);
        let written = infer::dump::<Self>(&value, &Scope::default(), state);
        state.in_union = in_union;
        state.check = check;
        state.formats.inf_nan = inf_nan;
        written.or_else(|error| state.fail_writing(error))
    }

    #[inline(always)]
    fn write_literal<'py>(
        _: &Object<'py>,
        (literal, length): (&[u8; 8], usize),
        state: &mut State<'py>,
    ) -> Outcome<()> {
        Ok(state.text.push_start(literal, length)?)
    }

    #[inline]
    fn int<'py>(value: &Bound<'py, PyInt>, state: &mut State<'py>) -> Outcome<()> {
        match ints::to_i64(value) {
            Some(int) => Ok(json_text::int(&mut state.text, int)?),
            None => write_big_int(value, state),
        }
    }

    #[inline]
    fn float<'py>(value: &Bound<'py, PyFloat>, state: &mut State<'py>) -> Outcome<()> {
        Ok(json_text::finite_float(&mut state.text, value.value())?)
    }

    fn number<'py>(value: f64, inf_nan: InfNanFormat, state: &mut State<'py>) -> Outcome<()> {
        Ok(json_text::float(&mut state.text, value, state.in_union.unwrap_or(inf_nan))?)
    }

    #[inline]
    fn string<'py>(value: &Name<'py>, state: &mut State<'py>) -> Outcome<()> {
        match ascii(value) {
            Some(text) => Self::text(text, state),
            None => write_other_string(value, state),
        }
    }

    #[inline]
    fn text<'py>(value: &str, state: &mut State<'py>) -> Outcome<()> {
        Ok(json_text::string(&mut state.text, value)?)
    }

    #[inline]
    fn write_ascii<'py>(value: &[u8], state: &mut State<'py>) -> Outcome<()> {
        Ok(state.text.extend_quoted(value)?)
    }

    #[inline(always)]
    fn write_empty_list<'py>(state: &mut State<'py>) -> Outcome<Self::Value<'py>> {
        Ok(state.text.push_start(b"[]", 2)?)
    }

    #[inline(always)]
    fn open_array<'py>(_: usize, state: &mut State<'py>) -> Outcome<Self::Array<'py>> {
        Ok(state.text.push(b'[')?)
    }

    #[inline(always)]
    fn push<'py>((): &mut Self::Array<'py>, (): Self::Value<'py>, state: &mut State<'py>) -> Outcome<()> {
        Ok(state.text.push(b',')?)
    }

    #[inline(always)]
    fn close_array<'py>((): &mut Self::Array<'py>, _: Container<'_, 'py>, state: &mut State<'py>) -> Outcome<()> {
        Ok(state.text.close(b']')?)
    }

    #[inline(always)]
    fn open_map<'py>(_: impl FnOnce() -> PyResult<Option<Object<'py>>>, state: &mut State<'py>) -> Outcome<()> {
        Ok(state.text.push(b'{')?)
    }

    #[inline]
    fn write_key<'py>(key: &Name<'py>, state: &mut State<'py>) -> Outcome<()> {
        Self::text(text(key)?, state)?;
        Ok(state.text.push(b':')?)
    }

    #[inline(always)]
    fn insert<'py>((): &mut (), _: &Object<'py>, (): (), state: &mut State<'py>) -> Outcome<()> {
        Ok(state.text.push(b',')?)
    }

    #[inline(always)]
    fn replace<'py>((): &mut (), _: usize, _: &Name<'py>, (): (), state: &mut State<'py>) -> Outcome<()> {
        Ok(state.text.push(b',')?)
    }

    fn remove<'py>((): &mut Self::Map<'py>, _: &Name<'py>) -> Outcome<()> {
        Ok(())
    }

    #[inline(always)]
    fn close_map<'py>((): Self::Map<'py>, state: &mut State<'py>) -> Outcome<()> {
        Ok(state.text.close(b'}')?)
    }
}

#[inline(never)]
fn write_other_string<'py>(value: &Name<'py>, state: &mut State<'py>) -> Outcome<()> {
    if let Some(characters) = utf8_copies::characters_to_encode(value)
        && let Some(written) = json_string::from_code_points(&mut state.text, characters)
    {
        return Ok(written?);
    }
    match text(value) {
        Ok(text) => Text::text(text, state),
        Err(error) => state.fail_writing(error.into()),
    }
}

#[cold]
fn write_big_int(value: &Bound<'_, PyInt>, state: &mut State<'_>) -> Outcome<()> {
    Ok(state.text.extend(value.extract::<BigInt>()?.to_string().as_bytes())?)
}

/// A string of exactly the type `str`, without running any method of a subclass.
pub fn exact_string<'py>(value: &Name<'py>) -> PyResult<Name<'py>> {
    let py = value.py();
    if let Some(PyStringData::Ucs1(bytes)) = code_points(value, 0)
        && let Some(text) = std::str::from_utf8(bytes).ok().filter(|text| text.is_ascii())
    {
        return new_str(py, text);
    }
    Ok(py.get_type::<PyString>().call_method1(intern!(py, "__str__"), (value,))?.cast_into()?)
}
