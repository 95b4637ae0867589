//! One field, and the JSON text of its key.

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::cpython::buffer::{Buffer, Written};
use crate::cpython::containers::exact;
use crate::cpython::strings::{ascii, text};
use crate::schema::{Name, Object};
use crate::serialize::error::SerError;
use crate::serialize::node::{Node, Visited};
use crate::serialize::output::json_text;
use crate::serialize::types::default::DefaultValue;

/// Keys up to this long, with their quotes and colon, are copied as one block.
const BLOCK: usize = 32;

pub struct Field {
    pub name: Py<PyString>,
    pub alias: Option<Py<PyString>>,
    /// Where the name and the alias stand in the [`KeyText`].
    pub spans: [Span; 2],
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
        // The name was encoded once already, for its key.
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

#[derive(Clone, Copy)]
pub struct Span {
    start: u32,
    length: u32,
}

/// Every `"key":` of a set of fields, escaped, and followed by a block's worth of padding.
pub struct KeyText(Box<[u8]>);

#[derive(Default)]
pub struct KeyTextBuilder(Buffer);

impl KeyTextBuilder {
    pub fn add(&mut self, key: &Name<'_>) -> PyResult<Span> {
        let start = self.0.bytes().len();
        let written = json_text::string(&mut self.0, text(key)?).and_then(|()| self.0.push(b':'));
        written.map_err(|error| SerError::from(error).into_error(key.py()))?;
        let end = u32::try_from(self.0.bytes().len())?;
        Ok(Span { start: start as u32, length: end - start as u32 })
    }

    pub fn finish(self) -> KeyText {
        KeyText([self.0.bytes(), &[0; BLOCK]].concat().into())
    }
}

impl KeyText {
    pub fn get(&self, field: &Field, by_alias: bool) -> &[u8] {
        let span = field.spans[usize::from(by_alias)];
        &self.0[span.start as usize..][..span.length as usize]
    }

    #[inline(always)]
    pub fn write(&self, field: &Field, by_alias: bool, text: &mut Buffer) -> Written {
        let span = field.spans[usize::from(by_alias)];
        let start = span.start as usize;
        match self.0.get(start..start + BLOCK).and_then(<[u8]>::first_chunk::<BLOCK>) {
            Some(block) if span.length as usize <= BLOCK => text.push_start(block, span.length as usize),
            _ => self.write_long(field, by_alias, text),
        }
    }

    #[inline(never)]
    fn write_long(&self, field: &Field, by_alias: bool, text: &mut Buffer) -> Written {
        text.extend(self.get(field, by_alias))
    }
}
