//! Validating a JSON object's fields in the document's order, so that the object is read only once.
//!
//! Users can observe the schema's order through hooks and errors, so a field's hooks, and its errors, are deferred.

use smallvec::SmallVec;

use super::fast_path::set_empty;
use super::json_keys::JsonKeys;
use super::{FieldSet, Filled};
use crate::cpython::containers::new_dict;
use crate::cpython::fields_set::FieldMask;
use crate::input::json::Malformed;
use crate::validate::error_collector::{self, is_invalid};
use crate::validate::prelude::*;

/// How many defaults and after validators may stand around a value that is still read in the document's order.
const MAX_WRAPPERS: usize = 8;

/// A field that waits for its turn in the schema's order.
pub struct DeferredField<'py> {
    pub field: usize,
    /// Which of the field's alias paths the key was.
    pub path: usize,
    /// Where the value starts.
    pub at: usize,
    pub stage: Stage<'py>,
}

pub enum Stage<'py> {
    /// A hook comes first.
    Unread,
    /// The value is valid so far, and waits for the hooks that come after. It need not be read again.
    Started(Bound<'py, PyAny>),
    Failed(ValError),
}

/// What becomes of a key that is no field's.
#[derive(Clone, Copy)]
pub enum UnknownKeys {
    Skipped,
    /// It goes into [`DocumentPass::unknown`].
    Listed,
    /// It and its value need no validating, and go straight into the extras.
    Kept,
}

/// What one pass over an object found, besides the valid values.
#[derive(Default)]
pub struct DocumentPass<'py> {
    pub deferred: SmallVec<[DeferredField<'py>; 4]>,
    /// The offsets of each key that belongs to no field, and of its value.
    pub unknown: Vec<(usize, usize)>,
    /// How many fields have their value.
    pub done: usize,
    /// The fields in `deferred`.
    waiting: FieldMask,
}

impl<'py> DocumentPass<'py> {
    #[inline(never)]
    fn defer(&mut self, deferred: DeferredField<'py>) {
        self.waiting.insert(deferred.field);
        self.deferred.push(deferred);
    }
}

impl FieldSet {
    /// Reads the object at `at`. Gives `false`, with everything left as it was, if it must be read by look-ups.
    #[inline(always)]
    pub(super) fn read_in_document_order<'a, 'py>(
        &'a self,
        (at, keys): (usize, &JsonKeys),
        unknown_keys: UnknownKeys,
        filled: &mut Filled<'py>,
        pass: &mut DocumentPass<'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<bool> {
        if state.document.needs_two_passes.get() {
            return Ok(false);
        }
        let (score, pending_errors) = (state.score, state.pending_errors);
        let is_read = self.read_members((at, keys), unknown_keys, filled, pass, state);
        state.pending_errors = pending_errors;
        if !is_read? {
            state.document.needs_two_passes.set(true);
            state.score = score;
            filled.values.fill(None);
            filled.extra = None;
            return Ok(false);
        }
        // `read_members` notes the given fields in 64 bits, so with more fields they are worked out from the values.
        if self.fields.len() > 64 {
            filled.given.set_bits(0);
            (0..self.fields.len())
                .filter(|&index| filled.values[index].is_some())
                .for_each(|index| filled.given.insert(index));
        }
        Ok(true)
    }

    #[inline(never)]
    pub(super) fn read_in_document_order_out_of_line<'a, 'py>(
        &'a self,
        (at, keys): (usize, &JsonKeys),
        unknown_keys: UnknownKeys,
        filled: &mut Filled<'py>,
        pass: &mut DocumentPass<'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<bool> {
        self.read_in_document_order((at, keys), unknown_keys, filled, pass, state)
    }

    /// Gives `false` if a field is given twice, and its later value cannot simply replace the earlier.
    #[inline(always)]
    fn read_members<'a, 'py>(
        &'a self,
        (at, keys): (usize, &JsonKeys),
        unknown_keys: UnknownKeys,
        filled: &mut Filled<'py>,
        pass: &mut DocumentPass<'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<bool> {
        let (document, fields) = (state.document, &self.fields[..]);
        let (bytes, values) = (document.bytes(), &mut filled.values[..fields.len()]);
        let extra = &mut filled.extra;
        let mut given = 0u64;
        let mut members = document.members(at).ok_or(Malformed)?;
        let mut guess = keys.first_guess();
        let mut done = 0;
        let mut has_deferred = false;
        let mut has_failed = false;
        while let Some(key_at) = members.next_key()? {
            let (key, key_end) = match keys.guessed(guess).filter(|key| key.is_at(bytes, key_at)) {
                Some(key) => (key, key_at + key.span),
                None => match keys.look_up(document, key_at, guess)? {
                    (Some(key), key_end) => (key, key_end),
                    (None, key_end) => {
                        let value_at = members.value_after(key_end)?;
                        match unknown_keys {
                            UnknownKeys::Skipped => {}
                            UnknownKeys::Listed => pass.unknown.push((key_at, value_at)),
                            UnknownKeys::Kept => keep_extra(key_at, value_at, extra, state)?,
                        }
                        continue;
                    }
                },
            };
            let value_at = members.value_after(key_end)?;
            guess = JsonKeys::guess_after(key);
            let (validator, slot) = (&fields[key.field].validator, &mut values[key.field]);
            if slot.is_some() || has_deferred && pass.waiting.contains(key.field) {
                // The earlier value has counted in the score. And of two keys for one field, the later need not win.
                if state.score.is_ranked || !key.is_only_key || has_failed {
                    return Ok(false);
                }
                // A value that is deferred is dropped later, when the deferred fields are sorted.
                done -= usize::from(slot.take().is_some());
                given &= !(1 << (key.field % 64));
            }
            let stage = match validator.before_hooks(MAX_WRAPPERS) {
                None => Stage::Unread,
                Some(start) => match start.validator.read_json(value_at, state) {
                    Ok(value) if start.has_remaining_hooks => Stage::Started(value),
                    Ok(value) => {
                        set_empty(slot, Some(value));
                        done += 1;
                        given |= 1 << (key.field % 64);
                        continue;
                    }
                    Err(error) => Stage::Failed(defer_error(error, state)?),
                },
            };
            has_deferred = true;
            has_failed |= matches!(stage, Stage::Failed(_));
            pass.defer(DeferredField { field: key.field, path: key.path, at: value_at, stage });
        }
        pass.done = done;
        filled.given.set_bits(given);
        Ok(true)
    }
}

#[inline(never)]
fn keep_extra<'py>(
    key_at: usize,
    value_at: usize,
    extra: &mut Option<Bound<'py, PyDict>>,
    state: &State<'_, 'py>,
) -> ValResult<()> {
    let extra = match extra {
        Some(extra) => extra,
        None => extra.insert(new_dict(state.py)?),
    };
    let objects = state.objects();
    Ok(extra.set_item(objects.key(key_at)?, objects.object(value_at)?)?)
}

/// Keeps a field's failure for its turn in the schema's order, unless it ends the whole call.
#[cold]
fn defer_error(error: ValError, state: &mut State<'_, '_>) -> ValResult<ValError> {
    if !is_invalid(&error) && !error_collector::is_recoverable(&error, state) {
        return Err(error);
    }
    state.pending_errors += error_collector::ErrorCount::of(&error);
    Ok(error)
}
