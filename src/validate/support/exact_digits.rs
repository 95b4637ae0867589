//! Keeps the digits of a JSON number that reaches a `decimal` through a hook, which is given a float.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ahash::AHashMap;
use pyo3::types::PyFloat;

use crate::input::digits::Digits;
use crate::input::json::{Document, LongFloats, ObjectBuilder};
use crate::validate::prelude::*;

/// How a document writes the floats that hooks were given and that may have lost digits. Few of them ever reach a
/// `decimal`, so whether one did lose any is worked out only then. It holds only floats, and so can be in no cycle.
#[derive(Clone, Default)]
pub struct WrittenFloats(Arc<Mutex<Table>>);

/// After so many searches, hashing every float costs less than going on comparing with each.
const FEW_SEARCHES: usize = 16;

#[derive(Default)]
struct Table {
    parts: Vec<Part>,
    searches: usize,
    /// From a float's address to its part and its offset, for the first `hashed_parts` parts.
    places: AHashMap<usize, (usize, usize)>,
    hashed_parts: usize,
}

/// The floats that were made for one call of a hook.
struct Part {
    /// Each is kept, so that its address is not reused, with its offset in the document.
    floats: Vec<(Py<PyAny>, usize)>,
    /// From the first of them to the last.
    span: Range<usize>,
    /// The span's text. It is copied only once the table is shared, and until then read from the document.
    copy: Option<Box<[u8]>>,
}

impl Part {
    fn text<'t>(&'t self, document: &Document<'t>) -> &'t [u8] {
        self.copy.as_deref().unwrap_or_else(|| &document.bytes()[self.span.clone()])
    }

    fn keep_text(&mut self, document: &Document<'_>) {
        self.copy = Some(self.text(document).into());
    }
}

impl WrittenFloats {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn numeral_of(&self, wanted: &Bound<'_, PyAny>, document: &Document<'_>) -> Option<String> {
        let Table { parts, searches, places, hashed_parts } = &mut *self.table();
        *searches += 1;
        let (index, offset) = if *searches <= FEW_SEARCHES {
            let offset_in = |part: &Part| part.floats.iter().rfind(|(float, _)| float.is(wanted)).map(|(_, at)| *at);
            parts.iter().enumerate().rev().find_map(|(index, part)| Some((index, offset_in(part)?)))?
        } else {
            for (index, part) in parts.iter().enumerate().skip(std::mem::replace(hashed_parts, parts.len())) {
                places.extend(part.floats.iter().map(|(float, at)| (float.as_ptr().addr(), (index, *at))));
            }
            *places.get(&wanted.as_ptr().addr())?
        };
        let rest = parts[index].text(document)[offset - parts[index].span.start..].iter();
        let numeral = rest.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'+' | b'-'));
        Some(numeral.map(|&byte| char::from(byte)).collect())
    }
}

/// Notes how the document writes each float that `build` makes and that may have lost digits.
pub fn record_rounded_floats<'a, 'py, T>(
    state: &mut State<'a, 'py>,
    build: impl FnOnce(&State<'a, 'py>, ObjectBuilder<'_, 'py>) -> ValResult<T>,
) -> ValResult<T> {
    let long_floats = LongFloats::default();
    let built = build(state, ObjectBuilder { long_floats: Some(&long_floats), ..state.objects() })?;
    let floats = long_floats.into_inner();
    if let (Some(&(_, start)), Some(&(_, last))) = (floats.first(), floats.last()) {
        let document = state.document;
        let mut part = Part { floats, span: start..document.revisiting(|| document.end_of(last))?, copy: None };
        let notes = state.exact_digits.get_or_insert_default();
        if Arc::strong_count(&notes.0) > 1 {
            part.keep_text(document);
        }
        notes.table().parts.push(part);
    }
    Ok(built)
}

/// The state's notes, for a call that cannot see its document.
#[inline]
pub fn shared(state: &State<'_, '_>) -> Option<WrittenFloats> {
    let notes = state.exact_digits.as_ref()?;
    // The parts without a copy are the latest.
    for part in notes.table().parts.iter_mut().rev().take_while(|part| part.copy.is_none()) {
        part.keep_text(state.document);
    }
    Some(notes.clone())
}

thread_local! {
    /// The notes of each call that is running a model's own `__init__`, which validates in a call of its own.
    /// Greenlets share this, so the calls may end in any order.
    static PASSED_ON: RefCell<Vec<WrittenFloats>> = const { RefCell::new(Vec::new()) };
}

/// Runs `init`, with the state's notes known to the calls that it makes.
pub fn with_digits_shared<T>(state: &State<'_, '_>, init: impl FnOnce() -> T) -> T {
    let Some(notes) = shared(state) else { return init() };
    PASSED_ON.with_borrow_mut(|all| all.push(notes.clone()));
    let result = init();
    PASSED_ON.with_borrow_mut(|all| {
        all.iter().rposition(|other| Arc::ptr_eq(&other.0, &notes.0)).map(|index| all.remove(index))
    });
    result
}

/// How the document wrote `object`, if that is a float that has lost digits.
#[inline(always)]
pub fn written<'py>(object: &Bound<'py, PyAny>, state: &State<'_, 'py>) -> Option<Bound<'py, PyAny>> {
    let float = exact::<PyFloat>(object)?.value();
    let look_in = |notes: &WrittenFloats| notes.numeral_of(object, state.document);
    let passed_on = || PASSED_ON.with_borrow(|all| all.iter().find_map(look_in));
    let numeral = state.exact_digits.as_ref().and_then(look_in).or_else(passed_on)?;
    Digits::lost_in(float, &numeral).then(|| PyString::new(state.py, &numeral).into_any())
}
