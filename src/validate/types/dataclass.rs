//! `dataclass` and `dataclass-args`.

use pyo3::sync::critical_section::with_critical_section;

use crate::cpython::containers::{DictItems, new_dict};
use crate::cpython::objects::force_attribute;
use crate::cpython::strings::interned;
use crate::errors::ignore_ordinary;
use crate::validate::fields::{Family, FieldSet, FieldSource, FieldsSetSource, Filled, RecordInput};
use crate::validate::prelude::*;
use crate::validate::support::class::{Class, InstanceCheck};
use crate::validate::support::snapshot::Snapshot;
use crate::values::ArgsKwargs;

struct Arguments {
    fields: FieldSet,
    class_name: String,
    collect_init_only: bool,
}

pub fn arguments(builder: &mut Builder<'_>, node: &schema::Fields<'_>) -> PyResult<Validator> {
    Ok(Validator::new(Arguments {
        fields: FieldSet::new(builder, node, Family::Dataclass)?,
        class_name: node.name_text()?.unwrap_or_default(),
        collect_init_only: node.collect_init_only,
    }))
}

/// The attributes of an instance: the fields, then the extras.
fn attributes<'py>(py: Python<'py>, fields: &FieldSet, filled: &mut Filled<'py>) -> PyResult<Bound<'py, PyDict>> {
    let output = fields.to_dict(py, filled)?;
    if let Some(extra) = &filled.extra {
        output.update(extra.as_mapping())?;
    }
    Ok(output)
}

impl TypeValidator for Arguments {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let (py, mut filled) = (state.py, Filled::default());
        self.fill(input, state, &mut filled)?;
        let pairs = self.fields.fields.iter().zip(&mut filled.values);
        let init_only: Vec<_> =
            pairs.filter(|(field, _)| field.init_only).filter_map(|(_, value)| value.take()).collect();
        let init_only = self.collect_init_only.then(|| PyTuple::new(py, init_only)).transpose()?;
        Ok((attributes(py, &self.fields, &mut filled)?, init_only).into_pyobject(py)?.into_any())
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        format!("dataclass-args[{}]", self.class_name)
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
        self.fields.assign(target.cast::<PyDict>().map_err(PyErr::from)?, assignment, state)?;
        Ok((target, state.none()).into_pyobject(state.py)?.into_any())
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
        let py = state.py;
        let found = match input {
            Input::Python(object) => match exact::<ArgsKwargs>(object).map(Bound::get) {
                Some(call) => Some((FieldSource::keywords(py, call), call.args.bind(py).as_slice())),
                None => instance::<PyDict>(object).map(|dict| (FieldSource::Dict(dict), &[][..])),
            },
            Input::Strings(object) if instance::<PyDict>(object).is_none() => {
                return Err(state.invalid(ErrorType::ArgumentsType, input));
            }
            _ => FieldSource::open(input, true, false, state)?.map(|source| (source, &[][..])),
        };
        let (source, positional) =
            found.ok_or_else(|| state.invalid_with(ErrorType::DataclassType, (&self.class_name,), input))?;
        self.fields.validate_fields(RecordInput { whole: input, source: &source, positional }, filled, state)
    }
}

struct Dataclass {
    class: Class,
    name: String,
    fields: Box<[Py<PyString>]>,
    strict: bool,
    post_init: bool,
    slots: bool,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Dataclass<'_>) -> PyResult<Validator> {
    Ok(Validator::new(Dataclass {
        class: Class::new(builder, &node.common, None)?,
        name: node.name.clone().map_or_else(|| node.common.class.name().map(|name| name.to_string()), Ok)?,
        fields: node.fields.iter().map(|name| interned(name).map(Bound::unbind)).collect::<PyResult<_>>()?,
        strict: node.strict,
        post_init: node.post_init,
        slots: node.slots,
    }))
}

impl Dataclass {
    fn field_values<'py>(&self, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let values = new_dict(object.py())?;
        self.fields.iter().try_for_each(|name| values.set_item(name, object.getattr(name)?))?;
        Ok(values)
    }

    fn set_attributes<'py>(&self, object: &Bound<'py, PyAny>, values: &Bound<'py, PyAny>) -> PyResult<()> {
        if !self.slots {
            return force_attribute(object, intern!(object.py(), "__dict__"), values);
        }
        DictItems::new(values.cast()?).try_for_each(|entry| {
            let (name, value) = entry?;
            force_attribute(object, name.cast()?, &value)
        })
    }

    /// Makes or sets up an instance from `fields`. Errors of `__post_init__` are about `input`.
    fn create<'a, 'py>(
        &'a self,
        (fields, input): (Input<'_, 'py>, Input<'_, 'py>),
        target: Option<&Bound<'py, PyAny>>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let py = state.py;
        let (object, init_only) = if self.class.is_direct {
            let mut filled = Filled::default();
            self.class.inner.inner.fill(fields, state, &mut filled)?;
            let object = self.class.instance(target, state)?;
            if self.slots || filled.extra.as_ref().is_some_and(|extra| !extra.is_empty()) {
                self.set_attributes(&object, attributes(py, self.class.fields()?, &mut filled)?.as_any())?;
            } else {
                self.class.store(&object, self.class.view(&object), &mut filled)?;
            }
            (object, None)
        } else {
            let parts = self.class.inner.validate(fields, state)?;
            let object = self.class.instance(target, state)?;
            let (values, init_only): (Bound<'py, PyAny>, Bound<'py, PyAny>) = parts.extract()?;
            self.set_attributes(&object, &values)?;
            (object, Some(init_only).filter(|init_only| !init_only.is_none()))
        };
        if self.post_init {
            state.before_hook()?;
            let arguments = init_only.map_or_else(|| Ok(PyTuple::empty(py)), Bound::cast_into).map_err(PyErr::from)?;
            object.call_method1(intern!(py, "__post_init__"), arguments).map_err(|error| state.raised(error, input))?;
        }
        Ok(object)
    }
}

impl TypeValidator for Dataclass {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if let Some(target) = state.self_instance.take() {
            let result = self.create((input, input), Some(target), state);
            state.self_instance = Some(target);
            return result;
        }
        match self.class.instance_check(input, state)? {
            InstanceCheck::Valid(object) => Ok(object.clone()),
            InstanceCheck::Revalidate(object) => {
                let values = self.field_values(object)?;
                let create = |state: &mut State<'a, 'py>| self.create((Input::Python(&values), input), None, state);
                self.class.with_fields_set_source(|| Ok(FieldsSetSource::Defaults), state, create)
            }
            InstanceCheck::NotInstance if state.strict(self.strict) && state.input_type == InputType::Python => {
                Err(state.invalid_with(ErrorType::DataclassExactType, (&self.name,), input))
            }
            InstanceCheck::NotInstance => {
                let object = self.create((input, input), None, state)?;
                state.floor_exactness(Exactness::Strict);
                Ok(object)
            }
        }
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        self.name.clone()
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.class.inner]
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.class.traverse(visit)
    }

    fn effects(&self, below: Effects) -> Effects {
        self.class.effects(below) | Effects::HOOKS.when(self.post_init)
    }

    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        self.class.definitely_fails(input, state)
    }

    fn validate_assignment<'a, 'py>(
        &'a self,
        target: &Bound<'py, PyAny>,
        assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        if self.class.frozen {
            return Err(state.invalid(ErrorType::FrozenInstance, Input::Python(assignment.value)));
        }
        // As in pydantic-core, attributes that are not fields do not survive.
        let stored = || target.getattr(intern!(target.py(), "__dict__"));
        let old_attributes = if self.slots { None } else { ignore_ordinary(state.py, stored())? };
        let old_attributes = old_attributes.as_ref().map(Snapshot::of).transpose()?;
        let values = self.field_values(target)?;
        let before = old_attributes.map_or_else(|| Snapshot::of(&values), Ok)?;
        values.set_item(assignment.name, assignment.value)?;
        let assign = |state: &mut State<'a, 'py>| self.class.inner.validate_assignment(&values, assignment, state);
        let parts = self.class.with_fields_set_source(|| Ok(FieldsSetSource::Defaults), state, assign)?;
        let (values, _): (Bound<'py, PyAny>, Bound<'py, PyAny>) = parts.extract()?;
        if self.slots {
            // Slots that are left alone keep what other threads put there meanwhile.
            for entry in DictItems::new(values.cast().map_err(PyErr::from)?) {
                let (name, value) = entry?;
                if name.eq(assignment.name)? || !before.has(&name, &value)? {
                    force_attribute(target, name.cast().map_err(PyErr::from)?, &value)?;
                }
            }
        } else {
            with_critical_section(target, || {
                before.replay_changes(&stored()?, &values, assignment.name)?;
                self.set_attributes(target, &values)
            })?;
        }
        Ok(target.clone())
    }
}
