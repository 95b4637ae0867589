//! Validating a JSON object's fields in the document's order, as far as no hook can tell.

use smallvec::SmallVec;

use super::super::lines::{self, is_invalid};
use super::super::prelude::*;
use super::json_keys::JsonKeys;
use super::{FieldSet, Filled};
use crate::cpython::fields_set::FieldMask;
use crate::input::json::Malformed;

/// A field that waits for its turn in the schema's order.
pub struct Late {
    pub field: usize,
    pub path: usize,
    /// Where the value starts if it has hooks, or else why it failed.
    pub value: Result<usize, ValError>,
}

#[derive(Default)]
pub struct Streamed {
    pub late: SmallVec<[Late; 4]>,
    /// Where each key that is no field's and its value start.
    pub unknown: Vec<(usize, usize)>,
    /// How many fields have their value.
    pub done: usize,
}

impl FieldSet {
    /// Reads the object at `at`. If a field is given twice the answer is `false`, and `filled` must be discarded.
    #[inline(always)]
    pub(super) fn stream<'a, 'py>(
        &'a self,
        (at, keys): (usize, &JsonKeys),
        keeps_unknown: bool,
        (filled, streamed): (&mut Filled<'py>, &mut Streamed),
        state: &mut State<'a, 'py>,
    ) -> ValResult<bool> {
        let document = state.document;
        let mut members = document.members(at).ok_or(Malformed)?;
        let (mut guess, mut waiting) = (keys.first_guess(), FieldMask::default());
        while let Some(key_at) = members.next_key()? {
            let (key, value_at) = match keys.guessed(guess).filter(|key| key.is_at(document.bytes(), key_at)) {
                Some(key) => (key, members.value_after(key_at + key.span)?),
                None => {
                    let key = document.with_string(key_at, |text| keys.find(text, guess))?;
                    let value_at = members.value_after(document.end_of(key_at)?)?;
                    let Some(key) = key else {
                        if keeps_unknown {
                            streamed.unknown.push((key_at, value_at));
                        }
                        continue;
                    };
                    (key, value_at)
                }
            };
            guess = JsonKeys::guess_after(key);
            let (validator, slot) = (&self.fields[key.field].validator, &mut filled.values[key.field]);
            if slot.is_some() || !streamed.late.is_empty() && waiting.contains(key.field) {
                return Ok(false);
            }
            let value = if !validator.is_pure() {
                Ok(value_at)
            } else {
                match validator.validate_json(value_at, state) {
                    Ok(value) => {
                        *slot = Some(value);
                        filled.given.insert(key.field);
                        streamed.done += 1;
                        continue;
                    }
                    Err(error) => Err(put_off(error, state)?),
                }
            };
            waiting.insert(key.field);
            streamed.late.push(Late { field: key.field, path: key.path, value });
        }
        Ok(true)
    }
}

/// Holds a field's failure back for its turn, unless nothing could come before it.
#[cold]
fn put_off(error: ValError, state: &mut State<'_, '_>) -> ValResult<ValError> {
    if !is_invalid(&error) && !lines::is_recoverable(&error, state) {
        return Err(error);
    }
    state.errors_held += lines::count(&error);
    Ok(error)
}
