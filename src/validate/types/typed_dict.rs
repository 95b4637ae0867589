//! `typed-dict`.

use crate::validate::fields::{Family, FieldSet, FieldSource, Filled, RecordInput};
use crate::validate::prelude::*;

struct TypedDict {
    fields: FieldSet,
    strict: bool,
    name: String,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Fields<'_>) -> PyResult<Validator> {
    let name = match (node.name_text()?, &node.class) {
        (Some(name), _) => name.clone(),
        (None, Some(class)) => class.name()?.to_string(),
        (None, None) => "typed-dict".to_owned(),
    };
    Ok(Validator::new(TypedDict {
        fields: FieldSet::new(builder, node, Family::TypedDict)?,
        strict: node.strict,
        name,
    }))
}

impl TypeValidator for TypedDict {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let source = FieldSource::open(input, state.strict(self.strict), false, state)?;
        let source = source.ok_or_else(|| state.invalid(ErrorType::DictType, input))?;
        let mut filled = Filled::default();
        self.fields.validate_fields(RecordInput::keyed(input, &source), &mut filled, state)?;

        let output = self.fields.to_dict(state.py, &mut filled)?;
        if let Some(extra) = &filled.extra {
            output.update(extra.as_mapping())?;
        }
        Ok(output.into_any())
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        self.name.clone()
    }

    fn children(&self) -> Children<'_> {
        self.fields.children()
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.fields.traverse(visit)
    }

    fn effects(&self, below: Effects) -> Effects {
        self.fields.effects(below)
    }

    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        self.fields.definitely_fails(input, state)
    }
}
