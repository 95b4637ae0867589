//! `model-fields`: a model's values, its extras and the names of the fields that were set.

use pyo3::types::PySet;

use crate::cpython::containers::{DictItems, SetBuilder};
use crate::schema::Extra;
use crate::validate::fields::{Family, FieldSet, FieldSource, Filled, RecordInput};
use crate::validate::names::plain_name;
use crate::validate::prelude::*;

struct ModelFields {
    fields: FieldSet,
    strict: bool,
    from_attributes: bool,
    model_name: Py<PyString>,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Fields<'_>) -> PyResult<Validator> {
    Ok(Validator::new(ModelFields {
        fields: FieldSet::new(builder, node, Family::Model)?,
        strict: node.strict,
        from_attributes: node.from_attributes,
        model_name: plain_name(node.name.as_ref().unwrap_or_else(|| intern!(builder.py, "Model")))?,
    }))
}

/// The names of the fields and extras that the input gave.
pub fn fields_set<'py>(py: Python<'py>, fields: &FieldSet, filled: &Filled<'py>) -> PyResult<Bound<'py, PyAny>> {
    let set = SetBuilder::new(py, false)?;
    for (_, field) in fields.fields.iter().enumerate().filter(|(index, _)| filled.given.contains(*index)) {
        set.add(field.name.bind(py))?;
    }
    for entry in filled.extra.iter().flat_map(DictItems::new) {
        set.add(&entry?.0)?;
    }
    Ok(set.finish())
}

impl ModelFields {
    #[cold]
    fn refuse<'py>(&self, from_attributes: bool, input: Input<'_, 'py>, state: &State<'_, 'py>) -> ValError {
        match self.fields.mode(state) {
            Err(error) => error,
            Ok(_) if from_attributes && input.python().is_some() => {
                state.invalid(ErrorType::ModelAttributesType, input)
            }
            Ok(_) => state.invalid_with(ErrorType::ModelType, (&self.model_name,), input),
        }
    }
}

impl TypeValidator for ModelFields {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let (py, mut filled) = (state.py, Filled::default());
        self.fill(input, state, &mut filled)?;
        let parts = (self.fields.to_dict(py, &mut filled)?, &filled.extra, fields_set(py, &self.fields, &filled)?);
        Ok(parts.into_pyobject(py)?.into_any())
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        "model-fields".to_owned()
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

    fn validate_assignment<'a, 'py>(
        &'a self,
        target: &Bound<'py, PyAny>,
        assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let (py, values) = (state.py, target.cast::<PyDict>().map_err(PyErr::from)?);
        self.fields.assign(values, assignment, state)?;
        let extra = (self.fields.extra_behavior(state) == Extra::Allow).then(|| values.copy()).transpose()?;
        if let Some(extra) = &extra {
            values.clear();
            for field in &self.fields.fields {
                if let Some(value) = extra.get_item(&field.name)? {
                    extra.del_item(&field.name)?;
                    values.set_item(&field.name, value)?;
                }
            }
        }
        Ok((values, extra, PySet::new(py, [assignment.name])?).into_pyobject(py)?.into_any())
    }

    fn field_set(&self) -> Option<&FieldSet> {
        Some(&self.fields)
    }

    fn fill<'a, 'py>(
        &'a self,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
        filled: &mut Filled<'py>,
    ) -> ValResult<()> {
        state.end_partial();
        let from_attributes = state.overrides.from_attributes.unwrap_or(self.from_attributes);
        let source = FieldSource::open(input, state.strict(self.strict), from_attributes, state)?;
        let source = source.ok_or_else(|| self.refuse(from_attributes, input, state))?;
        self.fields.validate_fields(RecordInput::keyed(input, &source), filled, state)
    }
}
