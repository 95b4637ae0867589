//! Schemas that only pass their input on: `nullable`, `chain`, `lax-or-strict`, `json-or-python`, `custom-error`.

use super::lines::is_recoverable;
use super::prelude::*;
use super::state::anchor;
use crate::schema::{Node, Schema};

struct Nullable(Validator);

pub fn nullable(builder: &mut Builder<'_>, inner: &Schema<'_>) -> PyResult<Validator> {
    Ok(Validator::around(builder.build(inner)?, Nullable).passing_null())
}

fn is_null<'py>(input: Input<'_, 'py>, state: &State<'_, 'py>) -> bool {
    match input {
        Input::Python(object) => object.is_none(),
        Input::Json(at) => state.document.peek(at) == b'n',
        _ => false,
    }
}

impl Rule for Nullable {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if is_null(input, state) { Ok(state.none()) } else { self.0.validate(input, state) }
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        format!("nullable[{}]", namer.of(&self.0))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.0]
    }

    fn is_tag(&self) -> bool {
        self.0.rule.is_tag()
    }

    fn rejects<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        !is_null(input, state) && self.0.rejects(input, state)
    }
}

struct Chain {
    first: Validator,
    rest: Box<[Validator]>,
}

pub fn chain(builder: &mut Builder<'_>, steps: &[Schema<'_>]) -> PyResult<Validator> {
    let (mut pending, mut built): (Vec<_>, _) = (steps.iter().rev().collect(), Vec::new());
    while let Some(step) = pending.pop() {
        match &step.node {
            Node::Chain(inner) if !inner.is_empty() => pending.extend(inner.iter().rev()),
            _ => built.push(builder.build(step)?),
        }
    }
    if built.is_empty() {
        return Err(schema_error("One or more steps are required for a chain validator"));
    }
    let first = built.remove(0);
    Ok(if built.is_empty() { first } else { Validator::new(Chain { first, rest: built.into() }) })
}

impl Rule for Chain {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let first = self.first.validate(input, state)?;
        let last = self.rest.iter().try_fold(first, |value, step| step.validate(Input::Python(&value), state));
        last.map_err(|error| anchor(error, input))
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        format!("chain[{}]", namer.join(self.children(), ","))
    }

    fn children(&self) -> Children<'_> {
        [&self.first].into_iter().chain(&self.rest).collect()
    }
}

struct LaxOrStrict {
    is_strict: bool,
    lax: Validator,
    strict: Validator,
}

pub fn lax_or_strict(
    builder: &mut Builder<'_>,
    is_strict: bool,
    lax: &Schema<'_>,
    strict: &Schema<'_>,
) -> PyResult<Validator> {
    Ok(Validator::new(LaxOrStrict { is_strict, lax: builder.build(lax)?, strict: builder.build(strict)? }))
}

impl Rule for LaxOrStrict {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if state.strict(self.is_strict) {
            return self.strict.validate(input, state);
        }
        // A smart union must learn whether the input needs the lax schema.
        if state.fit.is_ranked {
            match self.strict.validate(input, state) {
                Err(error) if is_recoverable(&error, state) => state.floor(Exactness::Lax),
                other => return other,
            }
        }
        self.lax.validate(input, state)
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        format!("lax-or-strict[lax={},strict={}]", namer.of(&self.lax), namer.of(&self.strict))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.lax, &self.strict]
    }
}

struct JsonOrPython {
    json: Validator,
    python: Validator,
}

pub fn json_or_python(builder: &mut Builder<'_>, json: &Schema<'_>, python: &Schema<'_>) -> PyResult<Validator> {
    Ok(Validator::new(JsonOrPython { json: builder.build(json)?, python: builder.build(python)? }))
}

impl Rule for JsonOrPython {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if state.input_type == InputType::Python { &self.python } else { &self.json }.validate(input, state)
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        format!("json-or-python[json={},python={}]", namer.of(&self.json), namer.of(&self.python))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.json, &self.python]
    }
}

/// The error that a schema names to stand for all others.
pub fn replacement(py: Python<'_>, error: Option<&schema::CustomError<'_>>) -> PyResult<Option<ErrorKind>> {
    error
        .map(|error| ErrorKind::from_type(py, &error.error_type, error.message.as_deref(), error.context.as_ref()))
        .transpose()
}

struct CustomError {
    inner: Validator,
    error: ErrorKind,
}

pub fn custom_error(
    builder: &mut Builder<'_>,
    inner: &Schema<'_>,
    error: Option<&schema::CustomError<'_>>,
) -> PyResult<Validator> {
    let error = replacement(builder.py, error)?.ok_or_else(|| schema_error("`custom_error_type` is required"))?;
    Ok(Validator::around(builder.build(inner)?, |inner| CustomError { inner, error }))
}

impl Rule for CustomError {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        self.inner.validate(input, state).map_err(|error| match is_recoverable(&error, state) {
            true => state.invalid(self.error.clone_ref(state.py), input),
            false => error,
        })
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        format!("custom-error[{}]", namer.of(&self.inner))
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.inner]
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.error.traverse(visit)
    }
}
