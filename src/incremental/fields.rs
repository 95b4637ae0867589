//! An open model, dataclass or typed dict.
//!
//! The keys and indexes of its fields' aliases form a tree of steps. A field is read as it arrives if it comes by its
//! first choice of alias. By any other, it is read when the object ends, since the first choice may still follow.

use std::collections::HashMap;
use std::sync::Arc;

use pyo3::PyVisit;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString, PyType};
use smallvec::SmallVec;

use super::faults::Faults;
use super::frame::{Outcome, Value};
use super::plan::{FieldsPlan, Object, PlanId, Visited};
use super::scanner::Span;
use crate::cpython::containers::new_dict;
use crate::cpython::objects::{force_attribute, new_instance};
use crate::cpython::strings::new_str;
use crate::once::intern;

/// The step that stands for the object itself.
const TOP: usize = 0;

/// An instance of a subclass of `tamis.Draft`.
pub fn new_draft<'py>(
    class: &Bound<'py, PyType>,
    values: &Bound<'py, PyDict>,
    is_closed: bool,
) -> PyResult<Value<'py>> {
    let (py, draft) = (class.py(), new_instance(class)?);
    force_attribute(&draft, intern!(py, "__dict__"), values)?;
    if is_closed {
        force_attribute(&draft, intern!(py, "__tamis_closed__"), &true.into_pyobject(py)?.to_owned().into_any())?;
    }
    Ok(draft)
}

/// What the current value is to the object.
enum Target {
    Nothing,
    /// It stands at this step.
    Step(usize),
    /// It has ended before, and is being read for a field: by which of its sources.
    Revisited {
        field: usize,
        source: usize,
    },
    Extra(Py<PyString>),
    /// An extra that is not allowed, whose key starts here.
    Forbidden(Py<PyString>, usize),
}

/// An open container on an alias path.
struct Level {
    step: usize,
    /// The index of the next item, if it is an array.
    index: Option<usize>,
}

/// What becomes of a value that starts in the object.
pub enum Next {
    Read(PlanId),
    Skip,
    /// It is a container on an alias path, whose events go to the object too.
    Entered,
}

pub struct Fields {
    pub plan: Arc<FieldsPlan>,
    values: Vec<Option<Object>>,
    extras: Option<Py<PyDict>>,
    /// The value that each step has had.
    spans: Vec<Option<Span>>,
    /// Those of the extras that were invalid.
    invalid_extras: HashMap<String, Span>,
    levels: SmallVec<[Level; 2]>,
    target: Target,
    /// The first field that `revisit` has not looked at.
    unrevisited: usize,
    pub has_repeated_key: bool,
}

impl Fields {
    pub fn new(plan: Arc<FieldsPlan>) -> Self {
        Self {
            values: plan.fields.iter().map(|_| None).collect(),
            extras: None,
            spans: vec![None; plan.steps.len()],
            invalid_extras: HashMap::new(),
            levels: SmallVec::new(),
            target: Target::Nothing,
            unrevisited: 0,
            has_repeated_key: false,
            plan,
        }
    }

    /// Says whether the key has come before, in which case its earlier value is withdrawn.
    pub fn key(&mut self, py: Python<'_>, key: &str, start: usize, faults: &mut Faults) -> PyResult<bool> {
        let within = self.levels.last().map_or(TOP, |level| level.step);
        self.target = Target::Nothing;
        if let Some(&step) = self.plan.steps[within].keys.get(key) {
            self.target = Target::Step(step);
            let Some(earlier) = self.spans[step].clone() else { return Ok(false) };
            faults.forget(&earlier);
            self.withdraw(step);
            self.has_repeated_key = true;
            return Ok(true);
        }
        if within != TOP {
            return Ok(false);
        }
        if let Some(earlier) = self.invalid_extras.remove(key) {
            faults.forget(&earlier);
        }
        if self.plan.forbid.is_some() {
            self.target = Target::Forbidden(new_str(py, key)?.unbind(), start);
        } else if self.plan.extras.is_some() && self.is_free_name(py, key) {
            let key = new_str(py, key)?;
            self.target = Target::Extra(key.clone().unbind());
            if let Some(extras) = self.extras.as_ref().map(|extras| extras.bind(py))
                && extras.contains(&key)?
            {
                return extras.del_item(key).map(|()| true);
            }
        }
        Ok(false)
    }

    /// An extra must not take the place of a field, nor of an attribute that Python looks for.
    fn is_free_name(&self, py: Python<'_>, key: &str) -> bool {
        let is_special = self.plan.draft_class.is_some() && key.starts_with("__") && key.ends_with("__");
        !is_special && self.plan.fields.iter().all(|field| field.name.bind(py) != key)
    }

    fn withdraw(&mut self, step: usize) {
        let mut pending = vec![step];
        while let Some(index) = pending.pop() {
            let step = &self.plan.steps[index];
            self.spans[index] = None;
            if let Some(field) = step.field {
                self.values[field] = None;
            }
            pending.extend(step.keys.values().chain(step.indexes.values()));
        }
    }

    /// A value starts with the byte `first`.
    pub fn start(&mut self, first: u8) -> Next {
        if let Some(Level { step, index: Some(index) }) = self.levels.last_mut() {
            self.target = self.plan.steps[*step].indexes.get(index).map_or(Target::Nothing, |&step| Target::Step(step));
            *index += 1;
        }
        if let Some((field, _)) = self.field() {
            return Next::Read(self.plan.fields[field].plan);
        }
        match self.target {
            Target::Extra(_) => self.plan.extras.map_or(Next::Skip, Next::Read),
            Target::Step(step) if matches!(first, b'{' | b'[') => {
                self.levels.push(Level { step, index: (first == b'[').then_some(0) });
                Next::Entered
            }
            _ => Next::Skip,
        }
    }

    /// The field that the current value is for, and by which of its sources.
    fn field(&self) -> Option<(usize, usize)> {
        match self.target {
            Target::Step(step) => self.plan.steps[step].field.map(|field| (field, 0)),
            Target::Revisited { field, source } => Some((field, source)),
            _ => None,
        }
    }

    pub fn shows_value(&self) -> bool {
        self.field().is_some() || matches!(self.target, Target::Extra(_))
    }

    /// Where the key of the current value starts, if that is a forbidden extra.
    pub fn forbidden_key(&self) -> Option<usize> {
        if let Target::Forbidden(_, start) = self.target { Some(start) } else { None }
    }

    /// The current value has ended.
    pub fn take(&mut self, py: Python<'_>, outcome: Outcome<'_>, span: &Span, faults: &Faults) -> PyResult<()> {
        if let Target::Step(step) = self.target {
            self.spans[step] = Some(span.clone());
        }
        if let Target::Extra(key) | Target::Forbidden(key, _) = &self.target
            && faults.any_within(span)
        {
            self.invalid_extras.insert(key.to_str(py)?.to_owned(), span.clone());
        }
        if let Outcome::Shown(value) = outcome {
            if let Some((field, _)) = self.field() {
                self.values[field] = Some(value.unbind());
            } else if let Target::Extra(key) = &self.target {
                let extras = self.extras.take().map_or_else(|| new_dict(py).map(Bound::unbind), Ok)?;
                self.extras.insert(extras).bind(py).set_item(key, value)?;
            }
        }
        self.target = Target::Nothing;
        Ok(())
    }

    /// A container has ended. Says whether it was one on an alias path, and not the object itself.
    pub fn leave(&mut self, span: &Span) -> bool {
        let Some(level) = self.levels.pop() else { return false };
        self.spans[level.step] = Some(span.clone());
        self.target = Target::Nothing;
        true
    }

    /// Once the object has ended: where the next value starts that was passed over, but proves to be a field's.
    pub fn revisit(&mut self) -> Option<usize> {
        while let Some(entry) = self.plan.fields.get(self.unrevisited) {
            let field = self.unrevisited;
            self.unrevisited += 1;
            let Some(source) = entry.sources.iter().position(|source| self.spans[source.step].is_some()) else {
                continue;
            };
            let step = entry.sources[source].step;
            if self.plan.steps[step].field != Some(field) {
                self.target = Target::Revisited { field, source };
                return self.spans[step].as_ref().map(|span| span.start);
            }
        }
        None
    }

    pub fn add_loc<'py>(&self, py: Python<'py>, loc: &mut Vec<Value<'py>>) {
        if let Some((field, source)) = self.field() {
            loc.extend(self.plan.fields[field].sources[source].loc.bind(py));
        } else if let Target::Extra(key) = &self.target {
            loc.push(key.bind(py).clone().into_any());
        }
    }

    pub fn draft<'py>(&self, py: Python<'py>, open_value: Option<Value<'py>>, is_closed: bool) -> PyResult<Value<'py>> {
        let values = new_dict(py)?;
        let open_field = self.field().map(|(field, _)| field);
        for (index, (field, value)) in self.plan.fields.iter().zip(&self.values).enumerate() {
            let open = open_value.as_ref().filter(|_| open_field == Some(index));
            if let Some(value) = open.or(value.as_ref().map(|value| value.bind(py))) {
                values.set_item(&field.name, value)?;
            }
        }
        if let Some(extras) = &self.extras {
            values.update(extras.bind(py).as_mapping())?;
        }
        if let (Target::Extra(key), Some(value)) = (&self.target, open_value) {
            values.set_item(key, value)?;
        }
        match &self.plan.draft_class {
            Some(class) => new_draft(class.bind(py), &values, is_closed),
            None => Ok(values.into_any()),
        }
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.extras)?;
        self.values.iter().try_for_each(|value| visit.call(value))
    }
}
