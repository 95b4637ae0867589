//! The `SchemaSerializer` class.

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple, PyType};

use super::build;
use super::names::Named;
use super::node::{Node, Visited};
use super::options::{Formats, Layout, Options, WarningsMode};
use super::output::json_text;
use super::output::{Objects, Text};
use super::state::{Scope, State, keep};
use crate::cpython::buffer::Buffer;
use crate::cpython::nested_drop::drop_nested;
use crate::cpython::strings::text;
use crate::departures::Departure;
use crate::schema::{self, Name, Object, Purpose, SerConfig};

/// Dumps values by a core schema.
#[pyclass(module = "pydantic_core._pydantic_core", frozen)]
pub struct SchemaSerializer {
    pub root: Node,
    table: Box<[Node]>,
    /// For the values whose type is inferred.
    pub formats: Formats,
    /// Kept for pickling, as is the config.
    schema: Py<PyAny>,
    config: Option<Py<PyDict>>,
}

impl SchemaSerializer {
    #[inline(always)]
    pub fn node(&self, index: usize) -> &Node {
        &self.table[index]
    }

    /// The root, or the definition that it refers to.
    pub fn target(&self) -> &Node {
        let mut node = &self.root;
        // A `serialization` schema can refer to the definition that it belongs to.
        for _ in 0..=self.table.len() {
            let Node::Ref(index) = node else { break };
            node = self.node(*index);
        }
        node
    }

    /// Whether this is the serializer of a model or dataclass schema for exactly this class.
    pub fn is_for(&self, class: &Py<PyType>) -> bool {
        match self.target() {
            Node::Model(model) => model.class.class.is(class),
            Node::Polymorphic(polymorphic) => polymorphic.class.class.is(class),
            Node::Prebuilt(prebuilt) => prebuilt.class.class.is(class),
            _ => false,
        }
    }
}

/// A class's serializer stands in for its schema, unless it starts with a wrap function: the schema names that
/// function too, and it would run twice.
fn reusable(object: Object<'_>) -> PyResult<Option<Object<'_>>> {
    let Ok(serializer) = object.cast::<SchemaSerializer>() else { return Ok(None) };
    let first = match serializer.get().target() {
        Node::Polymorphic(polymorphic) => &polymorphic.inner,
        node => node,
    };
    let would_run_twice = matches!(first, Node::Function(function) if function.is_wrap());
    let is_definition = matches!(serializer.get().root, Node::Ref(_));
    Ok((!would_run_twice || is_definition && !Departure::HooksRunOnce.applies()).then_some(object))
}

impl Drop for SchemaSerializer {
    fn drop(&mut self) {
        drop_nested((std::mem::replace(&mut self.root, Node::Any), std::mem::take(&mut self.table)));
    }
}

#[inline]
pub fn run_to_python<'py>(
    root: &Node,
    value: &Object<'py>,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> PyResult<Object<'py>> {
    let dumped = root.dump_other::<Objects>(value, scope, state).map_err(|error| error.into_error(state.py))?;
    state.finish()?;
    Ok(dumped)
}

#[inline]
pub fn run_to_json<'py>(
    root: &Node,
    value: &Object<'py>,
    layout: Layout,
    scope: &Scope<'_, 'py>,
    state: &mut State<'py>,
) -> PyResult<Object<'py>> {
    let py = state.py;
    state.text = Buffer::reused(py);
    let written = root.dump_other::<Text>(value, scope, state);
    let text = written.and_then(|()| json_text::lay_out(py, std::mem::take(&mut state.text), layout));
    let text = text.map_err(|error| error.into_json_error(py))?;
    let bytes = text.to_object(py)?;
    text.recycle(py);
    state.finish()?;
    Ok(bytes)
}

#[pymethods]
impl SchemaSerializer {
    #[new]
    #[pyo3(signature = (schema, config = None, _use_prebuilt = true))]
    fn new<'py>(schema: &Object<'py>, config: Option<&Bound<'py, PyDict>>, _use_prebuilt: bool) -> PyResult<Self> {
        let py = schema.py();
        let tree = schema::read(schema, config, Purpose::Serialize, _use_prebuilt.then_some(reusable))?;
        let (root, table) = build::build(py, &tree)?;
        Ok(Self {
            root,
            table,
            formats: Formats::for_inference(SerConfig::read(&schema::Keys::new(py, config.cloned()))?),
            schema: schema.clone().unbind(),
            config: keep(config.filter(|config| !config.is_empty())),
        })
    }

    /// Dumps to Python objects; with `mode='json'`, only to those that JSON can hold.
    #[pyo3(signature = (
        value, *, mode = None, include = None, exclude = None, by_alias = None, exclude_unset = false,
        exclude_defaults = false, exclude_none = false, exclude_computed_fields = false, round_trip = false,
        warnings = WarningsMode::Warn, fallback = None, serialize_as_any = false, polymorphic_serialization = None,
        context = None,
    ))]
    #[expect(clippy::too_many_arguments)]
    fn to_python<'py>(
        slf: &Bound<'py, Self>,
        value: &Object<'py>,
        mode: Option<&Name<'py>>,
        include: Option<&Object<'py>>,
        exclude: Option<&Object<'py>>,
        by_alias: Option<bool>,
        exclude_unset: bool,
        exclude_defaults: bool,
        exclude_none: bool,
        exclude_computed_fields: bool,
        round_trip: bool,
        warnings: WarningsMode,
        fallback: Option<Object<'py>>,
        serialize_as_any: bool,
        polymorphic_serialization: Option<bool>,
        context: Option<Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let mode_name = mode.map_or(Ok("python"), text)?;
        let options = Options {
            json: mode_name == "json",
            by_alias,
            exclude_unset,
            exclude_defaults,
            exclude_none,
            exclude_computed_fields,
            round_trip,
            serialize_as_any,
            serialize_unknown: false,
            polymorphic: polymorphic_serialization,
            warnings,
        };
        let mut state = State::new(slf.py(), options, slf.get().formats);
        state.custom_mode = mode.filter(|_| !matches!(mode_name, "python" | "json")).cloned();
        (state.fallback, state.context) = (fallback, context);
        run_to_python(
            &slf.get().root,
            value,
            &Scope { owner: Some(slf), include, exclude, ..Scope::default() },
            &mut state,
        )
    }

    /// Dumps to JSON in UTF-8.
    #[pyo3(signature = (
        value, *, indent = None, ensure_ascii = false, include = None, exclude = None, by_alias = None,
        exclude_unset = false, exclude_defaults = false, exclude_none = false, exclude_computed_fields = false,
        round_trip = false, warnings = WarningsMode::Warn, fallback = None, serialize_as_any = false,
        polymorphic_serialization = None, context = None,
    ))]
    #[expect(clippy::too_many_arguments)]
    fn to_json<'py>(
        slf: &Bound<'py, Self>,
        value: &Object<'py>,
        indent: Option<usize>,
        ensure_ascii: Option<bool>,
        include: Option<&Object<'py>>,
        exclude: Option<&Object<'py>>,
        by_alias: Option<bool>,
        exclude_unset: bool,
        exclude_defaults: bool,
        exclude_none: bool,
        exclude_computed_fields: bool,
        round_trip: bool,
        warnings: WarningsMode,
        fallback: Option<Object<'py>>,
        serialize_as_any: bool,
        polymorphic_serialization: Option<bool>,
        context: Option<Object<'py>>,
    ) -> PyResult<Object<'py>> {
        let options = Options {
            json: true,
            by_alias,
            exclude_unset,
            exclude_defaults,
            exclude_none,
            exclude_computed_fields,
            round_trip,
            serialize_as_any,
            serialize_unknown: false,
            polymorphic: polymorphic_serialization,
            warnings,
        };
        let mut state = State::new(slf.py(), options, slf.get().formats);
        (state.fallback, state.context) = (fallback, context);
        let scope = Scope { owner: Some(slf), include, exclude, ..Scope::default() };
        let layout = Layout { indent, ensure_ascii: ensure_ascii.unwrap_or(false) };
        run_to_json(&slf.get().root, value, layout, &scope, &mut state)
    }

    /// The copy is built afresh: the class's serializer, which it would reuse, may be the one being loaded.
    fn __reduce__<'py>(slf: &Bound<'py, Self>) -> PyResult<Bound<'py, PyTuple>> {
        (slf.get_type(), (&slf.get().schema, &slf.get().config, false)).into_pyobject(slf.py())
    }

    fn __repr__(slf: &Bound<'_, Self>) -> String {
        let scope = Scope { owner: Some(slf), ..Scope::default() };
        format!("SchemaSerializer({})", slf.get().target().name(slf.py(), &scope))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.schema)?;
        visit.call(&self.config)?;
        self.root.traverse(&visit)?;
        self.table.iter().try_for_each(|node| node.traverse(&visit))
    }
}
