//! TOML 1.1, as the `toml` crate parses it.

use std::borrow::Cow;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::numeral::{Numeral, from_radix};
use super::tree::{Content, Entry, NodeId, Scalar, Tree, Value, too_deep};
use super::{Fault, syntax_fault};
use crate::cpython::stack::with_more_room;
use crate::input::json::MAX_DEPTH;

/// The crate allows so many levels of brackets, and so many parts in the key at each level.
const CRATE_LIMIT: usize = 80;
/// What dropping one level of the crate's tables takes of the stack, with a wide margin.
const LEVEL_BYTES: usize = 2048;

pub fn parse(text: &str) -> Result<Tree<'_>, Fault> {
    let inline_tables = memchr::memchr_iter(b'{', text.as_bytes()).take(CRATE_LIMIT).count();
    with_more_room(inline_tables * CRATE_LIMIT * LEVEL_BYTES, || build(text))
}

fn build(text: &str) -> Result<Tree<'_>, Fault> {
    let table = DeTable::parse(text)
        .map_err(|error| syntax_fault(error.message(), text, error.span().map_or(0, |span| span.start)))?;
    let mut tree = Tree::default();
    let root = Spanned::new(0..text.len(), DeValue::Table(table.into_inner()));
    tree.root = Some(add(&mut tree, root, 0)?);
    Ok(tree)
}

fn add<'t>(tree: &mut Tree<'t>, value: Spanned<DeValue<'t>>, depth: usize) -> Result<NodeId, Fault> {
    let span = value.span();
    let scalar = |text, value| Content::Scalar(Scalar { text, value, is_plain: false });
    let content = match value.into_inner() {
        DeValue::Array(_) | DeValue::Table(_) if depth == MAX_DEPTH => return Err(too_deep(span.start)),
        DeValue::Array(items) => {
            Content::Sequence(items.into_iter().map(|item| add(tree, item, depth + 1)).collect::<Result<_, _>>()?)
        }
        DeValue::Table(table) => {
            let entries = table.into_iter().map(|(key, value)| {
                let span = key.span();
                let key = tree.add(scalar(key.into_inner(), Value::Text), span);
                Ok(Entry { key, value: add(tree, value, depth + 1)? })
            });
            Content::Mapping(entries.collect::<Result<_, Fault>>()?)
        }
        DeValue::String(text) => scalar(text, Value::Text),
        DeValue::Boolean(value) => scalar(Cow::Borrowed(""), Value::Bool(value)),
        DeValue::Integer(integer) => {
            let json = match integer.radix() {
                10 => Numeral::parse(integer.as_str(), b'.').filter(Numeral::is_integer).map(|it| it.to_json()),
                radix => from_radix(integer.as_str(), radix),
            };
            let json = json.ok_or_else(|| Fault::new("invalid integer", span.start))?;
            scalar(json.clone().into(), Value::Int(json))
        }
        DeValue::Float(float) => {
            let json = match float.as_str() {
                "inf" | "+inf" => Some("Infinity".to_owned()),
                "-inf" => Some("-Infinity".to_owned()),
                "nan" | "+nan" | "-nan" => Some("NaN".to_owned()),
                text => Numeral::parse(text, b'.').map(|numeral| numeral.to_json()),
            };
            let json = json.ok_or_else(|| Fault::new("invalid float", span.start))?;
            scalar(json.clone().into(), Value::Float(json))
        }
        DeValue::Datetime(mut datetime) => {
            let has_leap_second = datetime.time.is_some_and(|time| time.second > Some(59));
            if has_leap_second || datetime.date.is_some_and(|date| date.year == 0) {
                return Err(Fault::new("a second 60 or a year 0, which Python does not have", span.start));
            }
            if let Some(time) = &mut datetime.time {
                time.second.get_or_insert(0);
            }
            let letter = match (datetime.date, datetime.time) {
                (Some(_), Some(_)) => 'm',
                (Some(_), None) => 'd',
                _ => 't',
            };
            scalar(datetime.to_string().into(), Value::Temporal(letter))
        }
    };
    Ok(tree.add(content, span))
}
