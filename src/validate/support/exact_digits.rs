//! Keeps the digits of a JSON number that reaches a `decimal` through a hook, which is given a float.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ahash::AHashMap;
use pyo3::types::PyFloat;

use crate::input::digits::Digits;
use crate::input::json::{LongFloats, ObjectBuilder};
use crate::validate::prelude::*;

/// How a document writes the floats that hooks were given and that may have lost digits. Few of them ever reach a
/// `decimal`, so whether one did lose any is worked out only then. It holds only floats, and so can be in no cycle.
#[derive(Clone, Default)]
pub struct WrittenFloats(Arc<Mutex<Table>>);

/// After so many searches, hashing every float costs less than going on comparing with each.
const FEW_SEARCHES: usize = 16;

#[derive(Default)]
struct Table {
    /// Each float, kept so that its address is not reused, with its place in `numerals`.
    floats: Vec<(Py<PyAny>, Range<usize>)>,
    numerals: Vec<u8>,
    searches: usize,
    /// From an address to a position in `floats`, for as many of them as there were at the last search.
    positions: AHashMap<usize, usize>,
}

impl WrittenFloats {
    fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn numeral_of(&self, wanted: &Bound<'_, PyAny>) -> Option<String> {
        let Table { floats, numerals, searches, positions } = &mut *self.table();
        *searches += 1;
        let position = if *searches <= FEW_SEARCHES {
            floats.iter().rposition(|(float, _)| float.is(wanted))?
        } else {
            let unhashed = floats.iter().enumerate().skip(positions.len());
            positions.extend(unhashed.map(|(position, (float, _))| (float.as_ptr().addr(), position)));
            *positions.get(&wanted.as_ptr().addr())?
        };
        Some(String::from_utf8_lossy(&numerals[floats[position].1.clone()]).into_owned())
    }
}

/// Notes how the document writes each float that `build` makes and that may have lost digits.
pub fn record_rounded_floats<'a, 'py, T>(
    state: &mut State<'a, 'py>,
    build: impl FnOnce(&State<'a, 'py>, ObjectBuilder<'_, 'py>) -> ValResult<T>,
) -> ValResult<T> {
    let long_floats = LongFloats::default();
    let built = build(state, ObjectBuilder { long_floats: Some(&long_floats), ..state.objects() })?;
    let long_floats = long_floats.into_inner();
    if !long_floats.is_empty() {
        let Table { floats, numerals, .. } = &mut *state.exact_digits.get_or_insert_default().table();
        floats.reserve(long_floats.len());
        for (float, written) in long_floats {
            floats.push((float.unbind(), numerals.len()..numerals.len() + written.len()));
            numerals.extend_from_slice(&state.document.bytes()[written]);
        }
    }
    Ok(built)
}

thread_local! {
    /// The notes of each call that is running a model's own `__init__`, which validates in a call of its own.
    /// Greenlets share this, so the calls may end in any order.
    static PASSED_ON: RefCell<Vec<WrittenFloats>> = const { RefCell::new(Vec::new()) };
}

/// Runs `init`, with the state's notes known to the calls that it makes.
pub fn with_digits_shared<T>(state: &State<'_, '_>, init: impl FnOnce() -> T) -> T {
    let Some(notes) = &state.exact_digits else { return init() };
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
    let look_in = |notes: &WrittenFloats| notes.numeral_of(object);
    let passed_on = || PASSED_ON.with_borrow(|all| all.iter().find_map(look_in));
    let numeral = state.exact_digits.as_ref().and_then(look_in).or_else(passed_on)?;
    Digits::lost_in(float, &numeral).then(|| PyString::new(state.py, &numeral).into_any())
}
