//! `named-tuple`: an instance made from a sequence or a mapping of its fields.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use pyo3::types::PyList;

use super::arguments::Binding;
use super::union::shapes::Shapes;
use crate::cpython::classes::{class_attribute, version};
use crate::cpython::containers::{Items, list_item};
use crate::cpython::named_tuples::new_named_tuple;
use crate::cpython::objects::new_tuple_subclass;
use crate::validate::fields::{Family, Field, FieldSet, FieldSource};
use crate::validate::prelude::*;
use crate::validate::support::sequence::{Sequence, known_length};

struct NamedTuple {
    fields: FieldSet,
    class: Py<PyType>,
    name: String,
    /// The class's `__new__` and `__init__`, if all that they do is make a tuple of the fields.
    generated: Option<[Py<PyAny>; 2]>,
    /// The version of the class that was last seen to still have those methods.
    checked_version: AtomicU32,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Fields<'_>) -> PyResult<Validator> {
    let class = node.class.as_ref().ok_or_else(|| schema_error("`cls` is required"))?;
    Ok(Validator::new(NamedTuple {
        fields: FieldSet::new(builder, node, Family::Parameters)?,
        class: class.clone().unbind(),
        generated: generated_methods(class, node.fields.len())
            .ok()
            .flatten()
            .filter(|_| crate::fast_paths::are_enabled()),
        checked_version: AtomicU32::new(0),
        name: node.name_text()?.map_or_else(|| class.name().map(|name| name.to_string()), Ok)?,
    }))
}

fn methods<'py>(class: &Bound<'py, PyType>) -> Option<[Bound<'py, PyAny>; 2]> {
    let py = class.py();
    Some([class_attribute(class, intern!(py, "__new__"))?, class_attribute(class, intern!(py, "__init__"))?])
}

fn generated_methods(class: &Bound<'_, PyType>, count: usize) -> PyResult<Option<[Py<PyAny>; 2]>> {
    let (py, Some([new, init])) = (class.py(), methods(class)) else { return Ok(None) };
    let function = new.getattr("__func__")?;
    let is_generated = class.is_exact_instance_of::<PyType>()
        && init.is(py.get_type::<PyTuple>().getattr("__init__")?)
        && function.getattr("__globals__")?.get_item("__name__")?.extract::<String>()?.starts_with("namedtuple_")
        && function.getattr("__code__")?.getattr("co_argcount")?.eq(count + 1)?;
    Ok(is_generated.then(|| [new.unbind(), init.unbind()]))
}

impl NamedTuple {
    /// Whether calling the class would only make a tuple of the arguments.
    #[inline(always)]
    fn is_plain(&self, py: Python<'_>) -> bool {
        let version = version(&self.class);
        version != 0 && version == self.checked_version.load(Relaxed) || self.recheck(py, version)
    }

    #[cold]
    fn recheck(&self, py: Python<'_>, version: u32) -> bool {
        let methods = self.generated.as_ref().zip(methods(self.class.bind(py)));
        let is_plain = methods.is_some_and(|(known, now)| known[0].is(&now[0]) && known[1].is(&now[1]));
        self.checked_version.store(if is_plain { version } else { 0 }, Relaxed);
        is_plain
    }

    /// The fast path, for a plain list, tuple or JSON array that has a valid scalar for each field, and no hooks.
    /// `None` if it is anything else, and then nothing that was done can be observed.
    #[inline(always)]
    fn validate_fast<'a, 'py>(
        &'a self,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<Option<Items<'py>>> {
        let (fields, mut items) = (&self.fields.fields, Items::new());
        let scalar = |validator: &'a Validator, item: Input<'_, 'py>, state: &mut State<'a, 'py>| {
            let is_simple = validator.is_pure() && Shapes::of(item, state).intersects(Shapes::SCALAR);
            is_simple.then(|| validator.validate(item, state).ok()).flatten()
        };
        match input {
            Input::Json(at) => {
                let Some(mut elements) = state.document.elements(at) else { return Ok(None) };
                for Field { validator, .. } in fields {
                    let Some(at) = elements.next()? else { return Ok(None) };
                    let item = validator.take_json(at, state)?.or_else(|| scalar(validator, Input::Json(at), state));
                    let Some(item) = item else { return Ok(None) };
                    items.push(item);
                }
                Ok(elements.next()?.is_none().then_some(items))
            }
            Input::Python(object) if plain_length(object) == Some(fields.len()) => {
                for (index, Field { validator, .. }) in fields.iter().enumerate() {
                    let item = match exact::<PyList>(object) {
                        Some(list) => list_item(list, index),
                        None => exact::<PyTuple>(object).and_then(|tuple| tuple.as_slice().get(index).cloned()),
                    };
                    let item = match item {
                        Some(item) if !validator.passes(&item) => scalar(validator, Input::Python(&item), state),
                        other => other,
                    };
                    let Some(item) = item else { return Ok(None) };
                    items.push(item);
                }
                Ok(Some(items))
            }
            _ => Ok(None),
        }
    }

    fn bind_sequence<'a, 'py>(
        &'a self,
        (whole, mut sequence): (Input<'_, 'py>, Sequence<'_, 'py>),
        binding: &mut Binding<'a, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let (py, count) = (state.py, self.fields.fields.len());
        let mut is_exhausted = false;
        let by_name = whole.python().map_or(Ok(false), |object| object.is_instance(self.class.bind(state.py)))?;
        for (index, field) in self.fields.fields.iter().enumerate() {
            let locate = |error: ValError| match by_name {
                true => error.with_location(field.name.bind(py)),
                false => error.with_location(index),
            };
            let item = if is_exhausted { None } else { sequence.next(state)? };
            is_exhausted = item.is_none();
            let result = match item {
                Some(item) => field.named(state, |state| field.validator.validate(item.input(), state)),
                // As in pydantic-core, a default that fails is the only error that is reported.
                None => field
                    .validator
                    .inner
                    .default_value(state)
                    .map_err(locate)?
                    .ok_or_else(|| state.invalid(ErrorType::Missing, whole)),
            }
            .map_err(locate);
            binding.put(None, result, state)?;
        }
        if is_exhausted || sequence.is_at_end()? {
            return Ok(());
        }
        drop(sequence);
        Err(state.invalid_with(ErrorType::TooLong, ("NamedTuple", count, known_length(whole, state)), whole))
    }

    fn bind_mapping<'a, 'py>(
        &'a self,
        (whole, source): (Input<'_, 'py>, &FieldSource<'_, 'py>),
        binding: &mut Binding<'a, 'py>,
        state: &mut State<'a, 'py>,
    ) -> ValResult<()> {
        let (py, mode) = (state.py, binding.mode);
        for field in &self.fields.fields {
            let found = field.find(source, mode, state)?;
            let result = match found {
                Some((item, path)) => {
                    binding.used.push(path.first);
                    field
                        .named(state, |state| field.validator.validate(item.input(), state))
                        .map_err(|error| field.locate(py, error, path, mode))
                }
                None => field
                    .default(state)
                    .and_then(|default| default.ok_or_else(|| field.missing(ErrorType::Missing, whole, mode, state))),
            };
            binding.put(None, result, state)?;
        }
        binding.used.leftovers(source.entries(state)?, &mut binding.errors, state, |leftover, errors, state| {
            errors.add_at(state.invalid(ErrorType::ExtraForbidden, leftover.value.input()), leftover.name, state)
        })
    }
}

impl NamedTuple {
    #[inline(never)]
    fn validate_general<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let class = self.class.bind(state.py);
        let bound = if let Some(sequence) = Sequence::open(input, state)? {
            state.floor_exactness(super::tuple::exactness(input));
            Binding::make(self.fields.default_mode(), state, |binding, state| {
                self.bind_sequence((input, sequence), binding, state)
            })?
        } else if let Some(source) = FieldSource::open(input, false, false, state)? {
            Binding::make(self.fields.mode(state)?, state, |binding, state| {
                source.indexed(state, |source, state| self.bind_mapping((input, source), binding, state))
            })?
        } else {
            return Err(state.invalid_with(ErrorType::NamedTupleType, (&self.name,), input));
        };
        if !input.python().map_or(Ok(false), |object| object.is_instance(class))? {
            state.floor_exactness(Exactness::Strict);
        }
        let items = bound.get_item(0)?;
        if self.is_plain(state.py) {
            return Ok(new_tuple_subclass(class, items)?);
        }
        state.before_hook()?;
        Ok(class.call1(items.cast::<PyTuple>().map_err(PyErr::from)?)?)
    }
}

/// The length of a list or a tuple that is of no subclass.
#[inline(always)]
fn plain_length(object: &Bound<'_, PyAny>) -> Option<usize> {
    exact::<PyList>(object).map(|list| list.len()).or_else(|| exact::<PyTuple>(object).map(|tuple| tuple.len()))
}

impl TypeValidator for NamedTuple {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        state.end_partial();
        if self.is_plain(state.py) {
            let score = state.score;
            if let Some(mut items) = self.validate_fast(input, state)? {
                state.floor_exactness(super::tuple::exactness(input).min(Exactness::Strict));
                return Ok(new_named_tuple(self.class.bind(state.py), &mut items)?);
            }
            state.score = score;
        }
        self.validate_general(input, state)
    }

    fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        let length = match input {
            Input::Json(at) => state.document.indexed_length(at),
            _ => input.python().and_then(plain_length),
        };
        let fields = &self.fields.fields;
        let is_required = |field: &Field| matches!(field.validator.inner.when_absent(), Absent::NoDefault);
        length.is_some_and(|length| length > fields.len() || fields.get(length).is_some_and(is_required))
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        self.name.clone()
    }

    fn effects(&self, below: Effects) -> Effects {
        below | Effects::HOOKS.when(self.generated.is_none())
    }

    fn children(&self) -> Children<'_> {
        self.fields.children()
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.generated.iter().flatten().try_for_each(|method| visit.call(method))?;
        self.fields.traverse(visit)?;
        visit.call(&self.class)
    }
}
