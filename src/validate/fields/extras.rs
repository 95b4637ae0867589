//! The keys of an input that belong to no field.

use ahash::{AHashMap, AHashSet};
use jiter::PartialMode;
use pyo3::exceptions::PyTypeError;
use smallvec::SmallVec;

use super::super::prelude::*;
use super::walk::Walk;
use super::{Entries, Family, FieldSet, FieldSource, key_location};
use crate::cpython::containers::new_dict;
use crate::cpython::strings::{same_bytes, text};
use crate::input::text::unicode;
use crate::schema::Extra;
use crate::validate::error_collector::is_invalid;
use crate::values::undefined;

/// Up to so many keys, comparing with each is quicker than hashing.
const FEW: usize = 12;

/// The keys that fields took their values from.
#[derive(Default)]
pub struct UsedKeys<'a>(SmallVec<[&'a Py<PyString>; 16]>);

impl<'a> UsedKeys<'a> {
    #[inline(always)]
    pub fn push(&mut self, key: &'a Py<PyString>) {
        self.0.push(key);
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether each key of a string mapping was used. pydantic-core then does not look at the values for
    /// arguments again, so they need not be strings.
    pub fn exhaust(&self, source: &FieldSource<'_, '_>) -> bool {
        matches!(source, FieldSource::Strings(dict) if self.0.iter().map(|key| key.as_ptr()).collect::<AHashSet<_>>().len() == dict.len())
    }

    /// The entries whose keys are strings that were not used. Any other key is an error.
    pub fn leftovers<'s, 'py>(
        &self,
        mut entries: Entries<'_, 'py>,
        errors: &mut ErrorCollector,
        state: &mut State<'s, 'py>,
        mut take: impl FnMut(Leftover<'py>, &mut ErrorCollector, &mut State<'s, 'py>) -> ValResult<()>,
    ) -> ValResult<()> {
        let py = state.py;
        let used = self.0.iter().map(|key| text(key.bind(py))).collect::<PyResult<SmallVec<[_; FEW]>>>()?;
        let (mut hashed, mut expected) = (None, used.iter().peekable());
        let mut is_used = |name: &str| {
            let is_name = |key: &&&str| same_bytes(key.as_bytes(), name.as_bytes());
            // The keys mostly come in the order in which they were used.
            expected.next_if(is_name).is_some()
                || match used.len() {
                    ..=FEW => used.iter().any(|key| is_name(&key)),
                    _ => hashed.get_or_insert_with(|| used.iter().copied().collect::<AHashSet<_>>()).contains(name),
                }
        };
        while let Some((key, value)) = entries.next(state)? {
            // A used key of a JSON object is not made into a string.
            let is_json = match key {
                Item::Key(at) if !used.is_empty() && state.document.with_string(at, &mut is_used)? => continue,
                _ => matches!(key, Item::Key(_)),
            };
            match text_key(key.input(), state)? {
                Some(name) if !is_json && is_used(text(&name)?) => {}
                Some(name) => take(Leftover { name, key, value }, errors, state)?,
                None => errors.add_at(
                    state.invalid(ErrorType::InvalidKey, key.input()),
                    key_location(key.input(), state)?,
                    state,
                )?,
            }
        }
        Ok(())
    }
}

/// A key, if it is a string.
fn text_key<'py>(key: Input<'_, 'py>, state: &State<'_, 'py>) -> ValResult<Option<Bound<'py, PyString>>> {
    let Ok(name) = state.object(key)?.cast_into::<PyString>() else { return Ok(None) };
    let text = unicode(&name).map_err(|coercion_error| state.refuse(coercion_error, key))?;
    Ok(Some(if name.is_exact_instance_of::<PyString>() { name.clone() } else { PyString::new(state.py, text) }))
}

impl FieldSet {
    #[inline(never)]
    pub(super) fn take_extras<'a, 'py>(
        &'a self,
        entries: Entries<'_, 'py>,
        used: &UsedKeys<'_>,
        walk: &mut Walk<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let (behavior, last_key) = (walk.extra, &walk.last_key);
        let output = match walk.filled.extra.take() {
            None => (behavior == Extra::Allow).then(|| new_dict(state.py)).transpose()?,
            started => started,
        };
        let distinct;
        let entries = match entries {
            Entries::Listed(members) if self.family == Family::Model && may_repeat(members.as_slice(), state)? => {
                distinct = last_of_each_key(members.as_slice(), state)?;
                let has_repeats = distinct.len() < members.len();
                if has_repeats && Departure::RepeatedKey.applies() {
                    Entries::Listed(distinct.iter())
                } else {
                    Entries::Listed(members)
                }
            }
            other => other,
        };
        used.leftovers(entries, &mut walk.errors, state, |leftover, errors, state| match (behavior, &output) {
            // It would take the place of that field's validated value.
            (_, Some(_))
                if self.family != Family::Model
                    && self.is_field(&leftover)
                    && Departure::ExtraNamedLikeField.applies() =>
            {
                Ok(())
            }
            (_, Some(output)) => {
                let is_last = |(last, _): &&(Bound<'py, PyAny>, _)| {
                    instance::<PyString>(last).is_some_and(|last| last.to_str().ok() == leftover.name.to_str().ok())
                };
                // The next member of a union starts in this mode, which an extra that is not validated leaves alone.
                if self.extras.as_ref().is_some_and(|extras| extras.values.is_some()) {
                    state.partial = last_key.as_ref().filter(is_last).map_or(PartialMode::Off, |(_, partial)| *partial);
                }
                self.keep_extra(leftover, output, errors, state)
            }
            (Extra::Forbid, _) => {
                let code = if self.family == Family::Dataclass {
                    ErrorType::UnexpectedKeywordArgument
                } else {
                    ErrorType::ExtraForbidden
                };
                errors.add_at(state.invalid(code, leftover.value.input()), leftover.name, state)
            }
            _ => Ok(()),
        })?;
        walk.filled.extra = output;
        Ok(())
    }

    /// Whether a key that no field took is a field's name all the same. In a mapping, an undefined value reads as none.
    fn is_field(&self, Leftover { name, value, .. }: &Leftover<'_>) -> bool {
        let is_undefined = value.input().python().is_some_and(|value| value.is(undefined(name.py())));
        (self.has_aliases || self.family == Family::Dataclass || is_undefined) && self.position(name).is_some()
    }

    fn keep_extra<'a, 'py>(
        &'a self,
        Leftover { name, key, value }: Leftover<'py>,
        output: &Bound<'py, PyDict>,
        errors: &mut ErrorCollector,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let (keys, values) =
            self.extras.as_ref().map_or((None, None), |extras| (extras.keys.as_ref(), extras.values.as_ref()));
        let keys = keys.filter(|_| !matches!(key.input(), Input::Key(_)) || !self.takes_json_extras_first());
        let may_be_cut = state.partial.is_active();
        let new_key = match keys.map(|keys| keys.validate(key.input(), state)) {
            None => Some(name.clone().into_any()),
            Some(Ok(new_key)) if instance::<PyString>(&new_key).is_some() => Some(new_key),
            Some(Ok(new_key)) if self.quirks.has(Quirk::ExtraKeysMayBeAnyType) => Some(new_key),
            Some(Ok(other)) => {
                return Err(PyTypeError::new_err(format!(
                    "Extra keys must be strings, got `{}`",
                    other.get_type().qualname()?
                ))
                .into());
            }
            Some(Err(error)) if self.quirks.has(Quirk::InvalidExtraKeyHidesValue) => {
                return errors.add(error.with_location(&name), state);
            }
            Some(Err(error)) => errors.add(error.with_location(&name), state).map(|()| None)?,
        };
        let new_value = match values {
            Some(values) => values.validate(value.input(), state),
            None => state.object(value.input()),
        };
        match (new_key, new_value) {
            (Some(new_key), Ok(new_value)) => Ok(output.set_item(new_key, new_value)?),
            (None, Ok(_)) => Ok(()),
            (_, Err(error)) if may_be_cut && is_invalid(&error) => Ok(()),
            (_, Err(error)) => errors.add(error.with_location(name), state),
        }
    }
}

/// An entry that no field took.
pub struct Leftover<'py> {
    pub name: Bound<'py, PyString>,
    pub key: Item<'py>,
    pub value: Item<'py>,
}

fn may_repeat(members: &[(usize, usize)], state: &State<'_, '_>) -> ValResult<bool> {
    if !(2..=FEW).contains(&members.len()) {
        return Ok(members.len() > FEW);
    }
    let keys = members.iter().map(|&(key, _)| state.document.string(key)).collect::<Result<SmallVec<[_; FEW]>, _>>()?;
    Ok((1..keys.len()).any(|index| keys[..index].iter().any(|key| same_bytes(key.as_bytes(), keys[index].as_bytes()))))
}

/// Each key where it first stands, with its last value.
fn last_of_each_key(members: &[(usize, usize)], state: &State<'_, '_>) -> ValResult<Vec<(usize, usize)>> {
    let (mut distinct, mut positions) = (Vec::with_capacity(members.len()), AHashMap::with_capacity(members.len()));
    for &(key, value) in members {
        let position = *positions.entry(state.document.string(key)?).or_insert(distinct.len());
        match distinct.get_mut(position) {
            Some((_, earlier)) => *earlier = value,
            None => distinct.push((key, value)),
        }
    }
    Ok(distinct)
}
