//! What the target wants at each position of a document. Python derives it from the schema, in `files/_shapes.py`,
//! which says what each field means.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]

use bitflags::bitflags;
use pyo3::prelude::*;
use smallvec::SmallVec;

bitflags! {
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Kinds: u16 {
        const NULL = 1;
        const BOOL = 1 << 1;
        const INT = 1 << 2;
        const FLOAT = 1 << 3;
        const DECIMAL = 1 << 4;
        const STR = 1 << 5;
        const PARSED = 1 << 6;
        const DATE = 1 << 7;
        const TIME = 1 << 8;
        const ANY = 1 << 9;
        const UNKNOWN = 1 << 10;
        const HOOK = 1 << 11;
        const LITERAL = 1 << 12;
    }
}

impl Kinds {
    pub const NUMBER: Self = Self::INT.union(Self::FLOAT).union(Self::DECIMAL);
    pub const TEXT: Self = Self::STR.union(Self::PARSED).union(Self::DATE).union(Self::TIME);
    pub const UNTYPED: Self = Self::ANY.union(Self::UNKNOWN);
}

fn read_kinds(bits: &Bound<'_, PyAny>) -> PyResult<Kinds> {
    bits.extract().map(Kinds::from_bits_truncate)
}

/// An index into [`Shapes::all`], since types may be recursive.
type ShapeId = usize;

#[derive(Debug, FromPyObject)]
pub struct Shapes {
    /// The first is the target's.
    all: Vec<Shape>,
    pub has_secrets: bool,
    pub mark: String,
}

#[derive(Debug, FromPyObject)]
struct Shape {
    #[pyo3(from_py_with = read_kinds)]
    kinds: Kinds,
    choices: Vec<String>,
    mappings: Vec<Mapping>,
    sequences: Vec<Sequence>,
}

#[derive(Debug, FromPyObject)]
pub struct Mapping {
    pub fields: Vec<Field>,
    keys: Option<ShapeId>,
    pub values: Option<ShapeId>,
    pub forbids_extra: bool,
}

#[derive(Debug, FromPyObject)]
pub struct Field {
    pub name: Option<String>,
    pub keys: Vec<(String, ShapeId)>,
    pub is_required: bool,
}

#[derive(Debug, FromPyObject)]
struct Sequence {
    first: Vec<ShapeId>,
    rest: Option<ShapeId>,
}

impl Shapes {
    pub fn root(&self) -> Wanted<'_> {
        Wanted { all: &self.all, shapes: SmallVec::new(), is_under_hook: false }.child([0])
    }

    /// A key or a tag for a message, unless it could be a secret that was typed in the wrong place.
    pub fn quote(&self, text: &str) -> String {
        const SHOWN: usize = 60;
        let shown: String = text.chars().take(SHOWN).collect();
        if self.has_secrets { "(hidden)".to_owned() } else { format!("'{}'", shown.escape_debug()) }
    }
}

impl Mapping {
    fn shapes_of(&self, key: &str) -> impl Iterator<Item = ShapeId> {
        let keys = self.fields.iter().flat_map(|field| &field.keys);
        let mut of_fields = keys.filter(move |(name, _)| name == key).map(|&(_, shape)| shape).peekable();
        let of_extra = self.values.filter(|_| of_fields.peek().is_none());
        of_fields.chain(of_extra)
    }
}

/// The shapes that may apply at one position: several under a union, and none where the target ignores the value.
#[derive(Clone)]
pub struct Wanted<'s> {
    all: &'s [Shape],
    shapes: SmallVec<[&'s Shape; 2]>,
    /// True if a function of the user's sees a container of this value before it is validated.
    pub is_under_hook: bool,
}

impl<'s> Wanted<'s> {
    pub fn kinds(&self) -> Kinds {
        self.shapes.iter().fold(Kinds::empty(), |kinds, shape| kinds | shape.kinds)
    }

    /// The strings of literals and enums.
    pub fn choices(&self) -> impl Iterator<Item = &'s str> {
        self.shapes.iter().flat_map(|shape| &shape.choices).map(String::as_str)
    }

    pub fn mappings(&self) -> SmallVec<[&'s Mapping; 2]> {
        self.shapes.iter().flat_map(|shape| &shape.mappings).collect()
    }

    pub fn takes_sequence(&self) -> bool {
        self.shapes.iter().any(|shape| !shape.sequences.is_empty())
    }

    pub fn takes_container(&self) -> bool {
        self.takes_sequence() || !self.mappings().is_empty()
    }

    pub fn takes_scalar(&self) -> bool {
        !(self.kinds() - Kinds::HOOK - Kinds::NULL).is_empty() || self.choices().next().is_some()
    }

    /// True if the value goes to an `any` schema and nowhere else, so that it can be given a type that JSON lacks.
    pub fn is_any(&self) -> bool {
        self.kinds() - Kinds::NULL == Kinds::ANY
            && !self.is_under_hook
            && !self.takes_container()
            && self.choices().next().is_none()
    }

    /// True if only some strings are valid, so that the value can tell a union's members apart.
    pub fn is_tag(&self) -> bool {
        self.kinds().is_empty() && !self.is_under_hook && self.choices().next().is_some()
    }

    pub fn item(&self, index: usize) -> Self {
        let sequences = self.shapes.iter().flat_map(|shape| &shape.sequences);
        self.part(sequences.filter_map(|sequence| sequence.first.get(index).copied().or(sequence.rest)))
    }

    pub fn key(&self, mappings: &[&'s Mapping]) -> Self {
        self.part(mappings.iter().filter_map(|mapping| mapping.keys))
    }

    pub fn value(&self, mappings: &[&'s Mapping], key: &str) -> Self {
        self.part(mappings.iter().flat_map(|mapping| mapping.shapes_of(key)))
    }

    /// The parts of a value of any type may be of any type too.
    fn part(&self, ids: impl IntoIterator<Item = ShapeId>) -> Self {
        let mut part = self.child(ids);
        if self.is_any() {
            part.shapes.clone_from(&self.shapes);
        } else if self.kinds().intersects(Kinds::UNTYPED) {
            static UNKNOWN: Shape =
                Shape { kinds: Kinds::UNKNOWN, choices: Vec::new(), mappings: Vec::new(), sequences: Vec::new() };
            part.shapes.push(&UNKNOWN);
        }
        part
    }

    fn child(&self, ids: impl IntoIterator<Item = ShapeId>) -> Self {
        let mut ids: SmallVec<[ShapeId; 2]> = ids.into_iter().collect();
        ids.sort_unstable();
        ids.dedup();
        let shapes = ids.into_iter().filter_map(|id| self.all.get(id)).collect();
        Self { all: self.all, shapes, is_under_hook: self.is_under_hook || self.kinds().contains(Kinds::HOOK) }
    }
}
