//! The JSON of a `ValidationError`, which must come out whatever the rejected input was.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyDict, PyList, PyString};

use super::keys;
use super::ob_type::ObType;
use super::schemaless::quiet_json;
use crate::cpython::containers::{DictItems, instance};
use crate::cpython::strings::new_str;
use crate::errors::ignore_ordinary;
use crate::schema::{CollectionKind, InfNanFormat, Name, Object};
use crate::serialize::error::Outcome;
use crate::serialize::infer::{self, describe};
use crate::serialize::options::{Formats, Layout, Options};
use crate::serialize::output::json_text;
use crate::serialize::output::{Container, Output, Text};
use crate::serialize::state::{Scope, State};

/// Identifies this writer to `State::enter`, which detects cycles.
const VISITOR: usize = 2;
/// An iterator that gives more may be endless, and is written as text instead.
const MAX_ITEMS: usize = 100_000;

/// Writes the dicts that `ValidationError.errors()` gives.
pub fn error_details_json<'py>(details: &Bound<'py, PyList>, indent: Option<usize>) -> PyResult<Name<'py>> {
    let py = details.py();
    let formats = Formats { inf_nan: InfNanFormat::Constants, ..Formats::default() };
    let mut state = State::new(py, Options { serialize_unknown: true, ..quiet_json() }, formats);
    state.max_items = MAX_ITEMS;
    let text = write_details(details, &mut state)
        .and_then(|()| json_text::lay_out(py, std::mem::take(&mut state.text), Layout { indent, ensure_ascii: false }))
        .map_err(|error| error.into_error(py))?;
    new_str(py, &String::from_utf8_lossy(text.bytes()))
}

fn write_details<'py>(details: &Bound<'py, PyList>, state: &mut State<'py>) -> Outcome<()> {
    Text::open_array(0, state)?;
    for line in details {
        Text::open_map(|| Ok(None), state)?;
        for entry in DictItems::new(line.cast()?) {
            let (key, value) = entry?;
            Text::write_key(key.cast()?, state)?;
            if !try_write(&value, state)? {
                write_lossily(&value, state)?;
            }
            Text::insert(&mut (), &key, (), state)?;
        }
        Text::close_map((), state)?;
        Text::push(&mut (), (), state)?;
    }
    Text::close_array(&mut (), Container::List, state)
}

/// Writes the value in the ordinary way, or writes nothing and says so.
fn try_write<'py>(value: &Object<'py>, state: &mut State<'py>) -> Outcome<bool> {
    let start = state.text.bytes().len();
    match infer::dump::<Text>(value, &Scope::default(), state) {
        Ok(()) => Ok(true),
        Err(error) if error.is_fatal(state.py) => Err(error),
        Err(_) => {
            state.text.truncate(start);
            Ok(false)
        }
    }
}

/// Keeps the containers, and writes as text each other part that fails.
fn write_lossily<'py>(value: &Object<'py>, state: &mut State<'py>) -> Outcome<()> {
    let py = state.py;
    let content = match ignore_ordinary(py, ObType::of(value))? {
        Some(ObType::Collection(CollectionKind::Generator)) => None,
        Some(ObType::Mapping(_)) => instance::<PyDict>(value).and_then(|dict| dict.copy().ok()).map(Bound::into_any),
        Some(ObType::Tuple | ObType::Collection(_)) => ignore_ordinary(py, py.get_type::<PyList>().call1((value,)))?,
        _ if try_write(value, state)? => return Ok(()),
        _ => None,
    };
    let Some(content) = content else { return Text::text(&lossy(value)?, state) };
    if state.stack.is_reached() || state.enter(value, VISITOR).is_err() {
        return Text::write_ascii(b"...", state);
    }
    if let Some(dict) = instance::<PyDict>(&content) {
        Text::open_map(|| Ok(None), state)?;
        for entry in DictItems::new(dict) {
            let (key, item) = entry?;
            let text = match keys::inferred(&key, state) {
                Ok(text) => text.to_string_lossy().into_owned(),
                Err(error) if error.is_fatal(py) => return Err(error),
                Err(_) => lossy(&key)?,
            };
            Text::write_key(&new_str(py, &text)?, state)?;
            write_lossily(&item, state)?;
            Text::insert(&mut (), &key, (), state)?;
        }
        Text::close_map((), state)?;
    } else {
        Text::open_array(0, state)?;
        for item in content.try_iter()? {
            write_lossily(&item?, state)?;
            Text::push(&mut (), (), state)?;
        }
        Text::close_array(&mut (), Container::List, state)?;
    }
    state.leave();
    Ok(())
}

fn lossy(value: &Object<'_>) -> PyResult<String> {
    if let Some(string) = instance::<PyString>(value) {
        Ok(string.to_string_lossy().into_owned())
    } else if let Some(bytes) = instance::<PyBytes>(value) {
        Ok(String::from_utf8_lossy(bytes.as_bytes()).into_owned())
    } else if let Some(bytes) = instance::<PyByteArray>(value) {
        Ok(String::from_utf8_lossy(&bytes.to_vec()).into_owned())
    } else {
        describe(value)
    }
}
