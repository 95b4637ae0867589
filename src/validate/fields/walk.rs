//! The general path through the fields of a model, a typed dict or a dataclass, in the schema's order.

use jiter::PartialMode;

use super::document_order::{DocumentPass, Stage, UnknownKeys};
use super::extras::UsedKeys;
use super::fast_path::FastPathError;
use super::{Entries, Family, Field, FieldSet, FieldSource, Filled, Mode, PathRef};
use crate::cpython::containers::{fill_with_none, new_dict};
use crate::cpython::dicts;
use crate::cpython::fields_set::FieldMask;
use crate::cpython::objects::reference_count;
use crate::schema::{Extra, Passing};
use crate::validate::error_collector::is_invalid;
use crate::validate::prelude::*;

/// The input for a whole set of fields.
#[derive(Clone, Copy)]
pub struct RecordInput<'i, 'py> {
    /// What errors about the record as a whole show as their input.
    pub whole: Input<'i, 'py>,
    /// Where keys are looked up: `whole` itself, or the keyword arguments in it.
    pub source: &'i FieldSource<'i, 'py>,
    pub positional: &'i [Bound<'py, PyAny>],
}

impl<'i, 'py> RecordInput<'i, 'py> {
    /// An input without positional arguments.
    #[inline(always)]
    pub fn keyed(whole: Input<'i, 'py>, source: &'i FieldSource<'i, 'py>) -> Self {
        Self { whole, source, positional: &[] }
    }
}

/// The part of the state that a set of fields replaces while its own fields are validated.
struct OuterScope<'a, 'py> {
    data: Option<Bound<'py, PyDict>>,
    field_name: Option<&'a Py<PyString>>,
    has_field_error: bool,
}

/// What the input has for one field.
enum FieldInput<'a, 'py> {
    Nothing,
    Keyed(Item<'py>, PathRef<'a>),
    /// The JSON value at this offset has been through the part of the validator that comes before its hooks.
    Started {
        value: Bound<'py, PyAny>,
        at: usize,
        path: PathRef<'a>,
    },
    Positional(Bound<'py, PyAny>),
    /// A failure that has its location.
    Failed(ValError),
    /// The same for a value that could not even be taken. As in pydantic-core, default factories go on after it.
    Unusable(ValError),
    /// The fast path already failed on the value at this path or, without a path, on the default.
    FailedOnFastPath(ValError, Option<PathRef<'a>>),
}

/// Where the fast path stopped. The values that it validated are in `Filled` already.
#[derive(Default)]
pub(super) struct Resume<'h, 'py> {
    pub fast_path_error: Option<FastPathError>,
    /// The fields that a dict gave under their second key.
    pub by_second_key: FieldMask,
    /// Whether every field is dealt with, and only the other keys are left.
    pub is_complete: bool,
    pub pass: Option<&'h mut DocumentPass<'py>>,
}

impl Resume<'_, '_> {
    /// The key under which the fast path found the field at `index`.
    fn key_of<'a>(&self, index: usize, field: &'a Field) -> &'a Py<PyString> {
        field.key_if(self.by_second_key.contains(index))
    }
}

/// One input on its way through the fields.
pub(super) struct Walk<'w, 'py> {
    pub whole: Input<'w, 'py>,
    pub mode: Mode,
    pub extra: Extra,
    pub filled: &'w mut Filled<'py>,
    pub errors: ErrorCollector,
    /// The key whose value may be cut short.
    pub last_key: Option<(Bound<'py, PyAny>, PartialMode)>,
    resume: Resume<'w, 'py>,
}

impl FieldSet {
    /// Validates every field and extra of the input.
    #[inline(always)]
    pub fn validate_fields<'a, 'py>(
        &'a self,
        input: RecordInput<'_, 'py>,
        filled: &mut Filled<'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        fill_with_none(&mut filled.values, self.fields.len());
        let is_fast =
            self.has_fast_path && state.has_no_field_options && !state.partial.is_active() && !self.reads_data();
        match *input.source {
            FieldSource::Dict(dict) if is_fast && input.positional.is_empty() => {
                self.validate_dict_fast(input.whole, dict, filled, state)
            }
            FieldSource::Json(at) if is_fast => self.validate_json_fast(at, filled, state),
            _ => self.validate_fields_general(input, Resume::default(), filled, state),
        }
    }

    #[inline(never)]
    pub(super) fn validate_fields_general<'a, 'w, 'py>(
        &'a self,
        RecordInput { whole, source, positional }: RecordInput<'w, 'py>,
        resume: Resume<'w, 'py>,
        filled: &'w mut Filled<'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let (mode, extra) = (self.mode(state)?, self.extra_behavior(state));
        let mut walk = Walk { whole, mode, extra, filled, errors: ErrorCollector::default(), last_key: None, resume };
        let result = if let Some(rules) = &self.rules {
            self.under_rules(rules, (source, &mut walk), state, |walk, state| {
                self.in_own_scope(source, positional, walk, state)
            })
        } else if state.partial.is_active() || self.reads_data() {
            self.in_own_scope(source, positional, &mut walk, state)
        } else {
            self.read(source, positional, &mut walk, state)
        };
        result.map_err(|error| walk.errors.abandon(error, state))?;
        if self.family == Family::Dataclass {
            self.count_uninitialized(walk.filled, state);
        }
        if !walk.errors.is_empty() && self.family != Family::Model {
            count_valid(walk.filled, state);
        }
        walk.errors.finish(state)?;
        state.count_fields(walk.filled.given.count());
        Ok(())
    }

    /// As in pydantic-core, the default of a field that no input can give counts as given.
    fn count_uninitialized(&self, filled: &Filled<'_>, state: &mut State<'_, '_>) {
        state.count_fields(
            self.fields.iter().zip(&filled.values).filter(|(field, value)| !field.init && value.is_some()).count(),
        );
    }

    #[inline(never)]
    fn in_own_scope<'a, 'py>(
        &'a self,
        source: &FieldSource<'_, 'py>,
        positional: &[Bound<'py, PyAny>],
        walk: &mut Walk<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        if state.partial.is_active() {
            walk.last_key = source.last_key(state)?.map(|key| (key, state.partial));
        }
        walk.filled.data = self.reads_data().then(|| new_dict(state.py)).transpose()?;
        let outer = OuterScope {
            data: state.data.clone(),
            field_name: state.field_name,
            has_field_error: state.has_field_error,
        };
        let result = self.read(source, positional, walk, state);
        state.data = outer.data;
        state.field_name = outer.field_name;
        state.has_field_error = outer.has_field_error;
        result
    }

    #[inline(always)]
    fn read<'a, 'py>(
        &'a self,
        source: &FieldSource<'_, 'py>,
        positional: &[Bound<'py, PyAny>],
        walk: &mut Walk<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        match *source {
            FieldSource::Json(at) => self.read_json(at, walk, state),
            _ => self.look_up(source, positional, walk, state),
        }
    }

    fn read_json<'a, 'py>(&'a self, at: usize, walk: &mut Walk<'_, 'py>, state: &mut State<'a, 'py>) -> ValResult<()> {
        if let Some(pass) = walk.resume.pass.take() {
            return state.document.revisiting(|| self.finish_document_pass(pass, walk, state));
        }
        let mut pass = DocumentPass::default();
        let unknown_keys = if walk.extra == Extra::Ignore { UnknownKeys::Skipped } else { UnknownKeys::Listed };
        if walk.last_key.is_none()
            && let Some(keys) = self.json_keys(state.py, walk.mode)
            && self.read_in_document_order_out_of_line((at, keys), unknown_keys, walk.filled, &mut pass, state)?
        {
            return state.document.revisiting(|| self.finish_document_pass(&mut pass, walk, state));
        }
        FieldSource::Json(at).indexed(state, |source, state| self.look_up(source, &[], walk, state))
    }

    #[inline(never)]
    fn finish_document_pass<'a, 'py>(
        &'a self,
        pass: &mut DocumentPass<'py>,
        walk: &mut Walk<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        if let Input::Json(at) = walk.whole
            && walk.extra != Extra::Ignore
            && self.takes_json_extras_first()
        {
            self.take_json_extras_first(&FieldSource::Json(at), &pass.unknown, walk, state)?;
        }
        let (deferred, mode) = (&mut pass.deferred, walk.mode);
        if deferred.len() > 1 {
            // Backwards, for popping. Of the values of a repeated key, the last stays.
            deferred.sort_unstable_by_key(|deferred| (!deferred.field, !deferred.at));
            deferred.dedup_by_key(|deferred| deferred.field);
        }
        // Hooks are about to run, and checking is free just now if this object is the whole document.
        if deferred.iter().any(|deferred| matches!(deferred.stage, Stage::Unread)) {
            state.document.check()?;
        }
        self.walk(None, walk, state, |index, field, state| {
            let Some(deferred) =
                deferred.last().is_some_and(|deferred| deferred.field == index).then(|| deferred.pop()).flatten()
            else {
                return Ok(FieldInput::Nothing);
            };
            let path = field.paths(mode).nth(deferred.path).unwrap_or(field.by_name());
            Ok(match deferred.stage {
                Stage::Unread => FieldInput::Keyed(Item::Json(deferred.at), path),
                Stage::Started(value) => FieldInput::Started { value, at: deferred.at, path },
                Stage::Failed(error) => FieldInput::Failed(field.locate(state.py, error, path, mode)),
            })
        })?;
        if walk.extra == Extra::Ignore {
            return Ok(());
        }
        self.take_extras(Entries::Listed(pass.unknown.iter()), &UsedKeys::default(), walk, state)
    }

    fn look_up<'a, 'py>(
        &'a self,
        source: &FieldSource<'_, 'py>,
        positional: &[Bound<'py, PyAny>],
        walk: &mut Walk<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        if let FieldSource::Indexed(object) = source
            && walk.extra != Extra::Ignore
            && self.takes_json_extras_first()
        {
            self.take_json_extras_first(source, object.members(), walk, state)?;
        }
        // A dataclass refuses a key that is not a string even where it ignores extras.
        let checks_keys = walk.extra != Extra::Ignore || self.family == Family::Dataclass;
        let (mut used, mode) = (UsedKeys::default(), walk.mode);
        let last_key = walk.last_key.as_ref().map(|(key, _)| key.clone());
        if checks_keys {
            let failed_index =
                walk.resume.fast_path_error.as_ref().filter(|failure| failure.was_given).map(|failure| failure.index);
            let is_taken = |(index, _): &(usize, _)| walk.filled.given.contains(*index) || failed_index == Some(*index);
            self.fields
                .iter()
                .enumerate()
                .filter(is_taken)
                .for_each(|(index, field)| used.push(walk.resume.key_of(index, field)));
        }
        let is_plain = self.has_fast_path && state.has_no_field_options && !checks_keys && positional.is_empty();
        let plain_dict = match *source {
            FieldSource::Dict(dict) if is_plain && walk.last_key.is_none() && walk.filled.data.is_some() => Some(dict),
            _ => None,
        };
        self.walk(plain_dict, walk, state, |index, field, state| {
            let keyed = match field.find(source, mode, state) {
                Ok(keyed) => keyed,
                Err(error) if is_invalid(&error) && self.family != Family::Dataclass => {
                    if matches!(source, FieldSource::Strings(_))
                        && let Some(path) = field.paths(mode).find(|path| source.follow(*path, state).is_err())
                    {
                        used.push(path.first);
                    }
                    if self.family == Family::TypedDict
                        && matches!(source, FieldSource::Strings(_))
                        && last_key.as_ref().is_none_or(|key| key.ne(&field.name).unwrap_or(true))
                        && !Departure::TypedDictStrings.applies()
                    {
                        return Ok(FieldInput::Unusable(Vec::new().into()));
                    }
                    return Ok(FieldInput::Unusable(error.with_location(field.name.bind(state.py))));
                }
                Err(error) => return Err(error),
            };
            if let Some((_, path)) = keyed.as_ref().filter(|_| checks_keys) {
                used.push(path.first);
            }
            Ok(match (positional.get(index).filter(|_| field.passing != Passing::KeywordOnly), keyed) {
                (None, None) => FieldInput::Nothing,
                (None, Some((item, path))) => FieldInput::Keyed(item, path),
                (Some(argument), None) => FieldInput::Positional(argument.clone()),
                (Some(_), Some((item, _))) => {
                    let error = state.invalid(ErrorType::MultipleArgumentValues, item.input());
                    FieldInput::Unusable(error.with_location(field.name.bind(state.py)))
                }
            })
        })?;
        if !positional.is_empty() {
            for (index, argument) in positional.iter().enumerate().skip(self.positional_count()) {
                walk.errors.add_at(
                    state.invalid(ErrorType::UnexpectedPositionalArgument, Input::Python(argument)),
                    index,
                    state,
                )?;
            }
        }
        // Without aliases no two fields share a key, so counting shows that none is left over.
        let is_used_up = matches!(source, FieldSource::Dict(dict) if !self.has_aliases && dict.len() == used.len());
        if !checks_keys
            || is_used_up && walk.extra != Extra::Allow
            || self.family == Family::Dataclass && used.exhaust(source)
        {
            return Ok(());
        }
        self.take_extras(source.entries(state)?, &used, walk, state)
    }

    /// Gives each field that has no value yet the one that `find_input` has for it, or its default. `plain_dict` is
    /// the input, if a value under a field's first key needs nothing of `find_input`.
    #[inline(always)]
    fn walk<'a, 'py>(
        &'a self,
        plain_dict: Option<&Bound<'py, PyDict>>,
        walk: &mut Walk<'_, 'py>,
        state: &mut State<'a, 'py>,
        mut find_input: impl FnMut(usize, &'a Field, &mut State<'a, 'py>) -> ValResult<FieldInput<'a, 'py>>,
    ) -> ValResult<()> {
        let outer = walk.filled.data.as_ref().map(|data| OuterScope {
            data: state.data.replace(data.clone()),
            field_name: state.field_name,
            has_field_error: std::mem::take(&mut state.has_field_error),
        });
        let fields = if walk.resume.is_complete { &[] } else { &self.fields[..] };
        for (index, field) in fields.iter().enumerate() {
            let mut found = plain_dict.map(|dict| dicts::get(dict, field.key.bind(state.py))).transpose()?.flatten();
            if let Some(value) = found.take_if(|value| field.validator.passes(value)) {
                walk.filled.values[index] = Some(value);
                walk.filled.given.insert(index);
            } else if walk.filled.values[index].is_none() {
                if outer.is_some() {
                    state.field_name = Some(&field.name);
                    if field.validator.effects().intersects(Effects::HOOKS | Effects::READS_DATA) {
                        self.update_data(walk.filled, index)?;
                    }
                }
                let input = match walk.resume.fast_path_error.take_if(|failure| failure.index == index) {
                    Some(FastPathError { error, was_given, .. }) => FieldInput::FailedOnFastPath(
                        error,
                        was_given.then(|| PathRef { first: walk.resume.key_of(index, field), rest: &[] }),
                    ),
                    None if field.init => match found {
                        Some(value) => FieldInput::Keyed(Item::Python(value), PathRef { first: &field.key, rest: &[] }),
                        None => find_input(index, field, state)?,
                    },
                    None => FieldInput::Nothing,
                };
                let is_usable = !matches!(input, FieldInput::Unusable(_));
                let is_given = !matches!(input, FieldInput::Nothing | FieldInput::FailedOnFastPath(_, None));
                // As in pydantic-core, the hooks of these defaults are not told of their own field.
                if let Some(outer) = &outer
                    && !is_given
                    && (self.family == Family::TypedDict || !field.init)
                {
                    state.field_name = outer.field_name;
                }
                match self.validate_field(index, field, input, walk, state) {
                    Ok(Some(value)) => walk.filled.values[index] = Some(value),
                    // A default factory that reads the data is not called if a field is left out of it.
                    Ok(None) => {
                        state.has_field_error |= outer.is_some()
                            && self.family == Family::TypedDict
                            && (is_given || self.absence_stops_factories(walk.whole))
                    }
                    Err(error) if matches!(error.failure(), Failure::Omit) => {
                        if is_given && self.family == Family::Dataclass {
                            return Err(error);
                        }
                        state.has_field_error |= outer.is_some() && is_given;
                    }
                    Err(error) => {
                        state.has_field_error |=
                            outer.is_some() && is_usable && (is_given || self.absence_stops_factories(walk.whole));
                        // Cross-field rules know a failed field by its being given and having no value.
                        walk.filled.given.insert(index);
                        walk.errors.add(error, state)?;
                    }
                }
            }
        }
        // The walk and the state each have one reference. Any other is a hook's.
        let is_seen = |data: &Bound<'py, PyDict>| self.extras.is_some() || reference_count(data) > 2;
        if walk.filled.data.as_ref().is_some_and(is_seen) {
            self.update_data(walk.filled, self.fields.len())?;
        }
        if let Some(OuterScope { data, field_name, has_field_error }) = outer {
            state.field_name = field_name;
            // The extras of a typed dict see the data, and the failures, from outside it.
            if self.family == Family::TypedDict || self.extras_see_no_fields() {
                (state.data, state.has_field_error) = (data, has_field_error);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn validate_field<'a, 'py>(
        &self,
        index: usize,
        field: &'a Field,
        input: FieldInput<'a, 'py>,
        walk: &mut Walk<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<Option<Bound<'py, PyAny>>> {
        let value = match input {
            FieldInput::Keyed(item, path) => {
                let result = match &walk.last_key {
                    None => field.validator.validate(item.input(), state),
                    Some(last) => validate_partial_field(field, (item.input(), path), last, state),
                };
                match result {
                    Ok(value) => value,
                    Err(error) => return self.failed(field, path, error, walk, state),
                }
            }
            FieldInput::Started { value, at, path } => {
                match field.validator.inner.run_remaining_hooks(value, Input::Json(at), state) {
                    Ok(value) => value,
                    Err(error) => return self.failed(field, path, error, walk, state),
                }
            }
            FieldInput::Positional(argument) => {
                field.validator.validate(Input::Python(&argument), state).map_err(|error| error.with_location(index))?
            }
            FieldInput::FailedOnFastPath(error, Some(path)) => return self.failed(field, path, error, walk, state),
            FieldInput::FailedOnFastPath(error, None) => return Err(error.with_location(field.name.bind(state.py))),
            FieldInput::Failed(error) | FieldInput::Unusable(error) => return Err(error),
            FieldInput::Nothing => return absent(field, walk, state),
        };
        walk.filled.given.insert(index);
        Ok(Some(value))
    }

    #[cold]
    fn failed<'a, 'py>(
        &self,
        field: &'a Field,
        path: PathRef<'_>,
        error: ValError,
        walk: &Walk<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<Option<Bound<'py, PyAny>>> {
        if self.family == Family::Model
            && matches!(error.failure(), Failure::UseDefault)
            && !self.quirks.has(Quirk::UseDefaultNeedsDefault)
        {
            return absent(field, walk, state);
        }
        Err(field.locate(state.py, error, path, walk.mode))
    }
}

/// As in pydantic-core, the valid fields of a failed input still count for a union's member that then recovers.
#[cold]
fn count_valid(filled: &Filled<'_>, state: &mut State<'_, '_>) {
    let is_valid = |(index, value): &(usize, &Option<_>)| value.is_some() && filled.given.contains(*index);
    state.count_fields(filled.values.iter().enumerate().filter(is_valid).count());
}

/// What a field gets when the input has no value for it.
#[inline(always)]
fn absent<'a, 'py>(
    field: &'a Field,
    walk: &Walk<'_, 'py>,
    state: &mut State<'a, 'py>,
) -> ValResult<Option<Bound<'py, PyAny>>> {
    match field.default(state)? {
        None if field.required && field.init => Err(field.missing(ErrorType::Missing, walk.whole, walk.mode, state)),
        default => Ok(default),
    }
}

/// Validates a field of a partial input. If its key is the last and it is optional, a failure leaves it out.
#[cold]
fn validate_partial_field<'a, 'py>(
    field: &'a Field,
    (input, path): (Input<'_, 'py>, PathRef<'_>),
    (last_key, partial): &(Bound<'py, PyAny>, PartialMode),
    state: &mut State<'a, 'py>,
) -> Outcome<'py> {
    let is_last =
        instance::<PyString>(last_key).is_some_and(|key| key.to_str().ok() == path.first.bind(state.py).to_str().ok());
    state.partial = if is_last { *partial } else { PartialMode::Off };
    let result = field.validator.validate(input, state);
    result.map_err(|error| if is_last && !field.required && is_invalid(&error) { Failure::Omit.into() } else { error })
}
