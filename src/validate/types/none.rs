//! `none`.

use crate::validate::prelude::*;
use crate::validate::support::predicate::Predicate;

/// A JSON `null` is read by the inline path alone, which is therefore never turned off.
pub fn build() -> Validator {
    Validator::new(Predicate {
        name: "none",
        passes: |object| object.is_none(),
        exactness: Exactness::Exact,
        error: ErrorType::NoneRequired,
    })
    .with_null_fast_path()
}
