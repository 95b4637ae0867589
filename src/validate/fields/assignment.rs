//! Setting one field in a dict of all of them.

use super::super::prelude::*;
use super::{Field, FieldSet};
use crate::cpython::containers::DictItems;
use crate::schema::Extra;

impl FieldSet {
    /// Validates the new value, and stores it in `target`.
    pub fn assign<'a, 'py>(
        &'a self,
        target: &Bound<'py, PyDict>,
        assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let fields_set_source = state.fields_set_source.take();
        target.set_item(assignment.name, self.validate_assigned(target, assignment, state)?)?;
        let Some(rules) = &self.rules else { return Ok(()) };
        self.check_assignment((rules, fields_set_source), target, assignment, state)
    }

    /// Whether assigning to `name` needs nothing but [`Self::validate_assigned`]: no rule is checked, and an instance's
    /// `attributes` and its `extra` items need no sorting out.
    pub fn assigns_alone(
        &self,
        (attributes, extra): (&Bound<'_, PyDict>, &Bound<'_, PyAny>),
        name: &Bound<'_, PyString>,
        state: &State<'_, '_>,
    ) -> bool {
        if self.rules.is_some() || self.extra_behavior(state) != Extra::Allow {
            return self.rules.is_none() && extra.is_none();
        }
        let Some(extra) = exact::<PyDict>(extra) else { return false };
        let is_only_field = |(entry, field): (PyResult<(Bound<'_, PyAny>, _)>, &Field)| {
            entry.is_ok_and(|(key, _)| key.is(&field.name)) && matches!(extra.contains(&field.name), Ok(false))
        };
        !self.reads_data()
            && self.position(name).is_some()
            && attributes.len() == self.fields.len()
            && DictItems::new(attributes).zip(&self.fields).all(is_only_field)
    }

    /// Validates the new value. Its hooks get the rest of `current` as `info.data`.
    pub fn validate_assigned<'a, 'py>(
        &'a self,
        current: &Bound<'py, PyDict>,
        Assignment { name, value }: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let input = Input::Python(value);
        let validator = match self.position(name).map(|index| &self.fields[index]) {
            Some(field) if field.frozen => Err(state.invalid(ErrorType::FrozenField, input)),
            Some(field) => Ok(Some(&field.validator)),
            None if self.extra_behavior(state) == Extra::Allow => {
                Ok(self.extras.as_ref().and_then(|extras| extras.values.as_ref()))
            }
            None => Err(state.invalid_with(ErrorType::NoSuchAttribute, (name,), input)),
        };
        let mut data = None;
        if self.reads_data() {
            let others = data.insert(current.copy()?);
            if others.contains(name)? {
                others.del_item(name)?;
            }
        }
        let outer = std::mem::replace(&mut state.data, data);
        let result = validator
            .and_then(|validator| validator.map_or(Ok(value.clone()), |validator| validator.validate(input, state)));
        state.data = outer;
        result.map_err(|error| error.with_location(name))
    }
}
