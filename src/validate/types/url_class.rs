//! The `function-wrap` around the `url` schema of one of pydantic's URL classes. A valid string skips the function.

use crate::cpython::strings;
use crate::schema::{FunctionMode, Node};
use crate::validate::prelude::*;
use crate::values::{UrlClass, UrlConstraints, UrlInput};

struct WrappedUrl {
    class: UrlClass,
    strict: bool,
    constraints: UrlConstraints,
    /// The schema as it is written, for other input and for every error.
    general: Validator,
}

/// `general`, the validator of `node`, with a fast path if `node` is such a schema.
pub fn around(node: &schema::Function<'_>, general: Validator) -> PyResult<Validator> {
    let (FunctionMode::Wrap, Some(hook), Some(Node::Url(url))) =
        (node.mode, &node.hook, node.inner.as_ref().map(|inner| &inner.node))
    else {
        return Ok(general);
    };
    let Some(class) = UrlClass::of_validator(&hook.function)?.filter(|_| !hook.takes_info) else { return Ok(general) };
    let passing = class.class(hook.function.py()).clone();
    let validator = WrappedUrl { class, strict: url.strict, constraints: super::url::constraints(url), general };
    Ok(Validator::new(validator).with_fast_path(&passing, JsonFastPath::None))
}

impl TypeValidator for WrappedUrl {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let strict = state.strict(self.strict);
        let read = |text: &str| self.constraints.validate(state.py, UrlInput::Text(text), strict);
        let outcome = match input {
            Input::Json(at) if state.document.peek(at) == b'"' => Some(state.document.with_string(at, read)?),
            Input::Python(object) => exact::<PyString>(object).and_then(|text| strings::text(text).ok()).map(read),
            _ => None,
        };
        let Some(Ok(url)) = outcome.transpose()? else { return self.general.validate(input, state) };
        state.floor_exactness(Exactness::Lax);
        Ok(self.class.wrap(url)?)
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        self.general.inner.name(namer)
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.general]
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.class.traverse(visit)
    }

    /// The function is no hook: nothing can tell when or how often it is called.
    fn effects(&self, below: Effects) -> Effects {
        below - Effects::HOOKS
    }

    fn validate_assignment<'a, 'py>(
        &'a self,
        target: &Bound<'py, PyAny>,
        assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        self.general.validate_assignment(target, assignment, state)
    }
}
