//! From the keys of a JSON object to fields. Documents mostly repeat one order, so the next key is guessed.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use ahash::AHashMap;

use super::super::prelude::*;
use super::{Field, Mode};
use crate::cpython::strings::same_bytes;
use crate::input::json::{Document, Json};

const HEAD: usize = size_of::<u128>();

pub struct JsonKey {
    /// The first bytes of the key and its closing quote, and which of them count.
    head: u128,
    mask: u128,
    /// What follows the head, up to and with the quote.
    tail: Box<[u8]>,
    /// The number of bytes from the opening quote to past the closing one.
    pub span: usize,
    pub field: usize,
    /// Which of the field's paths this is.
    pub path: usize,
    /// True if the field has no other key.
    pub is_only_key: bool,
    /// The key that came after this one last time.
    next: AtomicU32,
}

impl JsonKey {
    fn new(text: &str, (field, path): (usize, usize), next: usize) -> Self {
        let quoted = [text.as_bytes(), b"\""].concat();
        let (head, tail) = quoted.split_at(quoted.len().min(HEAD));
        let (mut bytes, mut mask) = ([0; HEAD], [0; HEAD]);
        bytes[..head.len()].copy_from_slice(head);
        mask[..head.len()].fill(0xff);
        // A key that needs escapes must never match by its bytes. Any text under a mask of 0 gives 0, and so never 1.
        let is_plain = !text.bytes().any(|byte| byte < b' ' || byte == b'"' || byte == b'\\');
        let (head, mask) = if is_plain { (u128::from_le_bytes(bytes), u128::from_le_bytes(mask)) } else { (1, 0) };
        Self {
            head,
            mask,
            tail: tail.into(),
            span: text.len() + 2,
            field,
            path,
            is_only_key: false,
            next: AtomicU32::new(next as u32),
        }
    }

    fn spells(&self, text: &str) -> bool {
        self.mask != 0
            && self.span == text.len() + 2
            && self.head.to_le_bytes().get(..text.len()).is_some_and(|head| same_bytes(head, text.as_bytes()))
    }

    /// Whether this key is written, with no escape, from the quote at `at`.
    #[inline(always)]
    pub fn is_at(&self, bytes: &[u8], at: usize) -> bool {
        let Some((head, rest)) = bytes.get(at + 1..).and_then(<[u8]>::split_first_chunk) else { return false };
        u128::from_le_bytes(*head) & self.mask == self.head && (self.tail.is_empty() || rest.starts_with(&self.tail))
    }
}

pub struct JsonKeys {
    keys: Box<[JsonKey]>,
    indexes: AHashMap<Box<str>, u32>,
    /// A bit for each length that some key has, modulo 64, which spares most unknown keys the hashing.
    lengths: u64,
    first: AtomicU32,
}

/// Where the key that is expected next is noted.
pub type Guess<'k> = &'k AtomicU32;

impl JsonKeys {
    /// `None` unless every path is a single key that leads to one field.
    pub fn new(py: Python<'_>, fields: &[Field], mode: Mode) -> Option<Self> {
        if !crate::fast_paths::are_enabled() {
            return None;
        }
        let mut keys = Vec::<JsonKey>::new();
        let mut indexes = AHashMap::new();
        let mut lengths = 0u64;
        for (index, field) in fields.iter().enumerate().filter(|(_, field)| field.init) {
            let start = keys.len();
            for (position, path) in field.paths(mode).enumerate() {
                let text = path.first.bind(py).to_str().ok().filter(|_| path.rest.is_empty())?;
                match indexes.get(text) {
                    Some(&known) if keys[known as usize].field == index => continue,
                    Some(_) => return None,
                    None => indexes.insert(text.into(), keys.len() as u32),
                };
                lengths |= 1 << (text.len() % 64);
                keys.push(JsonKey::new(text, (index, position), keys.len() + 1));
            }
            if let [only] = &mut keys[start..] {
                only.is_only_key = true;
            }
        }
        Some(Self { keys: keys.into(), indexes, lengths, first: AtomicU32::new(0) })
    }

    pub fn get(&self, text: &str) -> Option<&JsonKey> {
        self.keys.get(*self.indexes.get(text)? as usize)
    }

    #[inline(always)]
    pub fn first_guess(&self) -> Guess<'_> {
        &self.first
    }

    #[inline(always)]
    pub fn guessed(&self, guess: Guess<'_>) -> Option<&JsonKey> {
        self.keys.get(guess.load(Relaxed) as usize)
    }

    /// Reads the key at `at`, corrects the guess that missed it, and says where it ends.
    #[inline(never)]
    pub fn look_up(&self, document: &Document<'_>, at: usize, guess: Guess<'_>) -> Json<(Option<&JsonKey>, usize)> {
        Ok((document.with_string(at, |text| self.find(text, guess))?, document.end_of(at)?))
    }

    #[inline(always)]
    fn find(&self, text: &str, guess: Guess<'_>) -> Option<&JsonKey> {
        if self.lengths >> (text.len() % 64) & 1 == 0 {
            return None;
        }
        // Too near the document's end for the 16-byte comparison, or escaped.
        if let Some(key) = self.guessed(guess).filter(|key| key.spells(text)) {
            return Some(key);
        }
        let index = *self.indexes.get(text)?;
        guess.store(index, Relaxed);
        self.keys.get(index as usize)
    }

    #[inline(always)]
    pub fn guess_after(key: &JsonKey) -> Guess<'_> {
        &key.next
    }
}
