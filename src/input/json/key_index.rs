//! Finding many values in one container by key or by position, for one scan of it.

use std::cell::{Cell, OnceCell, RefCell};

use ahash::{AHashMap, RandomState};
use hashbrown::HashTable;
use smallvec::SmallVec;

use super::{Document, Json};
use crate::cpython::scan::plain_length;
use crate::cpython::strings::same_bytes;

/// With up to so many keys, or up to so many searches, comparing with each key is quicker than hashing them all.
const FEW_KEYS: usize = 12;
const FEW_SEARCHES: usize = 4;

/// The members of one object.
#[derive(Default)]
struct KeyIndex {
    /// Where each key and its value start.
    members: SmallVec<[(usize, usize); 4]>,
    has_escapes: bool,
    searches: Cell<usize>,
    hashed: OnceCell<Box<HashedKeys>>,
}

struct HashedKeys {
    hasher: RandomState,
    /// The position of the last member that has each key.
    positions: HashTable<usize>,
    /// The position after the one that was found last, which is likely to be wanted next.
    next: Cell<usize>,
}

impl KeyIndex {
    /// Makes this the index of the value at `at`. One that is no object has no members.
    fn fill(&mut self, document: &Document<'_>, at: usize) -> Json<()> {
        self.members.clear();
        *self = Self { members: std::mem::take(&mut self.members), ..Self::default() };
        let Some(mut members) = document.members(at) else { return Ok(()) };
        while let Some(key) = members.next_key()? {
            let length = document.with_string(key, str::len)?;
            let end = document.end_of(key)?;
            // Every escape is longer than the character that it stands for.
            self.has_escapes |= end - key != length + 2;
            self.members.push((key, members.value_after(end)?));
        }
        Ok(())
    }

    #[inline(always)]
    fn is_key(&self, document: &Document<'_>, key: usize, wanted: &str) -> bool {
        if self.has_escapes {
            return document.with_string(key, |key| key == wanted).unwrap_or(false);
        }
        let end = key + 1 + wanted.len();
        document.peek(end) == b'"'
            && same_bytes(&document.bytes()[key + 1..end], wanted.as_bytes())
            // A quote in `wanted` would have matched the key's closing one.
            && plain_length(&document.bytes()[key + 1..]) == wanted.len()
    }

    /// Where the last value under `wanted` starts.
    fn get(&self, document: &Document<'_>, wanted: &str) -> Option<usize> {
        let is_wanted = |&(key, _): &(usize, usize)| self.is_key(document, key, wanted);
        self.searches.set(self.searches.get() + 1);
        if self.members.len() <= FEW_KEYS || self.searches.get() <= FEW_SEARCHES {
            return self.members.iter().rfind(|member| is_wanted(member)).map(|&(_, value)| value);
        }
        let HashedKeys { hasher, positions, next } = &**self.hashed.get_or_init(|| self.hash_keys(document));
        let has_repeats = positions.len() < self.members.len();
        let position = match self.members.get(next.get()) {
            Some(member) if !has_repeats && is_wanted(member) => next.get(),
            _ => *positions.find(hasher.hash_one(wanted), |&position| is_wanted(&self.members[position]))?,
        };
        next.set(position + 1);
        Some(self.members[position].1)
    }

    fn hash_keys(&self, document: &Document<'_>) -> Box<HashedKeys> {
        let (hasher, mut positions) = (RandomState::new(), HashTable::with_capacity(self.members.len()));
        let key_at = |position: &usize| self.members[*position].0;
        let hash = |position: &usize| document.with_string(key_at(position), |key| hasher.hash_one(key)).unwrap_or(0);
        for (position, &(key, _)) in self.members.iter().enumerate() {
            let insert = |text: &str| {
                let is_same = |other: &usize| self.is_key(document, key_at(other), text);
                positions.entry(hasher.hash_one(text), is_same, hash).insert(position);
            };
            // The keys were found well-formed when they were listed.
            document.with_string(key, insert).ok();
        }
        Box::new(HashedKeys { hasher, positions, next: Cell::new(0) })
    }
}

/// An object in which fields are looked up, and the containers within it that their alias paths lead through.
pub struct IndexedObject {
    keys: KeyIndex,
    inner: RefCell<InnerIndexes>,
}

/// The indexes of inner containers, each with the offset at which its container starts.
#[derive(Default)]
struct InnerIndexes {
    objects: ByOffset<KeyIndex>,
    arrays: ByOffset<Vec<usize>>,
}

/// A map that spares the first few entries their allocation, since most paths lead through one or two containers.
#[derive(Default)]
struct ByOffset<T> {
    first: SmallVec<[(usize, T); 2]>,
    others: Option<AHashMap<usize, T>>,
}

impl<T: Default> ByOffset<T> {
    fn entry(&mut self, at: usize) -> &mut T {
        let known = self.first.iter().position(|(start, _)| *start == at);
        if known.is_none() && self.first.len() < self.first.inline_size() {
            self.first.push((at, T::default()));
        }
        match self.first.iter_mut().find(|(start, _)| *start == at) {
            Some((_, index)) => index,
            None => self.others.get_or_insert_default().entry(at).or_default(),
        }
    }
}

impl IndexedObject {
    pub fn new(document: &Document<'_>, at: usize) -> Json<Self> {
        let mut keys = KeyIndex::default();
        keys.fill(document, at)?;
        Ok(Self { keys, inner: RefCell::default() })
    }

    /// Where each key and its value start.
    pub fn members(&self) -> &[(usize, usize)] {
        &self.keys.members
    }

    /// Where the last value under `key` starts.
    #[inline]
    pub fn get(&self, document: &Document<'_>, key: &str) -> Option<usize> {
        self.keys.get(document, key)
    }

    /// As [`Document::member`], for a value at `at` within this object.
    pub fn inner_member(&self, document: &Document<'_>, at: usize, key: &str) -> Json<Option<usize>> {
        let mut inner = self.inner.borrow_mut();
        let keys = inner.objects.entry(at);
        if keys.members.is_empty() {
            keys.fill(document, at)?;
        }
        Ok(keys.get(document, key))
    }

    /// The element at `index`, which counts from the end if negative, if the value at `at` is an array that long.
    pub fn inner_element(&self, document: &Document<'_>, at: usize, index: isize) -> Json<Option<usize>> {
        let Some(elements) = document.elements(at) else { return Ok(None) };
        let mut inner = self.inner.borrow_mut();
        let all = inner.arrays.entry(at);
        if all.is_empty() {
            *all = elements.collect()?;
        }
        Ok(nth(all, index))
    }
}

fn nth(elements: &[usize], index: isize) -> Option<usize> {
    let index = if index < 0 { elements.len().checked_add_signed(index)? } else { index as usize };
    elements.get(index).copied()
}

/// The container that a union is choosing a member for. Each member asks about the same one.
#[derive(Default)]
pub(super) struct LastIndexed {
    /// Where the object starts whose keys these are.
    object: Option<usize>,
    keys: KeyIndex,
    /// Where an array starts, and its length.
    array: Option<(usize, usize)>,
}

impl Document<'_> {
    /// As [`IndexedObject::inner_element`], for an array that is asked about once.
    pub fn element(&self, at: usize, index: isize) -> Json<Option<usize>> {
        self.elements(at).map_or(Ok(None), |elements| Ok(nth(&elements.collect()?, index)))
    }

    /// As [`Self::member`], for an object that is likely to be asked about again.
    pub fn indexed_member(&self, at: usize, wanted: &str) -> Json<Option<usize>> {
        let mut last = self.last_indexed.borrow_mut();
        let last = last.get_or_insert_default();
        if last.object != Some(at) {
            last.object = None;
            last.keys.fill(self, at)?;
            last.object = Some(at);
        }
        Ok(last.keys.get(self, wanted))
    }

    /// As [`Self::count_elements`], for an array that is likely to be asked about again.
    pub fn indexed_length(&self, at: usize) -> Option<usize> {
        let mut last = self.last_indexed.borrow_mut();
        let last = last.get_or_insert_default();
        if last.array.is_none_or(|(start, _)| start != at) {
            last.array = Some((at, self.count_elements(at)?));
        }
        last.array.map(|(_, length)| length)
    }
}
