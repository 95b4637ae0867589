//! The inputs from which values are taken by key: dicts, other mappings, attributes and JSON objects.

use super::super::prelude::*;
use super::field::{PathItem, PathRef};
use super::record_classes::{is_known_record, note_record};
use super::{Entries, is_mapping, strings_item};
use crate::cpython::containers::DictItems;
use crate::cpython::dicts;
use crate::cpython::strings::text;
use crate::errors::ignore_ordinary;
use crate::input::json::IndexedObject;
use crate::validate::error_collector::unreadable;
use crate::values::{ArgsKwargs, undefined};

pub enum FieldSource<'i, 'py> {
    Empty,
    Dict(&'i Bound<'py, PyDict>),
    Strings(&'i Bound<'py, PyDict>),
    Mapping(&'i Bound<'py, PyAny>),
    /// An object, and a dict that is looked in first.
    Attributes(&'i Bound<'py, PyAny>, Option<&'i Bound<'py, PyDict>>),
    /// An object that is scanned for each key.
    Json(usize),
    Indexed(&'i IndexedObject),
}

/// The values of the standard library's own types are not records, whatever attributes they have.
fn has_fields(object: &Bound<'_, PyAny>) -> bool {
    let module = object.get_type().getattr(intern!(object.py(), "__module__"));
    let name = module.as_ref().ok().and_then(instance::<PyString>).and_then(|name| name.to_str().ok());
    name.is_some_and(|name| !matches!(name, "builtins" | "datetime" | "collections"))
}

impl<'i, 'py> FieldSource<'i, 'py> {
    #[inline(always)]
    pub fn open(
        input: Input<'i, 'py>,
        strict: bool,
        from_attributes: bool,
        state: &mut State<'_, 'py>,
    ) -> PyResult<Option<Self>> {
        Ok(match input {
            Input::Python(object) => match exact::<PyDict>(object) {
                Some(dict) => Some(Self::Dict(dict)),
                None => Self::open_object(object, strict, from_attributes, state)?,
            },
            Input::Json(at) => (state.document.peek(at) == b'{').then_some(Self::Json(at)),
            Input::Strings(object) => instance::<PyDict>(object).map(Self::Strings),
            Input::Key(_) => None,
        })
    }

    #[inline(never)]
    fn open_object(
        object: &'i Bound<'py, PyAny>,
        strict: bool,
        from_attributes: bool,
        state: &mut State<'_, 'py>,
    ) -> PyResult<Option<Self>> {
        Ok(if let Some(dict) = instance::<PyDict>(object) {
            Some(if from_attributes { Self::Dict(dict) } else { Self::Mapping(object) })
        } else if from_attributes && is_known_record(object) {
            Some(Self::Attributes(object, None))
        } else if !strict && is_mapping(object, state)? {
            Some(Self::Mapping(object))
        } else {
            let source = from_attributes.then(|| Self::attributes(object)).flatten();
            if !strict && matches!(source, Some(Self::Attributes(_, None))) {
                note_record(object);
            }
            source
        })
    }

    fn attributes(object: &'i Bound<'py, PyAny>) -> Option<Self> {
        if has_fields(object) {
            return Some(Self::Attributes(object, None));
        }
        let [object, overrides] = instance::<PyTuple>(object)?.as_slice() else { return None };
        let overrides = instance::<PyDict>(overrides)?;
        has_fields(object).then_some(Self::Attributes(object, Some(overrides)))
    }

    pub fn keywords(py: Python<'py>, call: &'i ArgsKwargs) -> Self {
        call.kwargs.as_ref().map_or(Self::Empty, |keywords| Self::Dict(keywords.bind(py)))
    }

    /// The value at the end of a path.
    #[inline(always)]
    pub fn follow(&self, path: PathRef<'_>, state: &mut State<'_, 'py>) -> ValResult<Option<Item<'py>>> {
        match self {
            Self::Dict(dict) if path.rest.is_empty() => {
                Ok(dicts::get(dict, path.first.bind(state.py))?.map(Item::Python))
            }
            Self::Attributes(object, None) if path.rest.is_empty() => match object.getattr_opt(path.first) {
                Ok(value) => Ok(value.map(Item::Python)),
                Err(error) => Err(unreadable(ErrorType::GetAttributeError, error, object, state)),
            },
            _ => self.follow_any(path, state),
        }
    }

    #[inline(never)]
    fn follow_any(&self, path: PathRef<'_>, state: &mut State<'_, 'py>) -> ValResult<Option<Item<'py>>> {
        let key = path.first.bind(state.py);
        let by_items = |first: Option<_>| {
            path.rest.iter().try_fold(first, |object, step| object.map_or(Ok(None), |object| item_of(&object, step)))
        };
        Ok(match self {
            Self::Empty => None,
            Self::Dict(dict) => by_items(dict.get_item(key)?)?.map(Item::Python),
            Self::Strings(dict) => by_items(dict.get_item(key)?)?.map(strings_item).transpose()?,
            Self::Mapping(mapping) => {
                let value = mapping.call_method1(intern!(state.py, "get"), (key, undefined(state.py)))?;
                by_items(Some(value).filter(|value| !value.is(undefined(state.py))))?.map(Item::Python)
            }
            Self::Attributes(object, overrides) => {
                let overridden = overrides.map(|dict| dict.get_item(key)).transpose()?.flatten();
                match by_items(overridden)? {
                    Some(value) => Some(value),
                    None => by_attributes(object, path)
                        .map_err(|error| unreadable(ErrorType::GetAttributeError, error, object, state))?,
                }
                .map(Item::Python)
            }
            Self::Json(at) => in_document(state.document.member(*at, text(key)?)?, path.rest, None, state)?,
            Self::Indexed(object) => {
                in_document(object.get(state.document, text(key)?), path.rest, Some(object), state)?
            }
        })
    }

    pub fn entries<'a: 'i>(&self, state: &mut State<'a, 'py>) -> ValResult<Entries<'i, 'py>> {
        Ok(match *self {
            Self::Dict(dict) => Entries::Dict(DictItems::new(dict)),
            Self::Strings(dict) => Entries::Strings(DictItems::new(dict)),
            Self::Mapping(mapping) => Entries::of_mapping(mapping, state)?,
            Self::Json(at) => state.document.members(at).map_or(Entries::Listed([].iter()), Entries::Json),
            Self::Indexed(object) => Entries::Listed(object.members().iter()),
            Self::Empty | Self::Attributes(..) => Entries::Listed([].iter()),
        })
    }

    /// The key whose value a partial input may have cut short.
    #[cold]
    pub fn last_key<'a: 'i>(&self, state: &mut State<'a, 'py>) -> ValResult<Option<Bound<'py, PyAny>>> {
        Ok(match *self {
            Self::Dict(dict) | Self::Strings(dict) => dict.keys().iter().next_back(),
            Self::Mapping(mapping) => {
                let keys = mapping.call_method0(intern!(state.py, "keys")).and_then(|keys| keys.try_iter());
                ignore_ordinary(state.py, keys.and_then(|mut keys| keys.try_fold(None, |_, key| key.map(Some))))?
                    .flatten()
            }
            _ => {
                let (mut entries, mut last) = (self.entries(state)?, None);
                while let Some((key, _)) = entries.next(state)? {
                    last = Some(key);
                }
                last.map(|key| state.object(key.input())).transpose()?
            }
        })
    }

    /// Runs `work` on the source, with a JSON object's keys read once for all the look-ups to come.
    pub fn indexed<'a, T>(
        &self,
        state: &mut State<'a, 'py>,
        work: impl FnOnce(&FieldSource<'_, 'py>, &mut State<'a, 'py>) -> ValResult<T>,
    ) -> ValResult<T> {
        let document = state.document;
        let Self::Json(at) = self else { return work(self, state) };
        let object = IndexedObject::new(document, *at)?;
        document.revisiting(|| work(&FieldSource::Indexed(&object), state))
    }
}

/// Follows the `rest` of a path from the value at `first`, which is in the `indexed` object if there is one.
#[inline]
fn in_document<'py>(
    first: Option<usize>,
    rest: &[PathItem],
    indexed: Option<&IndexedObject>,
    state: &State<'_, 'py>,
) -> ValResult<Option<Item<'py>>> {
    let (document, mut found) = (state.document, first);
    for step in rest {
        let Some(at) = found else { break };
        found = match (step, indexed) {
            (PathItem::Key(key), None) => document.member(at, text(key.bind(state.py))?)?,
            (PathItem::Key(key), Some(object)) => object.inner_member(document, at, text(key.bind(state.py))?)?,
            (PathItem::Index(index), None) => document.element(at, *index)?,
            (PathItem::Index(index), Some(object)) => object.inner_element(document, at, *index)?,
        };
    }
    Ok(found.map(Item::Json))
}

fn item_of<'py>(object: &Bound<'py, PyAny>, step: &PathItem) -> PyResult<Option<Bound<'py, PyAny>>> {
    match step {
        _ if instance::<PyString>(object).is_some() => Ok(None),
        PathItem::Key(key) => ignore_ordinary(object.py(), object.get_item(key)),
        PathItem::Index(index) => ignore_ordinary(object.py(), object.get_item(index)),
    }
}

fn by_attributes<'py>(object: &Bound<'py, PyAny>, path: PathRef<'_>) -> PyResult<Option<Bound<'py, PyAny>>> {
    let attribute = |object: &Bound<'py, PyAny>, name: &Py<PyString>| object.getattr_opt(name);
    path.rest.iter().try_fold(attribute(object, path.first)?, |found, step| match (found, step) {
        (None, _) => Ok(None),
        (Some(object), PathItem::Key(name)) if instance::<PyDict>(&object).is_none() => attribute(&object, name),
        (Some(object), step) => item_of(&object, step),
    })
}
