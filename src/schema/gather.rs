//! `_schema_gather`: the walk by which pydantic learns which references of a schema it may inline.

use std::ops::Range;

use ahash::AHashMap;
use pyo3::exceptions::{PyKeyError, PyLookupError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};
use pyo3::{PyTraverseError, PyVisit};

use crate::once::intern;

/// A `definition-ref` schema points to no definition.
#[pyclass(extends = PyLookupError, module = "pydantic_core._pydantic_core._schema_gather", frozen)]
struct MissingDefinitionError {
    #[pyo3(get)]
    schema_reference: Py<PyAny>,
}

#[pymethods]
impl MissingDefinitionError {
    #[new]
    fn new(schema_reference: Py<PyAny>) -> Self {
        Self { schema_reference }
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.schema_reference)
    }
}

/// How a key of a schema holds other schemas.
#[derive(Clone, Copy)]
enum Holds {
    One,
    Items,
    Values,
    /// Each a schema, or a pair of a schema and its label.
    Choices,
    /// Each a dict with a `schema`.
    Parameters,
}

enum PathItem<'py> {
    Enter(Bound<'py, PyAny>),
    Leave(Bound<'py, PyDict>),
}

struct Visit<'py> {
    /// Held so that no other object can take its address.
    _schema: Bound<'py, PyDict>,
    /// The part of `Walk::met` that lies within the schema. It is open-ended until the schema is left.
    met: Range<usize>,
}

/// Depth first, on a stack of its own, so that no nesting is too deep.
struct Walk<'py> {
    definitions: Bound<'py, PyDict>,
    steps: Vec<PathItem<'py>>,
    visits: AHashMap<usize, Visit<'py>>,
    /// The name in each `definition-ref` schema, in the order of the walk.
    met: Vec<Bound<'py, PyAny>>,
    /// The parts of `met` that lie within schemas which can be reached in more than one way.
    shared: Vec<Range<usize>>,
    references: Bound<'py, PyDict>,
    deferred: Bound<'py, PyList>,
}

/// Walks a schema and the definitions that it reaches. Returns a dict from each reference to its only
/// `definition-ref` schema, or to `None` if it is used more than once, and a list of the schemas whose discriminator
/// is still to be applied.
#[pyfunction]
fn gather_schemas_for_cleaning<'py>(
    schema: Bound<'py, PyAny>,
    definitions: Bound<'py, PyDict>,
) -> PyResult<(Bound<'py, PyDict>, Bound<'py, PyList>)> {
    let py = schema.py();
    let mut walk = Walk {
        definitions,
        steps: vec![PathItem::Enter(schema)],
        visits: AHashMap::new(),
        met: Vec::new(),
        shared: Vec::new(),
        references: PyDict::new(py),
        deferred: PyList::empty(py),
    };
    while let Some(step) = walk.steps.pop() {
        match step {
            PathItem::Enter(schema) => walk.enter(schema.cast_into()?)?,
            PathItem::Leave(schema) => walk.leave(&schema)?,
        }
    }
    walk.rule_out_shared()?;
    Ok((walk.references, walk.deferred))
}

impl<'py> Walk<'py> {
    fn enter(&mut self, schema: Bound<'py, PyDict>) -> PyResult<()> {
        let (py, here) = (schema.py(), self.met.len());
        if let Some(visit) = self.visits.get(&(schema.as_ptr() as usize)) {
            self.shared.push(visit.met.start..visit.met.end.min(here));
            return Ok(());
        }
        let mut visit = Visit { _schema: schema.clone(), met: here..usize::MAX };
        let schema_type = required(&schema, intern!(py, "type"))?.cast_into::<PyString>()?;
        let schema_type = schema_type.to_str()?;
        let first_step = self.steps.len();
        if schema_type != "definition-ref" {
            self.queue_children(&schema, schema_type)?;
        } else if !self.follow_reference(&schema)? {
            visit.met.end = self.met.len();
        }
        if visit.met.end == usize::MAX {
            self.steps.extend(schema.get_item(intern!(py, "serialization"))?.map(PathItem::Enter));
            self.steps.push(PathItem::Leave(schema.clone()));
            self.steps[first_step..].reverse();
        }
        self.visits.insert(schema.as_ptr() as usize, visit);
        Ok(())
    }

    fn leave(&mut self, schema: &Bound<'py, PyDict>) -> PyResult<()> {
        let py = schema.py();
        if let Some(visit) = self.visits.get_mut(&(schema.as_ptr() as usize)) {
            visit.met.end = self.met.len();
        }
        if let Some(metadata) = schema.get_item(intern!(py, "metadata"))?
            && !metadata.is_none()
            && metadata.contains(intern!(py, "pydantic_internal_union_discriminator"))?
        {
            self.deferred.append(schema)?;
        }
        Ok(())
    }

    /// Whether this is the first use of the reference. As in pydantic-core, nothing in a later use is looked at.
    fn follow_reference(&mut self, schema: &Bound<'py, PyDict>) -> PyResult<bool> {
        let py = schema.py();
        let name = required(schema, intern!(py, "schema_ref"))?;
        self.met.push(name.clone());
        if self.references.contains(&name)? {
            self.references.set_item(name, py.None())?;
            return Ok(false);
        }
        let Some(definition) = self.definitions.get_item(&name)? else {
            return Err(PyErr::new::<MissingDefinitionError, _>((name.unbind(),)));
        };
        self.references.set_item(name, schema)?;
        self.steps.push(PathItem::Enter(definition));
        Ok(true)
    }

    fn queue_children(&mut self, schema: &Bound<'py, PyDict>, schema_type: &str) -> PyResult<()> {
        let py = schema.py();
        macro_rules! keys {
            ($($presence:ident $key:literal: $holds:ident),*) => {{$(
                let held: Option<Bound<'py, PyAny>> = $presence(schema, intern!(py, $key))?.into();
                if let Some(held) = held {
                    self.queue(held, Holds::$holds)?;
                }
            )*}};
        }
        match schema_type {
            "list" | "deque" | "set" | "frozenset" | "generator" => keys!(optional "items_schema": One),
            "tuple" => keys!(optional "items_schema": Items),
            "dict" | "frozendict" | "ordered-dict" | "counter" => {
                keys!(optional "keys_schema": One, optional "values_schema": One)
            }
            "function-before" => keys!(optional "schema": One, optional "json_schema_input_schema": One),
            "function-plain" => keys!(optional "return_schema": One, optional "json_schema_input_schema": One),
            "function-wrap" => {
                keys!(optional "return_schema": One, optional "schema": One, optional "json_schema_input_schema": One)
            }
            "union" => keys!(required "choices": Choices),
            "tagged-union" => keys!(required "choices": Values),
            "chain" => keys!(required "steps": Items),
            "lax-or-strict" => keys!(required "lax_schema": One, required "strict_schema": One),
            "json-or-python" => keys!(required "json_schema": One, required "python_schema": One),
            "typed-dict" | "model-fields" => {
                keys!(optional "extras_schema": One, optional "computed_fields": Items, required "fields": Values)
            }
            "dataclass-args" => keys!(optional "computed_fields": Items, required "fields": Items),
            "named-tuple" => keys!(required "fields": Items),
            "arguments" => keys!(
                required "arguments_schema": Parameters,
                optional "var_args_schema": One,
                optional "var_kwargs_schema": One
            ),
            "arguments-v3" => keys!(required "arguments_schema": Parameters),
            "call" => keys!(required "arguments_schema": One, optional "return_schema": One),
            "definitions" => keys!(required "schema": One, required "definitions": Items),
            "computed-field" => keys!(required "return_schema": One),
            _ => keys!(optional "schema": One),
        }
        Ok(())
    }

    fn queue(&mut self, held: Bound<'py, PyAny>, holds: Holds) -> PyResult<()> {
        let py = held.py();
        let items = match holds {
            Holds::One => {
                self.steps.push(PathItem::Enter(held));
                return Ok(());
            }
            Holds::Values => held.call_method0(intern!(py, "values"))?,
            _ => held,
        };
        for item in items.try_iter()? {
            let item = item?;
            self.steps.push(PathItem::Enter(match holds {
                Holds::Choices if item.is_instance_of::<PyTuple>() => item.get_item(0)?,
                Holds::Parameters => item.get_item(intern!(py, "schema"))?,
                _ => item,
            }));
        }
        Ok(())
    }

    /// Inlining changes a schema in place, so it is not for a reference within a schema that is used twice.
    fn rule_out_shared(&mut self) -> PyResult<()> {
        self.shared.sort_unstable_by_key(|part| part.start);
        let mut done = 0;
        for part in &self.shared {
            for name in self.met.get(part.start.max(done)..part.end).unwrap_or_default() {
                self.references.set_item(name, name.py().None())?;
            }
            done = done.max(part.end);
        }
        Ok(())
    }
}

fn optional<'py>(schema: &Bound<'py, PyDict>, key: &Bound<'py, PyString>) -> PyResult<Option<Bound<'py, PyAny>>> {
    schema.get_item(key)
}

fn required<'py>(schema: &Bound<'py, PyDict>, key: &Bound<'py, PyString>) -> PyResult<Bound<'py, PyAny>> {
    schema.get_item(key)?.ok_or_else(|| PyKeyError::new_err(key.clone().unbind()))
}

pub fn export(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let submodule = PyModule::new(module.py(), "_pydantic_core._schema_gather")?;
    submodule.add_class::<MissingDefinitionError>()?;
    submodule.add_function(wrap_pyfunction!(gather_schemas_for_cleaning, &submodule)?)?;
    module.add("_schema_gather", submodule)
}
