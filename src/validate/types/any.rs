//! `any`.

use crate::validate::prelude::*;

struct Any(Exactness);

/// A union prefers an exact match to `any`.
pub fn build() -> Validator {
    Validator::shared(&Any(Exactness::Strict))
}

/// Stands where a schema has no inner schema, and leaves the exactness alone.
pub fn unchecked() -> Validator {
    Validator::shared(&Any(Exactness::Exact))
}

impl TypeValidator for Any {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        state.floor_exactness(self.0);
        state.object(input)
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        "any".to_owned()
    }
}
