//! The fast path through the fields, for a plain dict or a JSON object and a call without options. At the first error,
//! missing field or forbidden key it hands its work to the general path in `walk`, so that no hook runs twice.

use super::document_order::{DocumentPass, UnknownKeys};
use super::walk::{RecordInput, Resume};
use super::{FEW_FIELDS, Family, Field, FieldSet, FieldSource, Filled};
use crate::cpython::containers::{DictItems, new_dict};
use crate::cpython::dicts::{self, KeyFilter};
use crate::cpython::fields_set::FieldMask;
use crate::cpython::strings::text;
use crate::schema::Extra;
use crate::validate::prelude::*;

/// A field that failed on the fast path.
pub struct FastPathError {
    pub index: usize,
    pub error: ValError,
    /// Whether it was the input's value that failed, and not the default.
    pub was_given: bool,
}

/// The default of a field that the input lacks. `Err(None)` means that the field is required.
#[inline(always)]
fn default_of<'a, 'py>(
    index: usize,
    field: &'a Field,
    state: &mut State<'a, 'py>,
) -> Result<Option<Bound<'py, PyAny>>, Option<FastPathError>> {
    if let Some(default) = &field.shared_default {
        return Ok(Some(default.bind(state.py).clone()));
    }
    match field.validator.inner.default_value(state) {
        Ok(None) if field.required => Err(None),
        Ok(default) => Ok(default),
        Err(error) => Err(Some(FastPathError { index, error, was_given: false })),
    }
}

/// What a walk over the fields of a dict found, besides the values.
#[derive(Default)]
struct DictPass {
    /// How many fields the dict gave.
    given: usize,
    by_second_key: FieldMask,
}

impl FieldSet {
    #[inline(never)]
    pub(super) fn validate_dict_fast<'a, 'py>(
        &'a self,
        whole: Input<'_, 'py>,
        dict: &Bound<'py, PyDict>,
        filled: &mut Filled<'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let mut pass = DictPass::default();
        let walked = if dict.len() * 2 < self.fields.len() {
            self.walk_sparse_dict(dict, filled, &mut pass, state)?
        } else {
            self.walk_dict::<false>(dict, filled, &mut pass, state)?
        };
        let is_complete = walked.is_ok();
        if is_complete {
            let ignores_keys =
                self.extra.is_none_or(|extra| extra == Extra::Ignore) && self.family != Family::Dataclass;
            if ignores_keys || self.has_distinct_keys && dict.len() == pass.given {
                if self.extra == Some(Extra::Allow) {
                    filled.extra = Some(new_dict(state.py)?);
                }
                state.count_fields(pass.given);
                return Ok(());
            }
            if matches!(self.unknown_keys, UnknownKeys::Kept) {
                filled.extra = self.plain_extras(dict, &filled.given, &pass.by_second_key, state)?;
                if filled.extra.is_some() {
                    state.count_fields(pass.given);
                    return Ok(());
                }
            }
        }
        let resume = Resume {
            fast_path_error: walked.err().flatten(),
            by_second_key: pass.by_second_key,
            is_complete,
            pass: None,
        };
        self.validate_fields_general(RecordInput::keyed(whole, &FieldSource::Dict(dict)), resume, filled, state)
    }

    /// The entries that no field took, if each has a plain string for its key. `None` leaves them to the general path.
    #[inline(never)]
    fn plain_extras<'py>(
        &self,
        dict: &Bound<'py, PyDict>,
        given: &FieldMask,
        by_second_key: &FieldMask,
        state: &State<'_, 'py>,
    ) -> ValResult<Option<Bound<'py, PyDict>>> {
        let key_of = |index: usize| self.fields[index].key_if(by_second_key.contains(index)).bind(state.py);
        let used = given.iter().fold(KeyFilter::EMPTY, |used, index| used.union(KeyFilter::of_key(key_of(index))));
        let keys = match (self.fields.len() > FEW_FIELDS).then(|| self.json_keys(state.py, self.default_mode)) {
            Some(None) => return Ok(None),
            keys => keys.flatten(),
        };
        let extras = new_dict(state.py)?;
        // The keys mostly come in the fields' order.
        let mut expected = given.iter().map(key_of).peekable();
        for entry in DictItems::new(dict) {
            let (key, value) = entry?;
            let Some((name, written)) = exact::<PyString>(&key).and_then(|name| Some((name, text(name).ok()?))) else {
                return Ok(None);
            };
            let is_key = |used: &Bound<'py, PyString>| used.is(name) || text(used).is_ok_and(|used| used == written);
            let is_used_key = || match keys {
                Some(keys) => {
                    keys.get(written).is_some_and(|key| given.contains(key.field) && is_key(key_of(key.field)))
                }
                None => given.iter().map(key_of).any(is_key),
            };
            if !(used.may_have(name) && (expected.next_if(|key| is_key(key)).is_some() || is_used_key())) {
                extras.set_item(name, state.object(Input::Python(&value))?)?;
            }
        }
        Ok(Some(extras))
    }

    #[inline(never)]
    fn walk_sparse_dict<'a, 'py>(
        &'a self,
        dict: &Bound<'py, PyDict>,
        filled: &mut Filled<'py>,
        pass: &mut DictPass,
        state: &mut State<'a, 'py>,
    ) -> PyResult<Result<(), Option<FastPathError>>> {
        self.walk_dict::<true>(dict, filled, pass, state)
    }

    /// Gives each field its value or its default, and fails as [`default_of`] does. If the dict has few of the fields,
    /// `IS_SPARSE` spares most of the others their look-up.
    #[inline(always)]
    fn walk_dict<'a, 'py, const IS_SPARSE: bool>(
        &'a self,
        dict: &Bound<'py, PyDict>,
        filled: &mut Filled<'py>,
        pass: &mut DictPass,
        state: &mut State<'a, 'py>,
    ) -> PyResult<Result<(), Option<FastPathError>>> {
        let (py, total) = (state.py, self.fields.len());
        let mut keys = if IS_SPARSE { KeyFilter::of(dict) } else { KeyFilter::ANY };
        let given = &mut filled.given;
        // The commoner case is the one that needs no counting.
        if !IS_SPARSE {
            given.fill(total);
            pass.given = total;
        }
        for (index, (field, slot)) in self.fields.iter().zip(filled.values.iter_mut()).enumerate() {
            let mut found = None;
            let may_be_given = !IS_SPARSE || keys.may_overlap(field.key_filter);
            if may_be_given {
                found = dicts::get(dict, field.key.bind(py))?;
                if let (None, Some(key)) = (&found, &field.second_key) {
                    found = by_second_key(dict, key.bind(py), index, &mut pass.by_second_key)?;
                }
            }
            let stop = match found {
                Some(value) => {
                    let result = if field.validator.passes(&value) {
                        Ok(value)
                    } else {
                        let result = field.validator.dispatch(Input::Python(&value), state);
                        // A hook may have added keys.
                        if IS_SPARSE && !field.validator.is_pure() {
                            keys = KeyFilter::of(dict);
                        }
                        result
                    };
                    match result {
                        Ok(value) => {
                            set_empty(slot, Some(value));
                            if IS_SPARSE {
                                given.insert(index);
                                pass.given += 1;
                            }
                            continue;
                        }
                        Err(error) => Some(FastPathError { index, error, was_given: true }),
                    }
                }
                None if may_be_given && field.has_other_keys => None,
                None => match default_of(index, field, state) {
                    Ok(default) => {
                        set_empty(slot, default);
                        if !IS_SPARSE {
                            given.remove(index);
                            pass.given -= 1;
                        } else if field.shared_default.is_none() && !field.validator.is_pure() {
                            keys = KeyFilter::of(dict);
                        }
                        continue;
                    }
                    Err(stop) => stop,
                },
            };
            (index..total).for_each(|index| given.remove(index));
            return Ok(Err(stop));
        }
        Ok(Ok(()))
    }

    #[inline(never)]
    pub(super) fn validate_json_fast<'a, 'py>(
        &'a self,
        at: usize,
        filled: &mut Filled<'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let source = FieldSource::Json(at);
        let input = RecordInput::keyed(Input::Json(at), &source);
        let mut pass = DocumentPass::default();
        let is_read = match self.json_keys(state.py, self.default_mode) {
            Some(keys) => self.read_in_document_order((at, keys), self.unknown_keys, filled, &mut pass, state)?,
            None => false,
        };
        if !is_read {
            return self.validate_fields_general(input, Resume::default(), filled, state);
        }
        let mut fast_path_error = None;
        let needs_extras = self.extra == Some(Extra::Allow) && filled.extra.is_none();
        if pass.deferred.is_empty() && pass.unknown.is_empty() {
            let defaults = if pass.done < self.fields.len() { self.fill_defaults(filled, state) } else { Ok(()) };
            match defaults {
                Ok(()) => {
                    if needs_extras {
                        filled.extra = Some(new_dict(state.py)?);
                    }
                    state.count_fields(pass.done);
                    return Ok(());
                }
                Err(stop) => fast_path_error = stop,
            }
        }
        let resume = Resume { fast_path_error, pass: Some(&mut pass), ..Resume::default() };
        self.validate_fields_general(input, resume, filled, state)
    }

    /// Gives each field without a value its default. It fails as [`default_of`] does.
    #[inline(always)]
    fn fill_defaults<'a, 'py>(
        &'a self,
        filled: &mut Filled<'py>,
        state: &mut State<'a, 'py>,
    ) -> Result<(), Option<FastPathError>> {
        for (index, (field, slot)) in self.fields.iter().zip(filled.values.iter_mut()).enumerate() {
            if slot.is_none() {
                set_empty(slot, default_of(index, field, state)?);
            }
        }
        Ok(())
    }
}

/// The value under a field's second key. If there is one, the field at `index` is noted in `fields`.
#[inline(never)]
fn by_second_key<'py>(
    dict: &Bound<'py, PyDict>,
    key: &Bound<'py, PyString>,
    index: usize,
    fields: &mut FieldMask,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    Ok(dicts::get(dict, key)?.inspect(|_| fields.insert(index)))
}

/// Stores a value in a slot that is known to be empty, sparing the test of what it held.
#[inline(always)]
pub fn set_empty<T>(slot: &mut Option<T>, value: Option<T>) {
    debug_assert!(slot.is_none());
    std::mem::forget(std::mem::replace(slot, value));
}
