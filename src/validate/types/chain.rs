//! `chain`: each step validates the result of the one before.

use crate::schema::{Node, Schema};
use crate::validate::prelude::*;
use crate::validate::state::attach_offset;

struct Chain {
    first: Validator,
    rest: Box<[Validator]>,
}

pub fn build(builder: &mut Builder<'_>, steps: &[Schema<'_>]) -> PyResult<Validator> {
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

impl TypeValidator for Chain {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let first = self.first.validate(input, state)?;
        let last = self.rest.iter().try_fold(first, |value, step| step.validate(Input::Python(&value), state));
        last.map_err(|error| attach_offset(error, input))
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        format!("chain[{}]", namer.join(self.children(), ","))
    }

    fn children(&self) -> Children<'_> {
        [&self.first].into_iter().chain(&self.rest).collect()
    }
}
