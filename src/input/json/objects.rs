//! Plain Python objects for parts of a document: for `from_json`, for `any`, for hooks, and as the inputs of errors.

use std::cell::RefCell;

use ahash::AHashMap;
use jiter::StringCacheMode;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyString};

use super::recent_keys::{Key, RecentKeys};
use super::{Document, Elements, Malformed, Members, starts_number};
use crate::cpython::containers::{Items, Slots, new_dict, new_list, push_item};
use crate::cpython::objects::{new_float, new_int};
use crate::cpython::stack::StackLimit;
use crate::cpython::strings::{cached_str, new_str, same_bytes};
use crate::errors::{LineError, ValResult};
use crate::input::digits::Digits;
use crate::input::{Value, int};

/// A container's first values are made without [`RecentKeys`], which pay only in a longer one.
const FIRST_VALUES: usize = 4;

#[derive(Clone, Copy)]
pub struct ObjectBuilder<'a, 'py> {
    pub py: Python<'py>,
    pub document: &'a Document<'a>,
    pub cache: StringCacheMode,
    pub stack: StackLimit,
    /// If set, it gets each float that may have lost digits.
    pub long_floats: Option<&'a LongFloats>,
    /// If set, these are used instead of being made again.
    pub made: Option<&'a Made<'py>>,
}

/// Floats in the document's order, each with the offset at which it starts.
pub type LongFloats = RefCell<Vec<(Py<PyAny>, usize)>>;

type Built<'py> = ValResult<Bound<'py, PyAny>>;

/// Objects that were made already, by their offsets.
type Made<'py> = AHashMap<usize, Bound<'py, PyAny>>;

/// A container that is being filled, and the rest of its text.
enum Unfinished<'d, 'py> {
    List(Elements<'d, 'd>, Bound<'py, PyAny>),
    Dict(Members<'d, 'd>, Bound<'py, PyAny>),
}

impl<'py> Unfinished<'_, 'py> {
    fn object(&self) -> &Bound<'py, PyAny> {
        let (Self::List(_, object) | Self::Dict(_, object)) = self;
        object
    }
}

impl<'a, 'py> ObjectBuilder<'a, 'py> {
    pub fn new(py: Python<'py>, document: &'a Document<'a>, cache: StringCacheMode) -> Self {
        Self { py, document, cache, stack: StackLimit::current(), long_floats: None, made: None }
    }

    #[inline(always)]
    pub fn new_string(&self, text: &str) -> PyResult<Bound<'py, PyString>> {
        if matches!(self.cache, StringCacheMode::All) { cached_str(self.py, text) } else { new_str(self.py, text) }
    }

    #[inline(always)]
    pub fn string(&self, at: usize) -> ValResult<Bound<'py, PyString>> {
        Ok(self.document.with_string(at, |text| self.new_string(text))??)
    }

    #[inline]
    pub fn key(&self, at: usize) -> ValResult<Bound<'py, PyString>> {
        let make = if matches!(self.cache, StringCacheMode::None) { new_str } else { cached_str };
        Ok(self.document.with_string(at, |text| make(self.py, text))??)
    }

    pub fn whole_document(&self) -> Built<'py> {
        let object = self.object(self.document.root())?;
        self.document.finish()?;
        Ok(object)
    }

    #[inline(never)]
    pub fn object(&self, at: usize) -> Built<'py> {
        self.value(at, None)
    }

    #[inline(always)]
    fn value(&self, at: usize, recent: Option<&mut RecentKeys<'a, 'py>>) -> Built<'py> {
        let (py, document) = (self.py, self.document);
        if let Some(object) = self.made.and_then(|made| made.get(&at)) {
            return Ok(object.clone());
        }
        let first = document.peek(at);
        if !starts_number(first) {
            return match first {
                b'"' => Ok(self.string(at)?.into_any()),
                b'[' | b'{' if self.stack.is_reached() => self.container_without_recursion(at),
                b'[' => self.list(at, recent),
                b'{' => self.dict(at, recent),
                _ => self.other_scalar(at),
            };
        }
        if !document.has_early_point(at)
            && let Some(int) = document.short_int(at)
        {
            return Ok(new_int(py, int)?);
        } else if let Some(float) = document.plain_float(at) {
            return self.float(float, at);
        }
        self.other_scalar(at)
    }

    #[inline(never)]
    fn other_scalar(&self, at: usize) -> Built<'py> {
        let py = self.py;
        match self.document.value(at)? {
            Value::Null => Ok(py.None().into_bound(py)),
            Value::False => Ok(PyBool::new(py, false).to_owned().into_any()),
            Value::True => Ok(PyBool::new(py, true).to_owned().into_any()),
            Value::Int(value) => Ok(new_int(py, value)?),
            Value::Float(value, _) => self.float(value, at),
            Value::BigInt(written) => Ok(int::from_big_numeral(py, written).map_err(|_| Malformed)?.into_object(py)?),
            _ => Err(Malformed.into()),
        }
    }

    #[inline(always)]
    fn float(&self, value: f64, at: usize) -> Built<'py> {
        let float = new_float(self.py, value)?;
        if let Some(long_floats) = self.long_floats
            && Digits::may_be_lost_in(value, self.document.end_of(at)? - at)
        {
            long_floats.borrow_mut().push((float.clone().unbind(), at));
        }
        Ok(float)
    }

    /// Whether the values of a container that has `count` already should share [`RecentKeys`].
    #[inline(always)]
    fn shares_keys_after(&self, count: usize) -> bool {
        count >= FIRST_VALUES && !matches!(self.cache, StringCacheMode::None)
    }

    #[inline(never)]
    fn list(&self, at: usize, mut recent: Option<&mut RecentKeys<'a, 'py>>) -> Built<'py> {
        let mut elements = self.document.elements(at).ok_or(Malformed)?;
        let (mut items, mut own) = (Items::new(), None);
        while let Some(at) = elements.next()? {
            let recent = match recent.as_deref_mut() {
                None if matches!(self.document.peek(at), b'[' | b'{') && self.shares_keys_after(items.len()) => {
                    Some(own.get_or_insert_default())
                }
                shared => shared,
            };
            push_item(&mut items, self.value(at, recent)?)?;
        }
        Ok(new_list(self.py, &mut items)?)
    }

    #[inline(always)]
    fn dict(&self, at: usize, recent: Option<&mut RecentKeys<'a, 'py>>) -> Built<'py> {
        let mut members = self.document.members(at).ok_or(Malformed)?;
        let first_key = members.next_key()?;
        match recent.filter(|recent| recent.is_useful()) {
            Some(recent) => self.dict_like_recent(first_key, &mut members, recent),
            None => self.insert_members(new_dict(self.py)?, first_key, &mut members),
        }
    }

    /// Adds the member whose key is at `next_key`, and all that follow it.
    #[inline(never)]
    fn insert_members(
        &self,
        dict: Bound<'py, PyDict>,
        mut next_key: Option<usize>,
        members: &mut Members<'a, 'a>,
    ) -> Built<'py> {
        let (mut containers, mut own) = (0, None);
        while let Some(key_at) = next_key {
            let key = self.key(key_at)?;
            let at = members.value_after(self.document.end_of(key_at)?)?;
            let mut recent = None;
            if matches!(self.document.peek(at), b'[' | b'{') {
                recent = self.shares_keys_after(containers).then(|| own.get_or_insert_default());
                containers += 1;
            }
            dict.set_item(key, self.value(at, recent)?)?;
            next_key = members.next_key()?;
        }
        Ok(dict.into_any())
    }

    #[inline(never)]
    fn dict_like_recent(
        &self,
        mut next_key: Option<usize>,
        members: &mut Members<'a, 'a>,
        recent: &mut RecentKeys<'a, 'py>,
    ) -> Built<'py> {
        let (bytes, mut values) = (self.document.bytes(), Slots::new());
        while let Some(key_at) = next_key {
            let position = values.len();
            let is_here = |key: &Key<'_, '_>| {
                bytes.get(key_at..key_at + key.written.len()).is_some_and(|found| same_bytes(found, key.written))
            };
            if !recent.keys.get(position).is_some_and(is_here) {
                if position == RecentKeys::MOST_KEYS {
                    let start = recent.dict(self.py, &mut values)?;
                    recent.give_up();
                    return self.insert_members(start, next_key, members);
                }
                self.remember_key(key_at, position, recent)?;
            }
            let key = &mut recent.keys[position];
            let at = members.value_after(key_at + key.written.len())?;
            values.push(Some(self.value(at, Some(&mut key.inner))?));
            next_key = members.next_key()?;
        }
        if values.len() < recent.keys.len() {
            recent.forget_from(values.len());
        }
        Ok(recent.dict(self.py, &mut values)?.into_any())
    }

    #[inline(never)]
    fn remember_key(&self, at: usize, position: usize, recent: &mut RecentKeys<'a, 'py>) -> ValResult<()> {
        let name = self.key(at)?;
        let written = self.document.source_of(at)?.as_bytes();
        recent.forget_from(position);
        recent.keys.push(Key { written, name, inner: RecentKeys::default() });
        Ok(())
    }

    #[cold]
    fn container_without_recursion(&self, at: usize) -> Built<'py> {
        let open = |at: usize| -> ValResult<_> {
            Ok(match self.document.elements(at) {
                Some(elements) => Unfinished::List(elements, new_list(self.py, &mut Items::new())?),
                None => Unfinished::Dict(self.document.members(at).ok_or(Malformed)?, new_dict(self.py)?.into_any()),
            })
        };
        let mut unfinished = vec![open(at)?];
        let whole = unfinished[0].object().clone();
        while let Some(innermost) = unfinished.last_mut() {
            let next = match innermost {
                Unfinished::List(elements, _) => elements.next()?.map(|at| (None, at)),
                Unfinished::Dict(members, _) => members.next()?.map(|(key, at)| (Some(key), at)),
            };
            let Some((key, at)) = next else {
                unfinished.pop();
                continue;
            };
            let is_new =
                matches!(self.document.peek(at), b'[' | b'{') && self.made.is_none_or(|made| !made.contains_key(&at));
            let inner = is_new.then(|| open(at)).transpose()?;
            let value = inner.as_ref().map_or_else(|| self.object(at), |inner| Ok(inner.object().clone()))?;
            match key {
                Some(key) => innermost.object().set_item(self.key(key)?, value)?,
                None => innermost.object().cast::<PyList>().map_err(PyErr::from)?.append(value)?,
            }
            unfinished.extend(inner);
        }
        Ok(whole)
    }

    /// Gives each error that knows only where its input is that input. Errors about one value share one object,
    /// and so does a value with those that contain it, so together they are never larger than the document.
    #[cold]
    pub fn fill_in(&self, lines: &mut [LineError]) -> ValResult<()> {
        let mut offsets: Vec<_> =
            lines.iter().filter(|line| line.input.is_none()).map(|line| line.origin.offset).collect();
        offsets.dedup();
        offsets.sort_unstable();
        let mut made = Made::new();
        // Backwards, since a value starts after those that contain it.
        for &at in offsets.iter().rev() {
            let object = ObjectBuilder { made: Some(&made).filter(|made| !made.is_empty()), ..*self }.object(at)?;
            made.insert(at, object);
        }
        for line in lines.iter_mut().filter(|line| line.input.is_none()) {
            line.input = made.get(&line.origin.offset).map(|object| object.clone().unbind());
        }
        Ok(())
    }
}
