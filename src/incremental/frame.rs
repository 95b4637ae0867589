//! The kinds of open value. The builder keeps a stack of them, outermost first.

use std::sync::Arc;

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::PyType;

use super::collections::{Entries, Items};
use super::fields::{Fields, new_draft};
use super::plan::{Object, Plan, PlanId, RootPlan, TagPlan, Visited};
use super::text::GrowingString;
use crate::cpython::containers::new_dict;
use crate::once::intern;

pub type Value<'py> = Bound<'py, PyAny>;

/// What a value that has ended adds to a draft.
pub enum Outcome<'py> {
    Shown(Value<'py>),
    /// It is invalid, or has to wait for the whole document, or belongs to nothing.
    Hidden,
    /// Its list leaves it out.
    Omitted,
}

pub enum Frame {
    /// A value that shows nothing while it is open. `depth` counts the values that are open inside it.
    Unread {
        plan: Option<Arc<Plan>>,
        depth: usize,
    },
    Null,
    String(GrowingString),
    Items(Items),
    Entries(Entries),
    Fields(Fields),
    /// An object whose tag has not come. `tag_key` is where the current key starts, if that is the tag's.
    Untagged {
        plan: Arc<TagPlan>,
        start: usize,
        tag_key: Option<usize>,
    },
    /// This and `Root` stand for the same text as the frame above them, and end with it.
    Member {
        plan: Arc<TagPlan>,
        member: PlanId,
        label: Object,
    },
    Root(Arc<RootPlan>),
}

pub fn root_draft<'py>(class: &Bound<'py, PyType>, root: &Value<'py>, is_closed: bool) -> PyResult<Value<'py>> {
    let values = new_dict(class.py())?;
    values.set_item(intern!(class.py(), "root"), root)?;
    new_draft(class, &values, is_closed)
}

impl Frame {
    /// The frame for a value that starts at `start` with the byte `first`.
    pub fn open(py: Python<'_>, plan: Arc<Plan>, start: usize, first: u8) -> PyResult<Self> {
        Ok(match (first, &*plan) {
            (b'n', Plan { nullable: true, .. }) => Self::Null,
            (_, Plan { root: Some(root), .. }) => Self::Root(root.0.clone()),
            (b'"', Plan { grows: true, .. }) => Self::String(GrowingString::new(start)),
            (b'[', Plan { items: Some(items), .. }) => Self::Items(Items::new(py, items.0.clone())),
            (b'{', Plan { entries: Some(entries), .. }) => Self::Entries(Entries::new(py, entries.0.clone())?),
            (b'{', Plan { fields: Some(fields), .. }) => Self::Fields(Fields::new(fields.0.clone())),
            (b'{', Plan { tag: Some(tag), .. }) => Self::Untagged { plan: tag.0.clone(), start, tag_key: None },
            _ => Self::Unread { plan: Some(plan), depth: 0 },
        })
    }

    /// Whether a draft shows it from its first byte.
    pub fn shows_at_once(&self) -> bool {
        matches!(self, Self::String(_) | Self::Items(_) | Self::Entries(_) | Self::Fields(_))
    }

    /// Whether a draft would show the value that is open inside it.
    pub fn shows_inner(&self, py: Python<'_>) -> bool {
        match self {
            Self::Items(items) => items.shows_item(py),
            Self::Entries(entries) => entries.key.is_some(),
            Self::Fields(fields) => fields.shows_value(),
            _ => true,
        }
    }

    /// Adds what an error's `loc` has for the value that is open inside it.
    pub fn add_loc<'py>(&self, py: Python<'py>, loc: &mut Vec<Value<'py>>) -> PyResult<()> {
        match self {
            Self::Items(items) => loc.push(items.index.into_pyobject(py)?.into_any()),
            Self::Entries(entries) => loc.extend(entries.written_key.iter().map(|key| key.bind(py).clone().into_any())),
            Self::Fields(fields) => fields.add_loc(py, loc),
            Self::Member { label, .. } => loc.push(label.bind(py).clone()),
            _ => {}
        }
        Ok(())
    }

    /// What it shows now, given what the value that is open inside it shows.
    pub fn draft<'py>(&mut self, py: Python<'py>, inner: Option<Value<'py>>) -> PyResult<Option<Value<'py>>> {
        match self {
            Self::Unread { .. } | Self::Null | Self::Untagged { .. } => Ok(None),
            Self::String(string) => string.value(py).map(Some),
            Self::Items(items) => items.draft(py, inner).map(Some),
            Self::Entries(entries) => entries.draft(py, inner).map(Some),
            Self::Fields(fields) => fields.draft(py, inner, false).map(Some),
            Self::Member { .. } => Ok(inner),
            Self::Root(plan) => inner.map(|root| root_draft(plan.draft_class.bind(py), &root, false)).transpose(),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        match self {
            Self::Items(items) => visit.call(&items.values),
            Self::Entries(entries) => visit.call(&entries.values).and_then(|()| visit.call(&entries.key)),
            Self::Fields(fields) => fields.traverse(visit),
            _ => Ok(()),
        }
    }
}
