//! Follows an error's path through a document.
//!
//! A hook may have dropped, moved or changed values, so that the path leads to a valid one. Below a hook, a value
//! therefore counts only if it equals the error's input.

use std::ops::Range;

use ahash::AHashMap;
use jiter::{PartialMode, StringCacheMode};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyFloat, PyString};

use super::span_index::{Member, PathItem, SpanIndex};
use crate::input::json::from_json;

/// Bounds the work for one error: how many readings of its path are tried, and how many siblings are compared.
const MAX_CANDIDATES: usize = 64;

pub struct Query<'a, 'py> {
    /// Where the path starts.
    pub offset: usize,
    pub path: &'a [PathItem],
    /// How many items of the path lie above any hook. `None` if that is unknown, as is which items are union labels.
    pub certain: Option<usize>,
    pub input: &'a Bound<'py, PyAny>,
    /// The input is an object that lacks a field, so the path may go on past it.
    pub is_missing: bool,
}

pub struct Search<'a, 'py> {
    index: SpanIndex<'a>,
    values: AHashMap<usize, Option<Bound<'py, PyAny>>>,
}

impl<'a, 'py> Search<'a, 'py> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { index: SpanIndex::new(text), values: AHashMap::new() }
    }

    /// The span of the error's input, or else of a container around it.
    pub fn span(&mut self, query: &Query<'_, 'py>) -> Range<usize> {
        let start = self.index.value_at(query.offset);
        let found = match query.certain {
            _ if query.path.is_empty() => start,
            Some(certain) => self.follow(start, certain.min(query.path.len()), query),
            None => self.find_input(start, query).unwrap_or_else(|| self.guess(start, query)),
        };
        self.index.span(found)
    }

    /// The error's input if the path leads to it, and otherwise the value that the outermost hook was given.
    fn follow(&mut self, start: Member, certain: usize, query: &Query<'_, 'py>) -> Member {
        let mut trail = vec![start];
        let mut given = start;
        let mut followed = 0;
        for (depth, item) in query.path.iter().enumerate() {
            if let Some(child) = self.index.child(trail[trail.len() - 1], item) {
                trail.push(child);
                followed = depth + 1;
                given = if depth < certain { child } else { given };
            }
        }
        let end = trail[trail.len() - 1];
        if query.is_missing {
            return trail.into_iter().rev().find(|&member| self.is_input(member, query.input)).unwrap_or(given);
        }
        let rest = Query { path: &query.path[followed..], ..*query };
        if end.value == given.value || self.holds_input(end, &rest) { end } else { given }
    }

    /// Tries each item as a step and then as a union's label, until a reading of the path leads to the input.
    fn find_input(&mut self, start: Member, query: &Query<'_, 'py>) -> Option<Member> {
        let mut pending = vec![(start, 0)];
        for _ in 0..MAX_CANDIDATES {
            let (mut member, mut followed) = pending.pop()?;
            for (depth, item) in query.path.iter().enumerate().skip(followed) {
                if let Some(child) = self.index.child(member, item) {
                    followed = depth + 1;
                    pending.push((member, followed));
                    member = child;
                }
            }
            if self.holds_input(member, &Query { path: &query.path[followed..], ..*query }) {
                return Some(member);
            }
        }
        None
    }

    /// Hooks often change a key's value and leave it there, but an index may have shifted. So this stops at an array,
    /// and at an object that has the input under another key.
    fn guess(&mut self, start: Member, query: &Query<'_, 'py>) -> Member {
        let mut parent = start;
        let mut member = start;
        for item in query.path {
            if let Some(child) = self.index.child(member, item) {
                if self.index.text[member.value] == b'[' {
                    return member;
                }
                parent = std::mem::replace(&mut member, child);
            }
        }
        let siblings = Some(self.index.members(parent)).filter(|members| members.len() <= MAX_CANDIDATES);
        let siblings: Vec<_> = siblings.into_iter().flatten().collect();
        if siblings.into_iter().any(|sibling| self.is_input(sibling, query.input)) { parent } else { member }
    }

    /// Whether a value is the input, or a string of JSON within which the rest of the path leads to it.
    fn holds_input(&mut self, member: Member, rest: &Query<'_, 'py>) -> bool {
        self.is_input(member, rest.input)
            || self.value(rest.input.py(), member).and_then(|value| text_of(&value)).is_some_and(|text| {
                let mut inner = Search::new(text.as_bytes());
                inner.find_input(inner.index.value_at(0), rest).is_some()
            })
    }

    fn is_input(&mut self, member: Member, input: &Bound<'py, PyAny>) -> bool {
        let Some(value) = self.value(input.py(), member) else { return false };
        let is_nan = |each: &Bound<'py, PyAny>| each.cast::<PyFloat>().is_ok_and(|number| number.value().is_nan());
        // Stripping and changing case are the commonest hooks, and move nothing.
        let folded = |each: &Bound<'py, PyAny>| text_of(each).map(|text| text.trim().to_lowercase());
        value.eq(input).unwrap_or(false)
            || (is_nan(&value) && is_nan(input))
            || folded(input).is_some_and(|text| Some(text) == folded(&value))
    }

    fn value(&mut self, py: Python<'py>, member: Member) -> Option<Bound<'py, PyAny>> {
        let text = &self.index.text[self.index.span(member)];
        let parse = || from_json(&PyBytes::new(py, text), true, StringCacheMode::All, PartialMode::Off).ok();
        self.values.entry(member.value).or_insert_with(parse).clone()
    }
}

fn text_of(value: &Bound<'_, PyAny>) -> Option<String> {
    value.cast::<PyString>().ok().map(|text| text.to_string_lossy().into_owned())
}
