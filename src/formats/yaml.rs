//! Builds a tree from the events of `granit_parser`: YAML 1.2's core schema, with aliases and merge keys.

use std::borrow::Cow;
use std::ops::Range;

use ahash::{AHashMap, AHashSet};
use granit_parser::{ErrorKind, Event, Parser, ScanError, Span, Tag};

use super::numeral::{Numeral, from_radix};
use super::shape::Shapes;
use super::tree::{Content, Entry, NodeId, Scalar, Tree, Value, complex_key, repeated_key, too_deep};
use super::{Fault, INVISIBLE_SPACE, INVISIBLE_SPACES, syntax_fault};
use crate::input::json::MAX_DEPTH;

/// What aliases may add to a document. Nine lines of them can stand for a billion values.
const MAX_ALIASED_VALUES: usize = 1_000_000;
const MAX_ALIASED_BYTES: usize = 32 << 20;

pub fn parse<'t>(text: &'t str, shapes: &Shapes) -> Result<Tree<'t>, Fault> {
    // The parser takes this for the end of the text.
    if let Some(offset) = text.find('\0') {
        return Err(Fault::new("a zero byte", offset).advising("the file is damaged"));
    }
    let mut builder = Builder {
        text,
        shapes,
        tree: Tree::default(),
        sizes: Vec::new(),
        anchors: AHashMap::new(),
        aliased: Size::default(),
        open: Vec::new(),
    };
    for event in Parser::new_from_str(text) {
        let (event, span) = event.map_err(|error| describe(&error, text))?;
        builder.take(event, &span)?;
    }
    Ok(builder.tree)
}

fn describe(error: &ScanError, text: &str) -> Fault {
    let marker = error.marker();
    let by_character = || text.char_indices().nth(marker.index()).map_or(text.len(), |(offset, _)| offset);
    let offset = marker.byte_offset().unwrap_or_else(by_character);
    match error.kind() {
        ErrorKind::RecursionLimitExceeded => too_deep(offset),
        ErrorKind::UnknownAnchor => {
            Fault::new("an alias without an anchor", offset).advising("put quotes around text that starts with *")
        }
        _ => syntax_fault(error.info(), text, offset),
    }
}

/// A node's size with its aliases written out.
#[derive(Clone, Copy, Default)]
struct Size {
    values: usize,
    bytes: usize,
    depth: usize,
}

impl Size {
    fn add(&mut self, other: Self) {
        self.values += other.values;
        self.bytes += other.bytes;
        self.depth = self.depth.max(other.depth);
    }
}

/// A sequence or a mapping whose end has not come yet.
struct Open {
    /// A mapping's keys and values alternate. Each has the span where it stands, which for an alias is not its node's.
    children: Vec<(NodeId, Range<usize>)>,
    span: Range<usize>,
    anchor: usize,
}

struct Builder<'t, 's> {
    text: &'t str,
    shapes: &'s Shapes,
    tree: Tree<'t>,
    /// By `NodeId`.
    sizes: Vec<Size>,
    anchors: AHashMap<usize, NodeId>,
    aliased: Size,
    open: Vec<Open>,
}

impl<'t> Builder<'t, '_> {
    fn take(&mut self, event: Event<'t>, place: &Span) -> Result<(), Fault> {
        let span = place.byte_range().unwrap_or(0..0);
        let tag_start = place.tag_start().and_then(|start| start.byte_offset()).unwrap_or(span.start);
        match event {
            Event::Scalar { value, style, anchor_id, tag, .. } => {
                let is_plain = style.is_plain();
                let is_absent = style.is_omitted() && tag.is_none();
                if is_absent && self.open.is_empty() {
                    return Ok(());
                }
                let scalar = match tag {
                    Some(tag) => self.tagged(value, &tag, tag_start)?,
                    None if is_absent => Scalar { text: Cow::Borrowed(""), value: Value::Null, is_plain: false },
                    None if is_plain => Scalar { value: infer(&value), text: value, is_plain },
                    None => Scalar { text: value, value: Value::Text, is_plain },
                };
                let size = Size { values: 1, bytes: scalar.text.len(), depth: 0 };
                let span = if is_absent { self.after_last_child(span) } else { span };
                self.finish(Content::Scalar(scalar), span, size, anchor_id)
            }
            Event::SequenceStart { anchor_id, tag, .. } => self.start(span, anchor_id, tag, "seq", tag_start),
            Event::MappingStart { anchor_id, tag, .. } => self.start(span, anchor_id, tag, "map", tag_start),
            Event::SequenceEnd { .. } => self.end(&span, false),
            Event::MappingEnd { .. } => self.end(&span, true),
            Event::Alias { anchor_id, .. } => self.alias(anchor_id, span),
            _ => Ok(()),
        }
    }

    /// The parser may put an absent value at the next token, which can be lines away from its key.
    fn after_last_child(&self, span: Range<usize>) -> Range<usize> {
        let end = self.open.last().and_then(|open| open.children.last()).map_or(span.start, |(_, last)| last.end);
        let follows_key = self.text.as_bytes().get(end) == Some(&b':');
        if follows_key { end + 1..end + 1 } else { span.start..span.start }
    }

    fn tagged(&self, text: Cow<'t, str>, tag: &Tag, offset: usize) -> Result<Scalar<'t>, Fault> {
        let value = match (tag.core_suffix(), infer(&text)) {
            (Some("str"), _) => Value::Text,
            (None, _) if tag.original() == "!" => Value::Text,
            (Some("null"), value @ Value::Null)
            | (Some("bool"), value @ Value::Bool(_))
            | (Some("int"), value @ Value::Int(_))
            | (Some("float"), value @ Value::Float(_)) => value,
            (Some("float"), Value::Int(digits)) => Value::Float(digits + ".0"),
            _ => return Err(self.wrong_tag(tag, offset)),
        };
        Ok(Scalar { text, value, is_plain: false })
    }

    fn wrong_tag(&self, tag: &Tag, offset: usize) -> Fault {
        let name = self.shapes.quote(&tag.original());
        match tag.core_suffix() {
            Some(_) => Fault::new(format!("a value that does not fit its tag {name}"), offset),
            None => Fault::new(format!("unknown tag {name}"), offset)
                .advising("only YAML's core tags are read; put quotes around text that starts with !"),
        }
    }

    fn start(
        &mut self,
        span: Range<usize>,
        anchor: usize,
        tag: Option<Cow<'_, Tag>>,
        own_tag: &str,
        tag_start: usize,
    ) -> Result<(), Fault> {
        if let Some(tag) = tag.filter(|tag| tag.core_suffix() != Some(own_tag) && tag.original() != "!") {
            return Err(self.wrong_tag(&tag, tag_start));
        }
        if self.open.len() == MAX_DEPTH {
            return Err(too_deep(span.start));
        }
        self.open.push(Open { children: Vec::new(), span, anchor });
        Ok(())
    }

    fn end(&mut self, end: &Range<usize>, is_mapping: bool) -> Result<(), Fault> {
        let Some(Open { children, mut span, anchor }) = self.open.pop() else { return Ok(()) };
        // A block ends with its last child, and not with the comments after that.
        let is_bracket = matches!(self.text.as_bytes().get(end.start), Some(b']' | b'}')) && !end.is_empty();
        span.end = if is_bracket { end.start + 1 } else { children.last().map_or(span.end, |(_, last)| last.end) };
        let mut size = Size { values: 1, ..Size::default() };
        let content = if is_mapping {
            let entries = self.entries(&children)?;
            entries.iter().flat_map(|entry| [entry.key, entry.value]).for_each(|id| size.add(self.sizes[id]));
            Content::Mapping(entries)
        } else {
            children.iter().for_each(|&(id, _)| size.add(self.sizes[id]));
            Content::Sequence(children.into_iter().map(|(id, _)| id).collect())
        };
        size.depth += 1;
        if size.depth > MAX_DEPTH {
            return Err(too_deep(span.start));
        }
        self.finish(content, span, size, anchor)
    }

    /// A mapping's entries, with those that `<<` brings in its place. Its own keys win, and then the earlier source.
    fn entries(&self, children: &[(NodeId, Range<usize>)]) -> Result<Vec<Entry>, Fault> {
        let pairs = children.as_chunks::<2>().0;
        let mut seen = AHashSet::with_capacity(pairs.len());
        for [(key, span), _] in pairs {
            let key = self.tree.scalar(*key).ok_or_else(|| complex_key(span.start))?;
            // The key would look right, and match no field.
            if key.is_plain && key.text.trim_matches(INVISIBLE_SPACES) != key.text {
                return Err(Fault::new("an invisible character beside a key", span.start).advising(INVISIBLE_SPACE));
            }
            if !seen.insert(&*key.text) {
                let fault = repeated_key(&key.text, span.start, self.shapes);
                return Err(if key.text == "<<" { fault.advising("merge several with <<: [*a, *b]") } else { fault });
            }
        }
        let mut entries = Vec::with_capacity(pairs.len());
        for [(key, _), (value, span)] in pairs {
            if !self.tree.scalar(*key).is_some_and(|key| key.is_plain && key.text == "<<") {
                entries.push(Entry { key: *key, value: *value });
                continue;
            }
            let sources = match &self.tree.nodes[*value].content {
                Content::Sequence(sources) => sources,
                _ => std::slice::from_ref(value),
            };
            for &source in sources {
                let Content::Mapping(merged) = &self.tree.nodes[source].content else {
                    return Err(Fault::new("<< needs a mapping or a list of mappings", span.start));
                };
                let is_new = |entry: &&Entry| self.tree.scalar(entry.key).is_some_and(|key| seen.insert(&key.text));
                entries.extend(merged.iter().filter(is_new));
            }
        }
        Ok(entries)
    }

    fn alias(&mut self, anchor: usize, span: Range<usize>) -> Result<(), Fault> {
        let &id = self.anchors.get(&anchor).ok_or_else(|| Fault::new("an alias inside its own anchor", span.start))?;
        self.aliased.add(self.sizes[id]);
        if self.aliased.values > MAX_ALIASED_VALUES || self.aliased.bytes > MAX_ALIASED_BYTES {
            let limit = format!("{MAX_ALIASED_VALUES} values or {} MiB of text", MAX_ALIASED_BYTES >> 20);
            return Err(Fault::new(format!("aliases that expand past the limit of {limit}"), span.start));
        }
        self.attach(id, span)
    }

    fn finish(&mut self, content: Content<'t>, span: Range<usize>, size: Size, anchor: usize) -> Result<(), Fault> {
        let span = span.start..span.end.max(span.start);
        let id = self.tree.add(content, span.clone());
        self.sizes.push(size);
        if anchor != 0 {
            self.anchors.insert(anchor, id);
        }
        self.attach(id, span)
    }

    fn attach(&mut self, id: NodeId, span: Range<usize>) -> Result<(), Fault> {
        match self.open.last_mut() {
            Some(parent) => parent.children.push((id, span)),
            None if self.tree.root.is_none() => self.tree.root = Some(id),
            None => {
                return Err(Fault::new("a second document", span.start).advising("tamis.stream reads several"));
            }
        }
        Ok(())
    }
}

/// The type of a plain scalar in YAML 1.2's core schema.
fn infer(text: &str) -> Value {
    match text {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        ".inf" | ".Inf" | ".INF" | "+.inf" | "+.Inf" | "+.INF" => Value::Float("Infinity".to_owned()),
        "-.inf" | "-.Inf" | "-.INF" => Value::Float("-Infinity".to_owned()),
        ".nan" | ".NaN" | ".NAN" => Value::Float("NaN".to_owned()),
        _ => match (Numeral::parse(text, b'.'), text.split_at_checked(2)) {
            (Some(numeral), _) if numeral.is_integer() => Value::Int(numeral.to_json()),
            (Some(numeral), _) => Value::Float(numeral.to_json()),
            (None, Some(("0x", digits))) => from_radix(digits, 16).map_or(Value::Text, Value::Int),
            (None, Some(("0o", digits))) => from_radix(digits, 8).map_or(Value::Text, Value::Int),
            _ => Value::Text,
        },
    }
}
