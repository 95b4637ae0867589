//! One field, and the JSON text of its key.

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::cpython::buffer::Buffer;
use crate::cpython::containers::exact;
use crate::cpython::strings::{ascii, text};
use crate::schema::{Name, Object};
use crate::serialize::error::Outcome;
use crate::serialize::node::{Node, Visited};
use crate::serialize::output::json_text;
use crate::serialize::types::default::DefaultValue;

pub struct Field {
    pub name: Py<PyString>,
    pub alias: Option<Py<PyString>>,
    /// Its place among the fields, and the computed fields after them.
    pub position: usize,
    pub node: Node,
    /// The address of a type whose instances `node` gives back as they are in Python mode, or 0.
    pub kept_type: usize,
    pub default: DefaultValue,
    pub exclude_if: Option<Py<PyAny>>,
    pub excluded: bool,
    pub required: bool,
    /// Field serializers and computed fields hold even under `serialize_as_any`.
    pub always_typed: bool,
}

impl Field {
    #[inline(always)]
    pub fn key(&self, by_alias: bool) -> &Py<PyString> {
        self.alias.as_ref().filter(|_| by_alias).unwrap_or(&self.name)
    }

    pub fn name_text<'a>(&'a self, py: Python<'a>) -> &'a str {
        // Building the field showed that it can be encoded.
        text(self.name.bind(py)).unwrap_or_default()
    }

    /// Whether `key` is this field's name, or a string that equals it.
    #[inline(always)]
    pub fn is_named(&self, key: &Object<'_>) -> bool {
        self.name.is(key) || exact(key).and_then(ascii).is_some_and(|text| text == self.name_text(key.py()))
    }

    #[inline]
    pub fn is_excluded_for(&self, value: &Object<'_>) -> PyResult<bool> {
        self.exclude_if.as_ref().map_or(Ok(false), |test| test.bind(value.py()).call1((value,))?.extract())
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.name)?;
        visit.call(&self.alias)?;
        visit.call(&self.exclude_if)?;
        self.default.traverse(visit)?;
        self.node.traverse(visit)
    }
}

const BLOCK: usize = 32;

/// A field's `"key":`, which is copied as one block. The last byte is its length, or 0 if it does not fit.
pub struct JsonKey([u8; BLOCK]);

impl JsonKey {
    pub fn new(key: &Name<'_>, scratch: &mut Buffer) -> Outcome<Self> {
        scratch.truncate(0);
        write_key(key, scratch)?;
        let (mut block, text) = ([0; BLOCK], scratch.bytes());
        if text.len() < BLOCK {
            block[..text.len()].copy_from_slice(text);
            block[BLOCK - 1] = text.len() as u8;
        }
        Ok(Self(block))
    }

    #[inline(always)]
    pub fn write<'a, 'py: 'a>(&self, key: impl FnOnce() -> &'a Name<'py>, text: &mut Buffer) -> Outcome<()> {
        match usize::from(self.0[BLOCK - 1]) % BLOCK {
            0 => write_key(key(), text),
            length => Ok(text.push_start(&self.0, length)?),
        }
    }
}

#[inline(never)]
fn write_key(key: &Name<'_>, output: &mut Buffer) -> Outcome<()> {
    json_text::string(output, text(key)?)?;
    Ok(output.push(b':')?)
}
