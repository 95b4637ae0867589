//! What models and dataclasses share: recognizing instances, making them and giving them their attributes.

use pyo3::types::{PyFloat, PyInt, PyList};

use crate::cpython::classes::is_of_subclass;
use crate::cpython::containers::has_type;
use crate::cpython::dicts;
use crate::cpython::instance::{Instance, ModelLayout};
use crate::cpython::objects::{force_attribute, has_plain_lifecycle, is_unshared, new_instance};
use crate::schema::Revalidate;
use crate::validate::fields::{FieldSet, FieldsSetSource, Filled, was_noted_as_record};
use crate::validate::prelude::*;

pub struct Class {
    pub class: Py<PyType>,
    generic_origin: Option<Py<PyType>>,
    pub inner: Validator,
    /// Whether `inner` can hand over its fields without packing them.
    pub is_direct: bool,
    layout: Option<Box<ModelLayout>>,
    revalidate: Revalidate,
    pub frozen: bool,
    /// True if making and dropping an instance runs no user code.
    is_plain: bool,
    has_rules: bool,
    /// Whether `isinstance` goes by the order of bases alone, for the class and its generic origin.
    has_ordinary_instance_check: bool,
}

/// What an input is to a class.
pub enum InstanceCheck<'i, 'py> {
    NotInstance,
    /// An instance that is valid as it is.
    Valid(&'i Bound<'py, PyAny>),
    /// An instance whose fields must be validated again.
    Revalidate(&'i Bound<'py, PyAny>),
}

impl Class {
    /// `names` are an instance's attributes, where they are not the fields of the inner schema.
    pub fn new(
        builder: &mut Builder<'_>,
        node: &schema::Class<'_>,
        names: Option<&[Bound<'_, PyString>]>,
    ) -> PyResult<Self> {
        let inner = builder.build(&node.inner)?;
        let fields =
            inner.inner.field_set().filter(|set| names.is_none() && set.fields.iter().all(|field| !field.init_only));
        let own_names = fields.map(|fields| fields.names(builder.py));
        let layout = match (names, &own_names) {
            (Some(names), _) => ModelLayout::new(&node.class, names)?,
            (None, Some(names)) => ModelLayout::new(&node.class, names)?,
            (None, None) => None,
        };
        Ok(Self {
            class: node.class.clone().unbind(),
            generic_origin: node.generic_origin.clone().map(Bound::unbind),
            is_direct: fields.is_some(),
            inner,
            layout,
            revalidate: node.revalidate,
            frozen: node.frozen,
            has_rules: node.has_rules,
            has_ordinary_instance_check: node.has_ordinary_instance_check,
            is_plain: has_plain_lifecycle(&node.class),
        })
    }

    #[inline(always)]
    pub fn instance_check<'i, 'py>(
        &self,
        input: Input<'i, 'py>,
        state: &mut State<'_, 'py>,
    ) -> PyResult<InstanceCheck<'i, 'py>> {
        match input {
            Input::Python(object) if exact::<PyDict>(object).is_none() => self.check_instance(object, state),
            _ => Ok(InstanceCheck::NotInstance),
        }
    }

    fn check_instance<'i, 'py>(
        &self,
        object: &'i Bound<'py, PyAny>,
        state: &mut State<'_, 'py>,
    ) -> PyResult<InstanceCheck<'i, 'py>> {
        let must_revalidate = if has_type(object, &self.class) {
            self.revalidate == Revalidate::Always
        } else if self.is_surely_no_instance(object) {
            return Ok(InstanceCheck::NotInstance);
        } else {
            if object.is_instance(self.class.bind(state.py))? {
                self.revalidate != Revalidate::Never
            } else {
                // An instance of the same generic class may have been validated with other parameters.
                let is_sibling = self
                    .generic_origin
                    .as_ref()
                    .map_or(Ok(false), |origin| object.is_instance(origin.bind(state.py)))?;
                return Ok(if is_sibling { InstanceCheck::Revalidate(object) } else { InstanceCheck::NotInstance });
            }
        };
        Ok(if must_revalidate { InstanceCheck::Revalidate(object) } else { InstanceCheck::Valid(object) })
    }

    /// Spares the calls of `isinstance`, where the classes alone decide that they are false.
    #[inline]
    fn is_surely_no_instance(&self, object: &Bound<'_, PyAny>) -> bool {
        let is_built_in = exact::<PyString>(object).is_some()
            || exact::<PyInt>(object).is_some()
            || exact::<PyFloat>(object).is_some()
            || exact::<PyList>(object).is_some();
        let is_unrelated =
            || [&self.class].into_iter().chain(&self.generic_origin).all(|class| !is_of_subclass(object, class));
        self.has_ordinary_instance_check && (is_built_in || was_noted_as_record(object) && is_unrelated())
    }

    /// The instance to set up: the one whose `__init__` is running, or a new one.
    #[inline(always)]
    pub fn instance<'py>(&self, given: Option<&Bound<'py, PyAny>>, state: &mut State<'_, 'py>) -> Outcome<'py> {
        if !self.is_plain {
            state.before_hook()?;
        }
        match given {
            Some(given) => Ok(given.clone()),
            None => match &self.layout {
                Some(layout) => Ok(layout.new_instance(state.py)?),
                None => Ok(new_instance(self.class.bind(state.py))?),
            },
        }
    }

    #[inline(always)]
    pub fn view<'v, 'py>(&'v self, object: &'v Bound<'py, PyAny>) -> Option<Instance<'v, 'py>> {
        self.layout.as_ref()?.view(object)
    }

    /// Makes the fields the instance's `__dict__`, in place if it can.
    #[inline(always)]
    pub fn store<'py>(
        &self,
        object: &Bound<'py, PyAny>,
        view: Option<Instance<'_, 'py>>,
        filled: &mut Filled<'py>,
    ) -> PyResult<()> {
        if filled.data.is_none() && view.map_or(Ok(false), |view| view.fill(&mut filled.values))? {
            return Ok(());
        }
        self.store_otherwise(object, view, filled)
    }

    #[inline(never)]
    fn store_otherwise<'py>(
        &self,
        object: &Bound<'py, PyAny>,
        view: Option<Instance<'_, 'py>>,
        filled: &mut Filled<'py>,
    ) -> PyResult<()> {
        let (py, fields) = (object.py(), self.fields()?);
        if let Some(view) = view
            && filled.data.as_ref().is_some_and(|data| is_untouched(data, fields, filled))
            && view.fill(&mut filled.values)?
        {
            return Ok(());
        }
        let dict = fields.to_dict(py, filled)?;
        view.map_or_else(|| force_attribute(object, intern!(py, "__dict__"), &dict), |view| view.set_dict(&dict))
    }

    /// Runs `work` on the values of an instance, telling the cross-field rules, if any, which of them were given.
    pub fn with_fields_set_source<'a, 'py, T>(
        &self,
        fields_set_source: impl FnOnce() -> PyResult<FieldsSetSource<'py>>,
        state: &mut State<'a, 'py>,
        work: impl FnOnce(&mut State<'a, 'py>) -> ValResult<T>,
    ) -> ValResult<T> {
        state.fields_set_source = self.has_rules.then(fields_set_source).transpose()?;
        let result = work(state);
        state.fields_set_source = None;
        result
    }

    pub fn fields(&self) -> PyResult<&FieldSet> {
        self.inner.inner.field_set().ok_or_else(|| schema_error("This schema has no fields"))
    }

    pub fn effects(&self, below: Effects) -> Effects {
        below | Effects::HOOKS.when(!self.is_plain)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.class)?;
        visit.call(&self.generic_origin)?;
        self.layout.as_ref().map_or(Ok(()), |layout| layout.traverse(visit))
    }

    /// Whether a dict or JSON input is sure to fail the inner schema.
    #[inline]
    pub fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        self.is_direct && self.inner.definitely_fails(input, state)
    }
}

/// Whether no hook kept or changed the dict that it saw as `info.data`.
fn is_untouched(data: &Bound<'_, PyDict>, fields: &FieldSet, filled: &Filled<'_>) -> bool {
    let entries = fields.fields.iter().zip(&filled.values);
    let addresses = entries.map_while(|(field, value)| Some([field.name.as_ptr(), value.as_ref()?.as_ptr()]));
    is_unshared(data.as_any()) && data.len() == filled.fields_in_data && dicts::is_start_of(data, addresses)
}
