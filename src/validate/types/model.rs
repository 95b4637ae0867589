//! `model`: an instance of a pydantic model, or of a root model.

use pyo3::types::{PyFrozenSet, PyMapping, PySet};

use super::model_fields::fields_set;
use crate::cpython::assignment_lock::with_assignment_lock;
use crate::cpython::containers::DictItems;
use crate::cpython::fields_set::FieldMask;
use crate::cpython::instance::Instance;
use crate::cpython::objects::force_attribute;
use crate::cpython::strings::interned;
use crate::validate::fields::{FieldsSetSource, Filled};
use crate::validate::prelude::*;
use crate::validate::support::class::{Class, InstanceCheck};
use crate::validate::support::exact_digits;
use crate::validate::support::private_attributes::PrivateAttributes;
use crate::validate::support::snapshot::Snapshot;
use crate::values::undefined;

struct Model {
    class: Class,
    name: String,
    custom_init: bool,
    /// Whether the inner schema is `model-fields` itself, with no hook around it.
    has_bare_fields: bool,
    /// The fields' names, where hooks stand between the model and its fields.
    wrapped_names: Option<Py<PyFrozenSet>>,
    /// `"root"`, for a root model.
    root: Option<Py<PyString>>,
    post_init: Option<Py<PyString>>,
    /// Set if `post_init` is the method by which pydantic gives private attributes their defaults.
    private_attributes: Option<Box<PrivateAttributes>>,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Model<'_>) -> PyResult<Validator> {
    let root = node.root_model.then(|| [intern!(builder.py, "root").clone()]);
    let post_init = node.post_init.as_ref().map(interned).transpose()?;
    let has_bare_fields = matches!(node.common.inner.node, schema::Node::ModelFields(_));
    Ok(Validator::new(Model {
        class: Class::new(builder, &node.common, root.as_ref().map(|root| &root[..]))?,
        name: node.common.class.name()?.to_string(),
        custom_init: node.custom_init,
        has_bare_fields,
        wrapped_names: if has_bare_fields { None } else { names_under_hooks(builder.py, &node.common.inner)? },
        root: root.map(|[root]| root.unbind()),
        private_attributes: post_init
            .as_ref()
            .and_then(|name| PrivateAttributes::recognize(&node.common.class, name))
            .map(Box::new),
        post_init: post_init.map(Bound::unbind),
    }))
}

fn fields_set_name(py: Python<'_>) -> &Bound<'_, PyString> {
    intern!(py, "__pydantic_fields_set__")
}

#[inline(always)]
fn set_fields_set<'py>(
    object: &Bound<'py, PyAny>,
    view: Option<Instance<'_, 'py>>,
    names: Bound<'py, PyAny>,
) -> PyResult<()> {
    let stored = match view {
        Some(view) => view.set_fields_set(names),
        None => Err(names),
    };
    stored.or_else(|names| force_attribute(object, fields_set_name(object.py()), &names))
}

fn set_extra<'py>(object: &Bound<'py, PyAny>, extra: &Bound<'py, PyAny>) -> PyResult<()> {
    let py = object.py();
    force_attribute(object, intern!(py, "__pydantic_extra__"), extra)?;
    force_attribute(object, intern!(py, "__pydantic_private__"), py.None().bind(py))
}

/// The names of the fields that `schema` has under its hooks.
fn names_under_hooks(py: Python<'_>, schema: &schema::Schema<'_>) -> PyResult<Option<Py<PyFrozenSet>>> {
    match &schema.node {
        schema::Node::ModelFields(node) => {
            Ok(Some(PyFrozenSet::new(py, node.fields.iter().map(|field| &field.name))?.unbind()))
        }
        schema::Node::Function(node) => node.inner.as_ref().map_or(Ok(None), |inner| names_under_hooks(py, inner)),
        _ => Ok(None),
    }
}

/// An instance's `__dict__` and its `__pydantic_extra__`.
fn stored_values<'py>(object: &Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyAny>)> {
    let py = object.py();
    Ok((object.getattr(intern!(py, "__dict__"))?, object.getattr(intern!(py, "__pydantic_extra__"))?))
}

/// The fast path of an assignment. It copies `__dict__` only now, so what others assigned meanwhile is kept.
fn store_assigned<'py>(
    target: &Bound<'py, PyAny>,
    name: &Bound<'py, PyString>,
    value: &Bound<'py, PyAny>,
) -> PyResult<()> {
    let (py, dict_name) = (target.py(), intern!(target.py(), "__dict__"));
    if let Some(known) = target.getattr_opt(fields_set_name(py))? {
        known.cast::<PySet>()?.add(name)?;
    }
    // The old dict is released after the lock, since that may run a `__del__`.
    let old = with_assignment_lock(target, || {
        let old = target.getattr(dict_name)?;
        let values = old.cast::<PyDict>()?.copy()?;
        values.set_item(name, value)?;
        force_attribute(target, dict_name, &values).map(|()| old)
    });
    old.map(drop)
}

/// As in pydantic-core, an assignment gives the instance a new dict of extras, which no shallow copy of it shares.
fn copy_extra(target: &Bound<'_, PyAny>) -> PyResult<()> {
    let name = intern!(target.py(), "__pydantic_extra__");
    let old = with_assignment_lock(target, || {
        let old = target.getattr(name)?;
        instance::<PyDict>(&old)
            .map_or(Ok(()), |extra| force_attribute(target, name, extra.copy()?.as_any()))
            .map(|()| old)
    });
    old.map(drop)
}

/// The tuple that `model-fields` gives, which a hook may have replaced.
struct ModelParts<'py> {
    values: Bound<'py, PyAny>,
    extra: Bound<'py, PyAny>,
    /// The fields-set.
    names: Bound<'py, PyAny>,
}

impl<'py> ModelParts<'py> {
    fn unpack(parts: &Bound<'py, PyAny>) -> PyResult<Self> {
        let (values, extra, names) = parts.extract()?;
        Ok(Self { values, extra, names })
    }
}

/// Where an instance comes from, besides its input.
#[derive(Clone, Copy, Default)]
struct Provenance<'p, 'py> {
    /// The instance whose `__init__` is running.
    target: Option<&'p Bound<'py, PyAny>>,
    /// The fields-set of the instance that is being validated again.
    fields_set: Option<&'p Bound<'py, PyAny>>,
}

impl Model {
    #[inline(always)]
    fn create<'a, 'py>(
        &'a self,
        input: Input<'_, 'py>,
        from: Provenance<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        if self.custom_init
            && from.target.is_none()
            && let Some(object) = self.call_init(input, state)?
        {
            return Ok(object);
        }
        let object = if self.class.is_direct {
            self.create_directly(input, from, state)?
        } else if let Some(root) = &self.root {
            self.create_root(root, input, from, state)?
        } else {
            self.create_from_parts(input, from, state)?
        };
        if let Some(post_init) = &self.post_init {
            self.run_post_init(&object, post_init.bind(state.py), input, state)?;
        }
        Ok(object)
    }

    #[inline(never)]
    fn run_post_init<'py>(
        &self,
        object: &Bound<'py, PyAny>,
        name: &Bound<'py, PyString>,
        input: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> ValResult<()> {
        if let (Some(private), Some(view)) = (&self.private_attributes, self.class.view(object))
            && private.initialize(object, view, name)?
        {
            return Ok(());
        }
        state.before_hook()?;
        object.call_method1(name, (state.context,)).map(drop).map_err(|error| state.raised(error, input))
    }

    #[inline(always)]
    fn create_directly<'a, 'py>(
        &'a self,
        input: Input<'_, 'py>,
        from: Provenance<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let (py, mut filled) = (state.py, Filled::default());
        self.class.inner.inner.fill(input, state, &mut filled)?;
        let object = self.class.instance(from.target, state)?;
        let view = self.class.view(&object);
        self.class.store(&object, view, &mut filled)?;
        let none = state.none();
        let extra = filled.extra.as_ref().map_or(&none, Bound::as_any);
        if !view.is_some_and(|view| view.set_extra(extra)) {
            set_extra(&object, extra)?;
        }
        let names = match from.fields_set {
            Some(names) => Some(names.clone()),
            None => view.map_or(Ok(None), |view| view.pending_set(&filled.given, filled.extra.as_ref()))?,
        };
        let names = names.map_or_else(|| fields_set(py, self.class.fields()?, &filled), Ok)?;
        set_fields_set(&object, view, names)?;
        Ok(object)
    }

    /// For an inner schema that has hooks after the fields, which get and give them as a tuple.
    #[inline(never)]
    fn create_from_parts<'a, 'py>(
        &'a self,
        input: Input<'_, 'py>,
        from: Provenance<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let py = state.py;
        let parts = self.class.inner.validate(input, state)?;
        let object = self.class.instance(from.target, state)?;
        let ModelParts { values, extra, names } = ModelParts::unpack(&parts)?;
        force_attribute(&object, intern!(py, "__dict__"), &values)?;
        set_extra(&object, &extra)?;
        force_attribute(&object, fields_set_name(py), from.fields_set.unwrap_or(&names))?;
        Ok(object)
    }

    #[inline(never)]
    fn create_root<'a, 'py>(
        &'a self,
        root: &'a Py<PyString>,
        input: Input<'_, 'py>,
        from: Provenance<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let py = state.py;
        let outer = state.field_name.replace(root);
        let value = self.class.inner.validate(input, state);
        state.field_name = outer;
        let (value, object) = (value?, self.class.instance(from.target, state)?);
        let mut given = FieldMask::default();
        if !input.python().is_some_and(|object| object.is(undefined(py))) {
            given.insert(0);
        }
        let view = self.class.view(&object);
        let names = match view.map_or(Ok(None), |view| view.pending_set(&given, None))? {
            Some(pending) => pending,
            None => PySet::new(py, given.contains(0).then_some(root))?.into_any(),
        };
        set_fields_set(&object, view, names)?;
        force_attribute(&object, root.bind(py), &value)?;
        Ok(object)
    }

    /// Makes the instance through the class's own `__init__`, if the input can be passed to it.
    #[inline(never)]
    fn call_init<'py>(
        &self,
        input: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> ValResult<Option<Bound<'py, PyAny>>> {
        if matches!(input, Input::Strings(_)) && Quirk::StringsSkipCustomInit.applies() {
            return Ok(None);
        }
        let keywords = if self.class.inner.effects().intersects(Effects::WANTS_DIGITS) {
            exact_digits::record_rounded_floats(state, |state, objects| state.keywords_by(objects, input))?
        } else {
            state.keywords(input)?
        };
        let Some(keywords) = keywords else { return Ok(None) };
        state.before_hook()?;
        let keywords = state.replays.wrap_iterators_among(keywords)?;
        let result =
            exact_digits::with_digits_shared(state, || self.class.class.bind(state.py).call((), Some(&keywords)));
        result.map(Some).map_err(|error| state.raised(error, input))
    }

    /// A copy of an instance's `__dict__`, with its extras. An extra never takes the place of a field, but it does take
    /// that of any other attribute, such as the value of a `cached_property`.
    fn all_values<'py>(
        &self,
        attributes: &Bound<'py, PyAny>,
        extra: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let values = attributes.cast::<PyDict>()?.copy()?;
        if extra.is_none() {
            return Ok(values);
        }
        let (extra, attribute_count) = (extra.cast::<PyMapping>()?, values.len());
        values.update_if_missing(extra)?;
        if values.len() != attribute_count + extra.len()? {
            for entry in DictItems::new(&values.py().get_type::<PyDict>().call1((extra,))?.cast_into()?) {
                let (key, value) = entry?;
                if !(self.may_be_field(&key)? && Departure::FieldBeforeExtra.applies()) {
                    values.set_item(key, value)?;
                }
            }
        }
        Ok(values)
    }

    fn may_be_field(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        match (&self.wrapped_names, self.class.inner.inner.field_set()) {
            (Some(names), _) => names.bind(key.py()).contains(key),
            (None, Some(fields)) => Ok(instance::<PyString>(key).is_some_and(|name| fields.position(name).is_some())),
            (None, None) => Ok(true),
        }
    }

    #[inline(never)]
    fn revalidate<'a, 'py>(&'a self, object: &Bound<'py, PyAny>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let fields_set = object.getattr(fields_set_name(state.py))?;
        let input = match &self.root {
            Some(root) => object.getattr(root)?,
            None => {
                stored_values(object).and_then(|(attributes, extra)| self.all_values(&attributes, &extra))?.into_any()
            }
        };
        let from = Provenance { target: None, fields_set: Some(&fields_set) };
        let fields_set_source = || Ok(FieldsSetSource::FieldsSet(fields_set.clone()));
        self.class
            .with_fields_set_source(fields_set_source, state, |state| self.create(Input::Python(&input), from, state))
    }
}

impl TypeValidator for Model {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        // Only the outermost model is the one being initialized.
        let target = state.self_instance.take();
        let check =
            if target.is_some() { InstanceCheck::NotInstance } else { self.class.instance_check(input, state)? };
        let result = match check {
            InstanceCheck::Valid(object) => Ok(object.clone()),
            InstanceCheck::Revalidate(object) => self.revalidate(object, state),
            InstanceCheck::NotInstance => {
                state.floor_exactness(Exactness::Strict);
                self.create(input, Provenance { target, fields_set: None }, state)
            }
        };
        state.self_instance = target;
        result
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        self.name.clone()
    }

    fn children(&self) -> Children<'_> {
        smallvec![&self.class.inner]
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.private_attributes.iter().try_for_each(|private| private.traverse(visit))?;
        self.class.traverse(visit)
    }

    fn effects(&self, below: Effects) -> Effects {
        self.class.effects(below) | Effects::HOOKS.when(self.custom_init || self.post_init.is_some())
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
        let (py, Assignment { name, value }) = (state.py, assignment);
        if self.class.frozen {
            return Err(state.invalid(ErrorType::FrozenInstance, Input::Python(value)));
        }
        if let Some(root) = &self.root {
            if name.to_str()? != "root" {
                return Err(state
                    .invalid_with(ErrorType::NoSuchAttribute, (name,), Input::Python(value))
                    .with_location(name));
            }
            force_attribute(target, root.bind(py), &self.class.inner.validate(Input::Python(value), state)?)?;
            return Ok(target.clone());
        }
        let (attributes, extra) = stored_values(target)?;
        if self.has_bare_fields
            && let (Some(current), fields) = (exact::<PyDict>(&attributes), self.class.fields()?)
            && fields.assigns_alone((current, &extra), name, state)
        {
            store_assigned(target, name, &fields.validate_assigned(current, assignment, state)?)?;
            if !extra.is_none() {
                copy_extra(target)?;
            }
            return Ok(target.clone());
        }
        let (old_attributes, old_extra) = (Snapshot::of(&attributes)?, Snapshot::of(&extra)?);
        let values = self.all_values(&attributes, &extra)?;
        values.set_item(name, value)?;
        let assign = |state: &mut State<'a, 'py>| self.class.inner.validate_assignment(&values, assignment, state);
        let parts = self.class.with_fields_set_source(
            || target.getattr(fields_set_name(py)).map(FieldsSetSource::FieldsSet),
            state,
            assign,
        )?;
        let ModelParts { values, extra, names } = ModelParts::unpack(&parts)?;
        if let Some(known) = target.getattr_opt(fields_set_name(py))? {
            let known = known.cast::<PySet>().map_err(PyErr::from)?;
            names.try_iter()?.try_for_each(|name| known.add(name?))?;
        }
        with_assignment_lock(target, || {
            let (current_attributes, current_extra) = stored_values(target)?;
            old_attributes.replay_changes(&current_attributes, &values, name)?;
            old_extra.replay_changes(&current_extra, &extra, name)?;
            force_attribute(target, intern!(py, "__dict__"), &values)?;
            force_attribute(target, intern!(py, "__pydantic_extra__"), &extra)
        })?;
        Ok(target.clone())
    }
}
