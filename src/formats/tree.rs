//! A parsed YAML or TOML document, and how it is written as JSON for a target.

use std::borrow::Cow;
use std::ops::Range;

use ahash::AHashSet;

use super::numeral::{MAX_DIGITS, Numeral};
use super::shape::{Kinds, Mapping, Shapes, Wanted};
use super::{Fault, JsonWriter};
use crate::input::json::MAX_DEPTH;

/// An index into [`Tree::nodes`]. An alias is the same node again.
pub type NodeId = usize;

#[derive(Default)]
pub struct Tree<'t> {
    pub nodes: Vec<Node<'t>>,
    /// None if the document is empty.
    pub root: Option<NodeId>,
}

pub struct Node<'t> {
    pub content: Content<'t>,
    pub span: Range<usize>,
}

pub enum Content<'t> {
    Scalar(Scalar<'t>),
    Sequence(Vec<NodeId>),
    Mapping(Vec<Entry>),
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub key: NodeId,
    pub value: NodeId,
}

pub struct Scalar<'t> {
    pub text: Cow<'t, str>,
    pub value: Value,
    /// True if its type was only inferred from its text, so that the target may ask for the text instead.
    pub is_plain: bool,
}

/// What a scalar is by the rules of its format.
pub enum Value {
    Text,
    Null,
    Bool(bool),
    /// Numbers are in JSON's form.
    Int(String),
    Float(String),
    /// The scalar's text is ISO 8601. This is the letter that names its type after a mark.
    Temporal(char),
}

pub fn repeated_key(key: &str, offset: usize, shapes: &Shapes) -> Fault {
    Fault::new(format!("repeated key {}", shapes.quote(key)), offset)
}

pub fn too_deep(offset: usize) -> Fault {
    Fault::new(format!("nesting deeper than {MAX_DEPTH} levels"), offset)
}

fn too_many_digits(offset: usize) -> Fault {
    Fault::new(format!("an integer of more than {MAX_DIGITS} digits"), offset)
}

/// An empty document is an empty mapping for a target that takes one and not None, so that a model has its defaults.
pub fn write_empty(shapes: &Shapes, output: &mut JsonWriter) {
    let root = shapes.root();
    output.raw(if root.mappings().is_empty() || root.kinds().contains(Kinds::NULL) { "null" } else { "{}" });
    output.came_from(0..0);
}

impl<'t> Tree<'t> {
    pub fn add(&mut self, content: Content<'t>, span: Range<usize>) -> NodeId {
        self.nodes.push(Node { content, span });
        self.nodes.len() - 1
    }

    pub fn scalar(&self, id: NodeId) -> Option<&Scalar<'t>> {
        if let Content::Scalar(scalar) = &self.nodes[id].content { Some(scalar) } else { None }
    }

    pub fn write(&self, shapes: &Shapes, output: &mut JsonWriter) -> Result<(), Fault> {
        let Some(root) = self.root else {
            write_empty(shapes, output);
            return Ok(());
        };
        TreeWriter { tree: self, shapes, output }.node(root, &shapes.root())
    }
}

impl Scalar<'_> {
    /// What it is for the target. A plain scalar is its text where the target takes text, and not its inferred type.
    fn value_for(&self, wanted: &Wanted<'_>) -> &Value {
        let kinds = wanted.kinds();
        let is_choice = || wanted.choices().any(|choice| choice == self.text);
        let takes_only_text = |own: Kinds| {
            !kinds.intersects(own | Kinds::UNTYPED) && (kinds.intersects(Kinds::TEXT) || wanted.choices().count() > 0)
        };
        let is_text = self.is_plain
            && match self.value {
                Value::Null => {
                    !kinds.intersects(Kinds::NULL | Kinds::UNTYPED) && (kinds.contains(Kinds::STR) || is_choice())
                }
                Value::Bool(_) => is_choice() || takes_only_text(Kinds::BOOL),
                Value::Int(_) => is_choice() || takes_only_text(Kinds::NUMBER),
                _ => is_choice() || takes_only_text(Kinds::FLOAT | Kinds::DECIMAL),
            };
        if is_text { &Value::Text } else { &self.value }
    }

    fn json_of<'a>(&'a self, value: &'a Value) -> &'a str {
        match value {
            Value::Text | Value::Temporal(_) => &self.text,
            Value::Null => "null",
            Value::Bool(true) => "true",
            Value::Bool(false) => "false",
            Value::Int(json) | Value::Float(json) => json,
        }
    }
}

struct TreeWriter<'a> {
    tree: &'a Tree<'a>,
    shapes: &'a Shapes,
    output: &'a mut JsonWriter,
}

impl<'a> TreeWriter<'a> {
    fn node(&mut self, id: NodeId, wanted: &Wanted<'a>) -> Result<(), Fault> {
        let Node { content, span } = &self.tree.nodes[id];
        match content {
            Content::Scalar(scalar) => self.scalar(scalar, wanted, span.start)?,
            Content::Sequence(items) => {
                self.output.raw("[");
                for (index, &item) in items.iter().enumerate() {
                    self.output.raw(if index == 0 { "" } else { "," });
                    self.node(item, &wanted.item(index))?;
                }
                self.output.raw("]");
            }
            Content::Mapping(entries) => self.mapping(entries, wanted)?,
        }
        self.output.came_from(span.clone());
        Ok(())
    }

    fn scalar(&mut self, scalar: &Scalar<'_>, wanted: &Wanted<'_>, offset: usize) -> Result<(), Fault> {
        let (kinds, value) = (wanted.kinds(), scalar.value_for(wanted));
        let json = scalar.json_of(value);
        let is_for_date = kinds.contains(Kinds::DATE) && !kinds.intersects(Kinds::NUMBER | Kinds::STR | Kinds::UNTYPED);
        let numeral = || Numeral::parse(&scalar.text, b'.').filter(|_| !kinds.contains(Kinds::HOOK));
        match value {
            Value::Int(_) if json.len() > MAX_DIGITS => return Err(too_many_digits(offset)),
            Value::Text | Value::Int(_) | Value::Float(_) if is_for_date && numeral().is_some() => {
                numeral().inspect(|numeral| self.output.timestamp(numeral, &scalar.text));
            }
            Value::Temporal(letter) if wanted.is_any() => self.marked(*letter, json),
            Value::Text | Value::Temporal(_) => self.output.text(json, kinds),
            // As a string it keeps every digit, trailing zeros too, on either engine.
            Value::Float(_)
                if kinds & (Kinds::DECIMAL | Kinds::FLOAT | Kinds::TEXT | Kinds::UNTYPED) == Kinds::DECIMAL =>
            {
                self.output.string(json);
            }
            _ => self.output.raw(json),
        }
        Ok(())
    }

    fn mapping(&mut self, entries: &[Entry], wanted: &Wanted<'a>) -> Result<(), Fault> {
        let mut mappings = wanted.mappings();
        if mappings.len() > 1 {
            let fitting: Vec<_> = mappings.iter().copied().filter(|it| self.fits_tags(entries, it, wanted)).collect();
            mappings = if fitting.is_empty() { mappings } else { fitting.into() };
        }
        let wanted_key = wanted.key(&mappings);
        let has_fields = mappings.iter().any(|mapping| !mapping.fields.is_empty());
        // Keys such as `1` and `01` differ as text, and may not for the target.
        let mut seen = AHashSet::new();
        self.output.raw("{");
        for (index, entry) in entries.iter().enumerate() {
            let span = self.tree.nodes[entry.key].span.clone();
            let scalar = self.tree.scalar(entry.key).ok_or_else(|| complex_key(span.start))?;
            let is_text = has_fields || wanted_key.kinds().is_empty() && wanted_key.choices().next().is_none();
            let value = if is_text { &Value::Text } else { scalar.value_for(&wanted_key) };
            let key = scalar.json_of(value);
            if !seen.insert(key) {
                return Err(repeated_key(key, span.start, self.shapes));
            }
            self.output.raw(if index == 0 { "" } else { "," });
            // A key of JSON is a string, and would stay one where that is valid too.
            let takes_string = wanted_key.is_any() || wanted_key.kinds() & (Kinds::STR | Kinds::HOOK) == Kinds::STR;
            if key.len() > MAX_DIGITS && matches!(value, Value::Int(_)) {
                return Err(too_many_digits(span.start));
            } else if takes_string && !wanted_key.is_under_hook && !matches!(value, Value::Text) {
                self.marked('j', key);
            } else {
                self.output.string(key);
            }
            self.output.came_from(span);
            self.output.raw(":");
            self.node(entry.value, &wanted.value(&mappings, key))?;
        }
        self.output.raw("}");
        Ok(())
    }

    /// False if a `Literal` field rules this member of a union out, so that its types should not count.
    fn fits_tags(&self, entries: &[Entry], mapping: &'a Mapping, wanted: &Wanted<'a>) -> bool {
        entries.iter().all(|entry| {
            let (Some(key), Some(value)) = (self.tree.scalar(entry.key), self.tree.scalar(entry.value)) else {
                return true;
            };
            let tag = wanted.value(&[mapping], &key.text);
            !tag.is_tag() || tag.choices().any(|choice| choice == value.text)
        })
    }

    /// A value whose type JSON lacks, as a string that `files/_marked.py` turns into it during validation.
    fn marked(&mut self, letter: char, text: &str) {
        self.output.string(&format!("{}{letter}{text}", self.shapes.mark));
    }
}

pub fn complex_key(offset: usize) -> Fault {
    Fault::new("a key that is a list or a mapping", offset).advising("put quotes around text such as {{ name }}")
}
