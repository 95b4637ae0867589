//! What to do with each value of a document. These mirror the tuples of `tamis.incremental._plans`, which describes
//! their fields.

#![allow(clippy::disallowed_macros, reason = "PyO3's derives use it: see once.rs")]

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple, PyType};
use pyo3::{PyTraverseError, PyVisit};

pub type Object = Py<PyAny>;
pub type Visited = Result<(), PyTraverseError>;
pub type PlanId = usize;

pub const ROOT_PLAN: PlanId = 0;

#[derive(FromPyObject)]
pub struct Plan {
    pub whole: Whole,
    pub nullable: bool,
    pub grows: bool,
    pub items: Option<Shared<ItemsPlan>>,
    pub entries: Option<Shared<EntriesPlan>>,
    pub fields: Option<Shared<FieldsPlan>>,
    pub tag: Option<Shared<TagPlan>>,
    pub root: Option<Shared<RootPlan>>,
}

#[derive(FromPyObject)]
pub struct ItemsPlan {
    pub leading: Vec<PlanId>,
    pub rest: Option<PlanId>,
    pub most_shown: usize,
    pub make: Option<Object>,
    pub check: Option<Object>,
}

#[derive(FromPyObject)]
pub struct EntriesPlan {
    pub key: Option<Object>,
    pub values: PlanId,
    pub make: Option<Object>,
    pub check: Option<Object>,
}

#[derive(FromPyObject)]
pub struct FieldsPlan {
    pub draft_class: Option<Py<PyType>>,
    pub fields: Vec<Field>,
    pub steps: Vec<Step>,
    pub extras: Option<PlanId>,
    pub forbid: Option<Object>,
}

#[derive(FromPyObject)]
pub struct Field {
    pub name: Py<PyString>,
    pub plan: PlanId,
    pub sources: Vec<Source>,
}

#[derive(FromPyObject)]
pub struct Source {
    pub step: usize,
    pub loc: Py<PyTuple>,
}

#[derive(FromPyObject)]
pub struct Step {
    pub keys: HashMap<String, usize, ahash::RandomState>,
    pub indexes: HashMap<usize, usize, ahash::RandomState>,
    pub field: Option<usize>,
}

#[derive(FromPyObject)]
pub struct TagPlan {
    pub keys: Vec<String>,
    pub choose: Object,
}

#[derive(FromPyObject)]
pub struct RootPlan {
    pub draft_class: Py<PyType>,
    pub plan: PlanId,
}

/// A part of a plan that the open values share.
pub struct Shared<T>(pub Arc<T>);

impl<'a, 'py, T: FromPyObject<'a, 'py>> FromPyObject<'a, 'py> for Shared<T> {
    type Error = T::Error;

    fn extract(object: Borrowed<'a, 'py, PyAny>) -> Result<Self, T::Error> {
        T::extract(object).map(|part| Self(Arc::new(part)))
    }
}

/// The function that validates a value once it has ended. It is built on first use, since most never are.
pub struct Whole {
    build: Object,
    built: OnceLock<Object>,
}

impl FromPyObject<'_, '_> for Whole {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self { build: object.to_owned().unbind(), built: OnceLock::new() })
    }
}

impl Whole {
    /// `None` for a value that has to wait for the whole document.
    pub fn function(&self, py: Python<'_>) -> PyResult<Option<&Object>> {
        let function = match self.built.get() {
            Some(function) => function,
            None => {
                let function = self.build.call0(py)?;
                self.built.get_or_init(|| function)
            }
        };
        Ok((!function.is_none(py)).then_some(function))
    }
}

/// Asks the planner for each plan when the document first needs it, so that a large schema costs nothing up front.
pub struct Plans {
    planner: Object,
    known: Vec<Option<Arc<Plan>>>,
    /// The exception classes by which a plan's function says that a value is invalid.
    pub invalid: Object,
    /// Those by which it says that it cannot tell yet.
    pub undecided: Object,
    /// What it returns for an item that its list leaves out.
    pub omitted: Object,
}

impl Plans {
    pub fn new(planner: &Bound<'_, PyAny>) -> PyResult<Self> {
        let get = |name| planner.getattr(name).map(Bound::unbind);
        Ok(Self {
            planner: planner.clone().unbind(),
            known: Vec::new(),
            invalid: get("invalid")?,
            undecided: get("undecided")?,
            omitted: get("omitted")?,
        })
    }

    pub fn get(&mut self, py: Python<'_>, id: PlanId) -> PyResult<Arc<Plan>> {
        if let Some(Some(plan)) = self.known.get(id) {
            return Ok(plan.clone());
        }
        let plan = Arc::new(self.planner.call_method1(py, "plan", (id,))?.extract::<Plan>(py)?);
        self.known.resize(self.known.len().max(id + 1), None);
        self.known[id] = Some(plan.clone());
        Ok(plan)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        [&self.planner, &self.invalid, &self.undecided].into_iter().try_for_each(|object| visit.call(object))?;
        self.known.iter().flatten().try_for_each(|plan| plan.traverse(visit))
    }
}

impl Plan {
    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.whole.build)?;
        visit.call(self.whole.built.get())?;
        if let Some(Shared(items)) = &self.items {
            [&items.make, &items.check].into_iter().try_for_each(|function| visit.call(function))?;
        }
        if let Some(Shared(entries)) = &self.entries {
            [&entries.key, &entries.make, &entries.check].into_iter().try_for_each(|function| visit.call(function))?;
        }
        if let Some(Shared(fields)) = &self.fields {
            visit.call(&fields.draft_class)?;
            visit.call(&fields.forbid)?;
        }
        visit.call(self.tag.as_ref().map(|tag| &tag.0.choose))?;
        visit.call(self.root.as_ref().map(|root| &root.0.draft_class))
    }
}
