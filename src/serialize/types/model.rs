//! Models and dataclasses, and the reuse of a class's own serializer.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyType};

use super::scalars::is_a;
use crate::cpython::classes::has_data_descriptor;
use crate::cpython::containers::{Items, has_type, new_dict};
use crate::cpython::instance::ModelLayout;
use crate::once::intern;
use crate::schema::{Name, Object};
use crate::serialize::error::Outcome;
use crate::serialize::fields::Extras;
use crate::serialize::fields::attributes::{dump_attributes, dump_in_place, dump_list_in_place, mark_unset};
use crate::serialize::infer;
use crate::serialize::infer::ob_type::has_attribute;
use crate::serialize::node::{Node, Visited, mismatch};
use crate::serialize::output::Output;
use crate::serialize::serializer::SchemaSerializer;
use crate::serialize::state::{Scope, SerCheck, State};

/// Identifies polymorphic dispatch to `State::enter`, which detects cycles.
const VISITOR: usize = 1;

/// A class whose subclasses may be dumped by their own serializers.
pub struct Class {
    pub class: Py<PyType>,
    /// The config's `polymorphic_serialization`.
    pub polymorphic: bool,
}

impl Class {
    /// Dumps an instance of a subclass by its own serializer, if that is asked for.
    #[inline(always)]
    fn dispatch<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Option<O::Value<'py>>> {
        if has_type(value, &self.class) || !state.options.polymorphic.unwrap_or(self.polymorphic) {
            return Ok(None);
        }
        self.dispatch_subclass::<O>(value, scope, state)
    }

    #[inline(never)]
    fn dispatch_subclass<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<Option<O::Value<'py>>> {
        let py = state.py;
        if state.check == SerCheck::Strict || !value.is_instance(self.class.bind(py))? {
            return Ok(None);
        }
        let Some(serializer) = value.getattr_opt(intern!(py, "__pydantic_serializer__"))? else { return Ok(None) };
        let serializer = &infer::finished(serializer)?;
        // A subclass that only inherits its serializer would be sent back here for ever.
        if serializer.get().is_for(&self.class) {
            return Ok(None);
        }
        state.enter(value, VISITOR)?;
        let outcome = infer::dump_by::<O>(serializer, value, scope, state);
        state.leave();
        outcome.map(Some)
    }
}

pub enum ValueStorage {
    /// A model's `__dict__`.
    Attributes { has_extras: bool, layout: Option<Box<ModelLayout>> },
    Root {
        layout: Option<Box<ModelLayout>>,
        /// For [`Model::peek`].
        memo: AtomicU64,
    },
    /// A dataclass's attributes. `in_order` says that they are exactly the fields of the inner node.
    Dataclass { names: Box<[Py<PyString>]>, in_order: bool },
}

pub struct Model {
    pub class: Class,
    pub source: ValueStorage,
    pub inner: Node,
}

impl Model {
    /// Outside unions, pydantic-core takes anything that looks right.
    pub fn accepts<'py>(&self, value: &Object<'py>, state: &State<'py>) -> PyResult<bool> {
        let py = state.py;
        match (state.check, &self.source) {
            _ if has_type(value, &self.class.class) => Ok(true),
            (SerCheck::Strict, _) => Ok(false),
            (SerCheck::Lax, _) | (_, ValueStorage::Root { .. }) => is_a(value, self.class.class.bind(py)),
            (_, ValueStorage::Attributes { .. }) => has_attribute(value, intern!(py, "__dict__")),
            (_, ValueStorage::Dataclass { .. }) => has_attribute(value, intern!(py, "__dataclass_fields__")),
        }
    }

    /// What `getattr` would give for a field of an instance of exactly this class, if it can be read in place.
    /// `memo` goes with `name`: it has the field's index, and the version of the class that was seen not to hide it.
    #[inline(always)]
    pub fn peek<'py>(&self, value: &Object<'py>, name: &Name<'py>, memo: &AtomicU64) -> Option<Object<'py>> {
        let layout = self.layout()?;
        let (view, version) = (layout.view(value)?, u64::from(layout.version()));
        let known = memo.load(Relaxed);
        if version != 0 && known >> 32 == version {
            return view.value(known as u32 as usize);
        }
        let index = self.unhidden_field(name)?;
        memo.store(version << 32 | index as u64, Relaxed);
        view.value(index)
    }

    #[cold]
    fn unhidden_field(&self, name: &Name<'_>) -> Option<usize> {
        let index = match (&self.source, &self.inner) {
            (ValueStorage::Root { .. }, _) => (*name == "root").then_some(0)?,
            (_, Node::Fields(fields)) => fields.fields.iter().position(|field| *name == field.name_text(name.py()))?,
            _ => return None,
        };
        (!has_data_descriptor(self.class.class.bind(name.py()), name)).then_some(index)
    }

    #[inline(always)]
    fn layout(&self) -> Option<&ModelLayout> {
        match &self.source {
            ValueStorage::Attributes { layout, .. } | ValueStorage::Root { layout, .. } => layout.as_deref(),
            ValueStorage::Dataclass { .. } => None,
        }
    }

    /// As a key, even a root model may be anything with a `__dict__`.
    pub fn accepts_key<'py>(&self, key: &Object<'py>, state: &State<'py>) -> PyResult<bool> {
        match (state.check, &self.source) {
            (SerCheck::Off, ValueStorage::Root { .. }) => has_attribute(key, intern!(state.py, "__dict__")),
            _ => self.accepts(key, state),
        }
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        state.check_stack()?;
        if let (ValueStorage::Attributes { layout: Some(layout), .. }, Node::Fields(fields)) =
            (&self.source, &self.inner)
            && let Some(view) = layout.view(value)
            && (!state.is_text_in_union::<O>() || fields.extras != Extras::Inline && fields.has_distinct_keys(state))
        {
            return dump_in_place::<O>(fields, view, value, scope, state)
                .unwrap_or_else(|| self.dump_general::<O>(value, scope, state));
        }
        self.dump_general::<O>(value, scope, state)
    }

    #[inline(never)]
    fn dump_general<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if let Some(dumped) = self.class.dispatch::<O>(value, scope, state)? {
            return Ok(dumped);
        }
        if !self.accepts(value, state)? {
            return mismatch::<O>(self, value, scope, state);
        }
        let py = state.py;
        let scope = Scope { model: Some(value), ..*scope };
        let content = match &self.source {
            ValueStorage::Root { memo, .. } => {
                let name = intern!(py, "root");
                let scope = Scope { field: Some(name), ..scope };
                let root = self.peek(value, name, memo).map_or_else(|| value.getattr(name), Ok)?;
                return match &self.inner {
                    Node::Function(function) if function.is_field_serializer => {
                        self.inner.dump_typed::<O>(&root, &scope, state)
                    }
                    inner => inner.dump::<O>(&root, &scope, state),
                };
            }
            ValueStorage::Attributes { has_extras, .. } => {
                let mut dict = value.getattr(intern!(py, "__dict__"))?.cast_into::<PyDict>()?;
                if state.options.exclude_unset {
                    dict = mark_unset(&dict, value)?;
                }
                if *has_extras {
                    (dict, value.getattr(intern!(py, "__pydantic_extra__"))?).into_pyobject(py)?.into_any()
                } else {
                    dict.into_any()
                }
            }
            ValueStorage::Dataclass { names, in_order } => {
                if let (true, Node::Fields(fields)) = (in_order, &self.inner)
                    && (!state.is_text_in_union::<O>() || fields.has_distinct_keys(state))
                {
                    return dump_attributes::<O>(fields, value, &scope, state);
                }
                let mut unreadable = None;
                let values: Items<'py> = names
                    .iter()
                    .map_while(|name| value.getattr(name).map_err(|error| unreadable = Some(error)).ok())
                    .collect();
                let dict = new_dict(py)?;
                names.iter().zip(values).try_for_each(|(name, value)| dict.set_item(name, value))?;
                match (unreadable, &self.inner) {
                    (None, _) => dict.into_any(),
                    // pydantic-core reads each attribute in its turn, so the earlier ones are dumped before it fails.
                    (Some(error), Node::Fields(fields)) => {
                        return fields.dump_dict::<O>(value, (&dict, Err(error)), None, &scope, state);
                    }
                    (Some(error), _) => return Err(error.into()),
                }
            }
        };
        self.inner.dump_typed::<O>(&content, &scope, state)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.class.class)?;
        self.layout().map_or(Ok(()), |layout| layout.traverse(visit))?;
        if let ValueStorage::Dataclass { names, .. } = &self.source {
            names.iter().try_for_each(|name| visit.call(name))?;
        }
        self.inner.traverse(visit)
    }
}

/// The fast path for a list whose items' node is a model's. `None`, before anything is done, if it does not apply.
#[inline(never)]
pub fn dump_list<'py, O: Output>(
    items: &Node,
    list: &Bound<'py, PyList>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> Outcome<Option<O::Value<'py>>> {
    let (node, inner_scope) = match items {
        Node::Prebuilt(prebuilt) => prebuilt.root(state.py, scope),
        node => (node, *scope),
    };
    let Node::Model(model) = node else { return Ok(None) };
    let (ValueStorage::Attributes { layout: Some(layout), .. }, Node::Fields(fields)) = (&model.source, &model.inner)
    else {
        return Ok(None);
    };
    if matches!(items, Node::Prebuilt(prebuilt) if !prebuilt.class.class.is(&model.class.class)) {
        return Ok(None);
    }
    let dump_other = |item: &Object<'py>, state: &mut State<'py>| items.dump_typed::<O>(item, scope, state);
    dump_list_in_place::<O>(fields, layout, list, &inner_scope, state, dump_other)
}

/// A model or dataclass with a `serialization` schema, which polymorphism comes before.
pub struct Polymorphic {
    pub class: Class,
    pub inner: Node,
}

impl Polymorphic {
    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        self.class
            .dispatch::<O>(value, scope, state)?
            .map_or_else(|| self.inner.dump_typed::<O>(value, scope, state), Ok)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.class.class)?;
        self.inner.traverse(visit)
    }
}

pub struct Prebuilt {
    pub class: Class,
    pub serializer: Py<SchemaSerializer>,
}

impl Prebuilt {
    #[inline(always)]
    pub fn root<'a, 'py>(&'a self, py: Python<'py>, outer: &Scope<'a, 'py>) -> (&'a Node, Scope<'a, 'py>) {
        (&self.serializer.get().root, Scope { owner: Some(self.serializer.bind(py)), ..*outer })
    }

    #[inline(never)]
    pub fn dump<'py, O: Output>(
        &self,
        value: &Object<'py>,
        scope: &Scope<'_, 'py>,
        state: &mut State<'py>,
    ) -> Outcome<O::Value<'py>> {
        if let Some(dumped) = self.class.dispatch::<O>(value, scope, state)? {
            return Ok(dumped);
        }
        let (root, scope) = self.root(state.py, scope);
        root.dump_typed::<O>(value, &scope, state)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.class.class)?;
        visit.call(&self.serializer)
    }
}
