//! One field, and the paths by which its value is looked for.

use super::super::prelude::*;
use super::FieldSource;
use crate::cpython::dicts::KeyFilter;
use crate::schema::{Naming, Passing};

pub enum PathItem {
    Key(Py<PyString>),
    Index(isize),
}

/// It holds only plain strings, which the collector need not know of.
pub struct Path {
    pub first: Py<PyString>,
    pub rest: Box<[PathItem]>,
}

#[derive(Clone, Copy)]
pub struct PathRef<'a> {
    pub first: &'a Py<PyString>,
    pub rest: &'a [PathItem],
}

/// Keyword arguments and attribute names are interned too, so that most comparisons end at the address.
fn interned(name: &Bound<'_, PyString>) -> PyResult<Py<PyString>> {
    crate::cpython::strings::interned(name).map(Bound::unbind)
}

impl Path {
    pub fn new(path: &schema::Path<'_>) -> PyResult<Self> {
        let item = |item: &schema::PathItem<'_>| match item {
            schema::PathItem::Key(key) => interned(key).map(PathItem::Key),
            schema::PathItem::Index(index) => Ok(PathItem::Index(*index)),
        };
        Ok(Self { first: interned(&path.first)?, rest: path.rest.iter().map(item).collect::<PyResult<_>>()? })
    }

    #[inline(always)]
    pub fn borrow(&self) -> PathRef<'_> {
        PathRef { first: &self.first, rest: &self.rest }
    }

    /// `'items'.0`
    pub fn describe(&self, py: Python<'_>) -> String {
        self.rest.iter().fold(format!("'{}'", self.first.bind(py)), |text, step| match step {
            PathItem::Key(key) => format!("{text}.'{}'", key.bind(py)),
            PathItem::Index(index) => format!("{text}.{index}"),
        })
    }
}

/// Which of its names a field goes by in one call.
#[derive(Clone, Copy, PartialEq)]
pub struct Mode {
    pub by_alias: bool,
    pub by_name: bool,
    pub loc_by_alias: bool,
}

impl Mode {
    pub fn by_default(Naming { by_alias, by_name, loc_by_alias }: Naming) -> Self {
        Self { by_alias: by_alias.unwrap_or(true), by_name: by_name.unwrap_or(false), loc_by_alias }
    }
}

pub struct Field {
    pub validator: Validator,
    pub name: Py<PyString>,
    /// The key that is tried first in a call without options, and the one after it, such as a name after its alias.
    pub key: Py<PyString>,
    pub second_key: Option<Py<PyString>>,
    /// Whether the value is also looked for in other ways than by those two keys.
    pub has_other_keys: bool,
    /// Tells of most dicts that have none of the field's keys that they do not.
    pub key_filter: KeyFilter,
    /// The default, if it is the same object for every input.
    pub shared_default: Option<Py<PyAny>>,
    pub aliases: Box<[Path]>,
    pub required: bool,
    pub frozen: bool,
    pub passing: Passing,
    pub init: bool,
    pub init_only: bool,
}

impl Field {
    /// Adds a field to `fields`. It is made in its place, which costs less than moving it there.
    #[inline(always)]
    pub fn add(fields: &mut Vec<Self>, validator: Validator, node: &schema::Field<'_>, mode: Mode) -> PyResult<()> {
        let schema::Field { required, frozen, passing, init, init_only, .. } = *node;
        let (py, name, index) = (node.name.py(), interned(&node.name)?, fields.len());
        let shared_default = match validator.inner.when_absent() {
            Absent::Shared(default) => Some(default.clone_ref(py)),
            _ => None,
        };
        fields.push(Self {
            validator,
            key: name.clone_ref(py),
            second_key: None,
            has_other_keys: false,
            key_filter: KeyFilter::of_key(name.bind(py)),
            shared_default,
            name,
            aliases: Box::default(),
            required,
            frozen,
            passing,
            init,
            init_only,
        });
        if node.validation_alias.is_empty() { Ok(()) } else { fields[index].set_aliases(node, mode) }
    }

    fn set_aliases(&mut self, node: &schema::Field<'_>, mode: Mode) -> PyResult<()> {
        let py = node.name.py();
        let mut aliases = Vec::with_capacity(node.validation_alias.len());
        for path in &node.validation_alias {
            aliases.push(Path::new(path)?);
        }
        self.aliases = aliases.into();
        self.key = self.first_path(mode).first.clone_ref(py);
        let others = || self.paths(mode).filter(|path| !path.first.is(&self.key) || !path.rest.is_empty());
        let second_key = others().next().filter(|path| path.rest.is_empty()).map(|path| path.first.clone_ref(py));
        let has_other_keys = others().count() > usize::from(second_key.is_some());
        let filters = self.paths(mode).map(|path| KeyFilter::of_key(path.first.bind(py)));
        self.key_filter = filters.fold(KeyFilter::EMPTY, KeyFilter::union);
        (self.second_key, self.has_other_keys) = (second_key, has_other_keys);
        Ok(())
    }

    #[inline(always)]
    pub fn key_if(&self, is_second: bool) -> &Py<PyString> {
        self.second_key.as_ref().filter(|_| is_second).unwrap_or(&self.key)
    }

    /// Whether an input that lacks the field is invalid.
    #[inline]
    pub fn must_be_given(&self) -> bool {
        self.required && matches!(self.validator.inner.when_absent(), Absent::NoDefault)
    }

    #[inline(always)]
    pub fn by_name(&self) -> PathRef<'_> {
        PathRef { first: &self.name, rest: &[] }
    }

    /// The path that is tried first.
    #[inline(always)]
    pub fn first_path(&self, mode: Mode) -> PathRef<'_> {
        self.aliases.first().filter(|_| mode.by_alias).map_or(self.by_name(), Path::borrow)
    }

    pub fn paths(&self, mode: Mode) -> impl Iterator<Item = PathRef<'_>> {
        let aliases = if mode.by_alias { &self.aliases[..] } else { &[] };
        aliases.iter().map(Path::borrow).chain((mode.by_name || aliases.is_empty()).then(|| self.by_name()))
    }

    #[inline(always)]
    pub fn find<'py>(
        &self,
        source: &FieldSource<'_, 'py>,
        mode: Mode,
        state: &mut State<'_, 'py>,
    ) -> ValResult<Option<(Item<'py>, PathRef<'_>)>> {
        let first = self.first_path(mode);
        match source.follow(first, state)? {
            Some(item) => Ok(Some((item, first))),
            None if self.aliases.is_empty() => Ok(None),
            None => self.find_further(source, mode, state),
        }
    }

    #[inline(never)]
    fn find_further<'py>(
        &self,
        source: &FieldSource<'_, 'py>,
        mode: Mode,
        state: &mut State<'_, 'py>,
    ) -> ValResult<Option<(Item<'py>, PathRef<'_>)>> {
        for path in self.paths(mode).skip(1) {
            if let Some(item) = source.follow(path, state)? {
                return Ok(Some((item, path)));
            }
        }
        Ok(None)
    }

    /// Puts an error under the path by which the value was found.
    #[cold]
    pub fn locate(&self, py: Python<'_>, mut error: ValError, path: PathRef<'_>, mode: Mode) -> ValError {
        let path = if mode.loc_by_alias { path } else { self.by_name() };
        for step in path.rest.iter().rev() {
            error = match step {
                PathItem::Key(key) => error.with_location(key.bind(py)),
                PathItem::Index(index) => error.with_location(*index as i64),
            };
        }
        error.with_location(path.first.bind(py))
    }

    #[cold]
    pub fn missing<'py>(
        &self,
        error_type: ErrorType,
        whole: Input<'_, 'py>,
        mode: Mode,
        state: &State<'_, 'py>,
    ) -> ValError {
        self.locate(state.py, state.invalid(error_type, whole), self.first_path(mode), mode)
    }

    #[inline(always)]
    pub fn default<'a, 'py>(&'a self, state: &mut State<'a, 'py>) -> ValResult<Option<Bound<'py, PyAny>>> {
        if let Some(default) = &self.shared_default {
            return Ok(Some(default.bind(state.py).clone()));
        }
        self.validator.inner.default_value(state).map_err(|error| error.with_location(self.name.bind(state.py)))
    }

    /// Runs `work` with this as the field that hooks are told of.
    #[inline(always)]
    pub fn named<'a, 'py, T>(&'a self, state: &mut State<'a, 'py>, work: impl FnOnce(&mut State<'a, 'py>) -> T) -> T {
        let outer = state.field_name.replace(&self.name);
        let result = work(state);
        state.field_name = outer;
        result
    }
}
