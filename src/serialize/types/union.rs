//! Unions and tagged unions: finding the member that a value belongs to.

use std::sync::atomic::AtomicU64;

use ahash::AHashMap;
use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::dict;
use super::list_set;
use super::literal::Literal;
use super::scalars::Scalar;
use super::tagged_union::Tags;
use crate::cpython::containers::exact;
use crate::cpython::objects::{is_iterator, is_user_defined};
use crate::departures::Departure;
use crate::fast_paths;
use crate::quirks::Quirk;
use crate::schema::{CollectionKind, Object};
use crate::serialize::error::{Outcome, SerError};
use crate::serialize::fields::field::Field;
use crate::serialize::infer;
use crate::serialize::node::{Node, Visited};
use crate::serialize::output::{Objects, Output};
use crate::serialize::state::{Scope, SerCheck, State};

/// From this depth of recursion, a member's tags are looked at before its other fields are dumped, or the time could
/// double with each level. Above it, the hooks of members that fail run as they do in pydantic-core.
const TAG_CHECK_DEPTH: usize = 4;

/// From this many members, hashing a class costs less than looking at each.
const MANY_MEMBERS: usize = 16;

pub struct Union {
    pub nodes: Box<[Node]>,
    /// The members in the order that they are tried. Several tags may share a node.
    pub members: Box<[Member]>,
    pub tags: Option<Tags>,
    /// Whether a string, a number or an enum member may be dumped without an attempt by each member.
    has_fast_path: bool,
    /// In a tagged union of many members, the position of the first with each `only_type`.
    positions: Option<Box<AHashMap<usize, usize>>>,
}

pub struct Member {
    pub node: usize,
    /// The address of the only type, other than `None`'s, that can pass the strict check, if that is known.
    /// The node keeps the type alive.
    pub only_type: Option<usize>,
    /// The address of the member's tag, which the table keeps alive, or 0.
    pub tag: usize,
    /// For [`super::model::Model::peek`].
    pub memo: AtomicU64,
}

#[derive(Clone, Copy)]
pub enum Subject<'a, 'py> {
    Value(&'a Object<'py>),
    Key(&'a Object<'py>),
}

impl Union {
    pub fn new(nodes: Box<[Node]>, members: Box<[Member]>, tags: Option<Tags>) -> Self {
        let classes = members.iter().enumerate().filter_map(|(position, member)| Some((member.only_type?, position)));
        let positions = (tags.is_some() && members.len() >= MANY_MEMBERS).then(|| Box::new(classes.rev().collect()));
        Self { has_fast_path: tags.is_none() && fast_paths::are_enabled(), nodes, members, tags, positions }
    }

    pub fn members(&self) -> impl Iterator<Item = &Node> {
        self.members.iter().map(|member| &self.nodes[member.node])
    }

    pub fn is_tagged(&self) -> bool {
        self.tags.is_some()
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if self.has_fast_path
            && state.check != SerCheck::Lax
            && let Some(scalar) = Scalar::of_plain(value)
            && self.has_plain_member(scalar, value)?
            && let Some(dumped) = infer::dump_fast::<O>(value, state)
        {
            return dumped;
        }
        if self.has_fast_path
            && !(O::IS_TEXT || state.is_json::<O>() || state.options.serialize_as_any)
            && matches!(self.members().next(), Some(Node::Enum(first)) if first.accepts(value))
        {
            return O::write_object(value.clone(), state);
        }
        self.dump_general::<O>(value, scope, state)
    }

    /// Whether the first member to take a value of exactly this scalar's type is sure to give it back as it is.
    #[inline(always)]
    fn has_plain_member(&self, scalar: Scalar, value: &Object<'_>) -> PyResult<bool> {
        for member in &self.members {
            match &self.nodes[member.node] {
                Node::Scalar(other, _) if *other == scalar => return Ok(true),
                Node::Literal(literal) => match literal.has_plain(scalar, value)? {
                    Some(false) => {}
                    answer => return Ok(answer.is_some()),
                },
                Node::Scalar(..) | Node::Collection(_) | Node::Mapping(_) | Node::Tuple(_) | Node::Enum(_) => {}
                _ if member.only_type.is_some_and(|class| class != value.get_type_ptr().addr()) => {}
                _ => break,
            }
        }
        Ok(false)
    }

    #[inline(never)]
    fn dump_general<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if O::IS_TEXT && (!state.options.json || state.fallback.is_some()) {
            return self.dump_embedded::<O>(value, scope, state);
        }
        let outer = state.in_union;
        let start = state.text.bytes().len();
        let had_no_error = state.postponed.is_none();
        if O::IS_TEXT {
            state.in_union = outer.or(Some(state.formats.inf_nan));
        }
        let chosen = match state.is_json::<O>() && is_iterator(value) {
            true => self.only_reader(value, scope, state),
            false => None,
        };
        let chosen = match chosen {
            Some(reader) => reader.dump::<O>(value, scope, state).map(Some),
            None => self.choose(Subject::Value(value), scope, state, |member, state| {
                member.dump::<O>(value, scope, state).inspect_err(|_| {
                    state.text.truncate(start);
                    state.postponed.take_if(|_| had_no_error);
                })
            }),
        };
        state.in_union = outer;
        if let Some(error) = state.postponed.take_if(|_| O::IS_TEXT && had_no_error && outer.is_none()) {
            return Err(error);
        }
        chosen?.map_or_else(|| infer::dump::<O>(value, scope, state), Ok)
    }

    /// The generator among the members, if no other could take the iterator. It then dumps it as it would outside a
    /// union, where a wrong item is only warned of, so that no item has to be kept for another attempt.
    #[cold]
    fn only_reader<'py>(
        &self,
        iterator: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Option<&Node> {
        if state.check != SerCheck::Off || self.is_tagged() || state.options.serialize_as_any {
            return None;
        }
        let members = &self.members;
        let search = Search { union: self, members, is_by_tag: false, value: iterator, scope, can_screen: true };
        state.check = SerCheck::Strict;
        let mut candidates = members.iter().filter(|member| !search.definitely_fails(member, state));
        let only = candidates.next().filter(|_| candidates.next().is_none());
        state.check = SerCheck::Off;
        let node = &self.nodes[only?.node];
        let is_generator = matches!(node, Node::Collection(items) if items.kind == CollectionKind::Generator);
        (is_generator && Departure::IteratorReplay.applies()).then_some(node)
    }

    /// For the text of a `json` schema in Python mode, which members do not know that they are part of, and for a
    /// `fallback`, which must not be called to write what a member gives before that member is chosen.
    #[cold]
    fn dump_embedded<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        match self
            .choose(Subject::Value(value), scope, state, |member, state| member.dump::<Objects>(value, scope, state))?
        {
            Some(dumped) => O::write_object(dumped, state),
            None => infer::dump::<O>(value, scope, state),
        }
    }

    /// The result of the first member for which `attempt` succeeds. `None` after warning that there is none.
    #[inline(always)]
    pub fn choose<'py, T>(
        &self,
        subject: Subject<'_, 'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
        attempt: impl Fn(&Node, &mut State<'py>) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let (Subject::Value(value) | Subject::Key(value)) = subject;
        let outer = state.check;
        let mut tagged = None;
        if let Some(tags) = &self.tags {
            let position =
                self.peek_tag(tags, value, scope).map_or_else(|| tags.find(value, state), |at| Ok(Some(at)))?;
            tagged = position.and_then(|at| self.members.get(at..=at));
        }
        let can_screen = matches!(subject, Subject::Value(_)) && !value.is_none() && !state.options.serialize_as_any;
        let search = Search {
            union: self,
            members: tagged.unwrap_or(&self.members),
            is_by_tag: tagged.is_some(),
            value,
            scope,
            can_screen,
        };
        // A nested union takes part in the pass that the outermost one is making.
        if outer == SerCheck::Off {
            state.check = SerCheck::Strict;
        }
        let mut errors = Vec::new();
        let chosen = match search.pass(state, &attempt, &mut errors) {
            Ok(None) => search.retry(outer, errors, scope, state, &attempt),
            settled => settled,
        };
        state.check = outer;
        chosen
    }

    /// The usual case: an instance of a member's model holds the very tag of that member.
    #[inline(always)]
    fn peek_tag<'py>(&self, tags: &Tags, value: &Object<'py>, scope: &Scope<'_, 'py>) -> Option<usize> {
        let name = tags.attribute.as_ref()?.bind(value.py());
        let class = value.get_type_ptr().addr();
        let position = match &self.positions {
            Some(positions) => *positions.get(&class)?,
            None => self.members.iter().position(|member| member.only_type == Some(class))?,
        };
        let member = &self.members[position];
        let node = match &self.nodes[member.node] {
            Node::Ref(index) => scope.node(*index),
            node => node,
        };
        let node = if let Node::Prebuilt(prebuilt) = node { &prebuilt.serializer.get().root } else { node };
        let (Node::Model(model), false) = (node, value.is_instance_of::<PyDict>()) else { return None };
        (model.peek(value, name, &member.memo)?.as_ptr().addr() == member.tag).then_some(position)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.tags.iter().try_for_each(|tags| tags.traverse(visit))?;
        self.nodes.iter().try_for_each(|node| node.traverse(visit))
    }
}

struct Search<'a, 'py> {
    union: &'a Union,
    members: &'a [Member],
    /// Whether `members` is only the one that the value's tag names.
    is_by_tag: bool,
    value: &'a Object<'py>,
    scope: &'a Scope<'a, 'py>,
    /// True if the value's type decides which members can accept it, so that the others can be skipped.
    can_screen: bool,
}

impl<'py> Search<'_, 'py> {
    /// True if a cheap test proves that the member would fail, so that no error need be made for it yet.
    #[inline(always)]
    fn definitely_fails(&self, member: &Member, state: &State<'py>) -> bool {
        if !self.can_screen {
            return false;
        }
        if let Some(only_type) = member.only_type {
            return state.check == SerCheck::Strict && only_type != self.value.get_type_ptr().addr();
        }
        let accepted = match &self.union.nodes[member.node] {
            Node::Scalar(scalar, _) => scalar.accepts(self.value),
            Node::Collection(node) => list_set::accepts(node.kind, self.value),
            Node::Mapping(node) => dict::accepts(node.kind, self.value),
            Node::Enum(node) => Ok(node.accepts(self.value)),
            Node::Literal(node) => node.rules_out(self.value).map(|is_out| !is_out),
            node => {
                return state.depth() >= TAG_CHECK_DEPTH
                    && has_wrong_tag(node, self.value, self.scope, state)
                    && Departure::RuledOutMember.applies();
            }
        };
        matches!(accepted, Ok(false))
    }

    /// `errors` gets the position and the error of each member that was tried in vain.
    #[inline(always)]
    fn pass<T>(
        &self,
        state: &mut State<'py>,
        attempt: &impl Fn(&Node, &mut State<'py>) -> Outcome<T>,
        errors: &mut Vec<(usize, SerError)>,
    ) -> Outcome<Option<T>> {
        for (position, member) in self.members.iter().enumerate() {
            if !self.definitely_fails(member, state) {
                match attempt(&self.union.nodes[member.node], state) {
                    Ok(dumped) => return Ok(Some(dumped)),
                    Err(error) if error.is_final(state.py) => return Err(error),
                    Err(error) => errors.push((position, error)),
                }
            }
        }
        Ok(None)
    }

    #[cold]
    #[inline(never)]
    fn retry<T>(
        &self,
        outer: SerCheck,
        tried: Vec<(usize, SerError)>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
        attempt: &impl Fn(&Node, &mut State<'py>) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        let mut seen = Vec::new();
        if outer == SerCheck::Off && self.union.members().any(|member| member.wants_lax_pass(scope, &mut seen)) {
            state.check = SerCheck::Lax;
            if let Some(dumped) = self.pass(state, attempt, &mut Vec::new())? {
                return Ok(Some(dumped));
            }
            state.check = SerCheck::Strict;
        }
        if self.is_by_tag && Quirk::TaggedDumpTriesAllMembers.applies() {
            let (all, mut errors) = (Search { members: &self.union.members, is_by_tag: false, ..*self }, Vec::new());
            return match all.pass(state, attempt, &mut errors)? {
                None => all.retry(outer, errors, scope, state, attempt),
                dumped => Ok(dumped),
            };
        }
        let mut tried = tried.into_iter().peekable();
        let mut errors = Vec::with_capacity(self.members.len());
        for (position, member) in self.members.iter().enumerate() {
            match tried.next_if(|(at, _)| *at == position) {
                Some((_, error)) => errors.push(error),
                None => match attempt(&self.union.nodes[member.node], state) {
                    Ok(dumped) => return Ok(Some(dumped)),
                    Err(error) => errors.push(error),
                },
            }
        }
        if outer != SerCheck::Off {
            return Err(if errors.len() == 1 { errors.remove(0) } else { SerError::several(errors) });
        }
        for error in errors {
            state.warn(error.into_warning(state.py));
        }
        Ok(None)
    }
}

/// Whether a typed dict or a tuple has a value that one of the member's literals would refuse.
#[cold]
fn has_wrong_tag<'py>(node: &Node, value: &Object<'py>, scope: &Scope<'_, 'py>, state: &State<'py>) -> bool {
    let refuses = |node: &Node, tag: &Object<'py>| {
        let is_refused = |literal: &Literal| matches!(literal.accept(tag, state), Ok(None));
        !tag.is_none() && !is_user_defined(tag) && matches!(node, Node::Literal(literal) if is_refused(literal))
    };
    match if let Node::Ref(index) = node { scope.node(*index) } else { node } {
        _ if scope.is_filtered() => false,
        Node::Fields(fields) if fields.typed_dict && fields.unconditional => {
            exact::<PyDict>(value).is_some_and(|dict| {
                let tag = |field: &Field| dict.get_item(&field.name).ok().flatten();
                fields.fields.iter().any(|field| tag(field).is_some_and(|tag| refuses(&field.node, &tag)))
            })
        }
        Node::Tuple(tuple) if tuple.variadic.is_none() && tuple.filter.is_none() => exact::<PyTuple>(value)
            .is_some_and(|tags| tuple.items.iter().zip(tags.as_slice()).any(|(node, tag)| refuses(node, tag))),
        _ => false,
    }
}
