//! Proving cheaply that an input is not for a set of fields, so that a union can skip the member.

use smallvec::SmallVec;

use super::{Field, FieldSet, Mode};
use crate::cpython::dicts;
use crate::cpython::strings::text;
use crate::validate::prelude::*;

/// The member that wins pays for each look-up twice, and the first few required keys mostly settle the matter.
const MAX_REQUIRED_KEYS: usize = 8;

/// The indexes of the fields worth looking at: the tags, and then some that must be given.
pub(super) fn choose_screened(fields: &[Field]) -> Box<[usize]> {
    let (mut tags, mut required) = (SmallVec::<[usize; 16]>::new(), SmallVec::<[usize; MAX_REQUIRED_KEYS]>::new());
    for (index, field) in fields.iter().enumerate() {
        if !field.init || field.aliases.iter().any(|path| !path.rest.is_empty()) {
            continue;
        } else if field.validator.inner.is_tag() {
            tags.push(index);
        } else if required.len() < MAX_REQUIRED_KEYS && field.must_be_given() {
            required.push(index);
        }
    }
    [&tags[..], &required[..]].concat().into()
}

/// The field's value in a dict or an object. `Err` if that is not known.
#[inline(always)]
fn find<'py>(field: &Field, mode: Mode, input: Input<'_, 'py>, state: &State<'_, 'py>) -> ValResult<Option<Item<'py>>> {
    for path in field.paths(mode) {
        let key = path.first.bind(state.py);
        let found = match input {
            Input::Json(at) => state.document.indexed_member(at, text(key)?)?.map(Item::Json),
            _ => input.python().and_then(exact).map_or(Ok(None), |dict| dicts::get(dict, key))?.map(Item::Python),
        };
        if found.is_some() {
            return Ok(found);
        }
    }
    Ok(None)
}

impl FieldSet {
    /// Whether the input is a plain dict or a JSON object that has the wrong value for a tag, or lacks a required key.
    #[inline]
    pub fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        let is_plain = match input {
            Input::Python(object) => exact::<PyDict>(object).is_some(),
            Input::Json(at) => state.document.peek(at) == b'{',
            Input::Strings(_) | Input::Key(_) => return self.has_wrong_tag(input, state),
        };
        let Some(mode) = self.mode(state).ok().filter(|_| is_plain && !state.partial.is_active()) else { return false };
        self.screened.iter().map(|&index| &self.fields[index]).any(|field| match find(field, mode, input, state) {
            Ok(Some(item)) => field.validator.inner.is_tag() && field.validator.definitely_fails(item.input(), state),
            Ok(None) => field.must_be_given(),
            Err(_) => false,
        })
    }

    #[cold]
    fn has_wrong_tag<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        let (Ok(mode), Ok(Some(source))) = (self.mode(state), super::FieldSource::open(input, true, false, state))
        else {
            return false;
        };
        let mut tags =
            self.screened.iter().map(|&index| &self.fields[index]).filter(|field| field.validator.inner.is_tag());
        !state.partial.is_active()
            && tags.any(|field| {
                let found = field.find(&source, mode, state).ok().flatten();
                found.is_some_and(|(item, _)| field.validator.definitely_fails(item.input(), state))
            })
    }
}
