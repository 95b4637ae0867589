//! The objects that hooks are given: `info`, and the handler through which a wrap validator goes on.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::cpython::nested_drop::drop_nested;
use crate::cpython::reuse::{Contents, Kind, Reusable};
use crate::cpython::vectorcall::{Handler, Vectorcall, new_handler};
use crate::errors::Report;
use crate::input::json::Document;
use crate::input::replay::Replays;
use crate::schema::ErrorDisplay;
use crate::validate::SchemaValidator;
use crate::validate::prelude::*;
use crate::validate::state::{CallOptions, Guard, MatchScore, Overrides};

/// What a validator function can know about the call that it runs in.
#[pyclass(frozen, module = "pydantic_core._pydantic_core")]
pub struct ValidationInfo(Contents<Info>);

pub struct Info {
    pub config: Option<Py<PyDict>>,
    pub context: Option<Py<PyAny>>,
    pub data: Option<Py<PyDict>>,
    pub field_name: Option<Py<PyString>>,
    pub input_type: InputType,
}

impl Drop for Info {
    fn drop(&mut self) {
        if let Some(context) = self.context.take() {
            drop_nested(context);
        }
    }
}

impl Reusable for ValidationInfo {
    const KIND: Kind = Kind::ValidationInfo;
    type State = Info;

    fn new(py: Python<'_>, contents: Contents<Info>) -> PyResult<Bound<'_, Self>> {
        Bound::new(py, Self(contents))
    }

    fn contents(&self) -> &Contents<Info> {
        &self.0
    }
}

#[pymethods]
impl ValidationInfo {
    #[getter]
    fn config(&self) -> Option<&Py<PyDict>> {
        self.0.config.as_ref()
    }

    #[getter]
    fn context(&self) -> Option<&Py<PyAny>> {
        self.0.context.as_ref()
    }

    #[getter]
    fn data(&self) -> Option<&Py<PyDict>> {
        self.0.data.as_ref()
    }

    #[getter]
    fn field_name(&self) -> Option<&Py<PyString>> {
        self.0.field_name.as_ref()
    }

    #[getter]
    fn mode(&self) -> &'static str {
        self.0.input_type.name()
    }

    fn __repr__(slf: &Bound<'_, Self>) -> PyResult<String> {
        let show = |name| Ok(format!("{name}={}", slf.getattr(name)?.repr()?));
        let parts = ["config", "context", "data", "field_name"].into_iter().map(show).collect::<PyResult<Vec<_>>>()?;
        Ok(format!("ValidationInfo({})", parts.join(", ")))
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.0.config)?;
        visit.call(&self.0.context)?;
        visit.call(&self.0.field_name)?;
        visit.call(&self.0.data)
    }
}

/// A call's state and a validator to go on with, which Python code may do later and on any thread.
pub struct Suspended {
    owner: Py<SchemaValidator>,
    index: usize,
    display: ErrorDisplay,
    input_type: InputType,
    cache: jiter::StringCacheMode,
    overrides: Overrides,
    context: Option<Py<PyAny>>,
    self_instance: Option<Py<PyAny>>,
    data: Option<Py<PyDict>>,
    field_name: Option<Py<PyString>>,
    guard: Box<[(usize, usize)]>,
    recordings: Option<Py<PyDict>>,
    exact_digits: Option<super::exact_digits::WrittenFloats>,
    /// See [`pack`].
    score: AtomicU64,
    is_out_of_stack: AtomicBool,
}

/// A score in one word, which needs no lock.
fn pack(score: MatchScore) -> u64 {
    let count = score.fields_set.map_or(0, |count| count as u64 + 1);
    count << 3 | u64::from(score.is_ranked) << 2 | score.exactness as u64
}

fn unpack(word: u64) -> MatchScore {
    let is_it = |exactness: &Exactness| *exactness as u64 == word & 3;
    MatchScore {
        exactness: [Exactness::Lax, Exactness::Strict].into_iter().find(is_it).unwrap_or(Exactness::Exact),
        fields_set: ((word >> 3) as usize).checked_sub(1),
        is_ranked: word & 4 != 0,
    }
}

impl Drop for Suspended {
    fn drop(&mut self) {
        if let Some(context) = self.context.take() {
            drop_nested(context);
        }
    }
}

impl Suspended {
    #[inline]
    pub fn new(index: usize, display: ErrorDisplay, state: &mut State<'_, '_>) -> Self {
        let py = state.py;
        let mut overrides = state.overrides;
        if overrides.by_alias.or(overrides.by_name).is_some() && !Departure::NamesBehindWrap.applies() {
            (overrides.by_alias, overrides.by_name) = (None, None);
        }
        Self {
            owner: state.owner.clone_ref(py),
            index,
            display,
            input_type: state.input_type,
            cache: state.cache,
            overrides,
            context: state.context.map(|context| context.clone().unbind()),
            self_instance: state.self_instance.map(|instance| instance.clone().unbind()),
            data: state.data.clone().map(Bound::unbind),
            field_name: state.field_name.map(|name| name.clone_ref(py)),
            guard: state.guard.as_slice().into(),
            recordings: state.replays.share(py).map(|recordings| recordings.clone().unbind()),
            exact_digits: super::exact_digits::shared(state),
            score: AtomicU64::new(pack(state.score)),
            is_out_of_stack: AtomicBool::new(false),
        }
    }

    /// For use after the call has ended: the inputs around it may be gone, and their addresses taken by others.
    pub fn detached(mut self) -> Self {
        (self.guard, self.recordings) = (Box::default(), None);
        self
    }

    pub fn score(&self) -> MatchScore {
        unpack(self.score.load(Relaxed))
    }

    pub fn ran_out_of_stack(&self) -> bool {
        self.is_out_of_stack.load(Relaxed)
    }

    /// Runs `work` on the validator. Its failure is complete, but has no title yet.
    #[inline]
    pub fn resume<'py>(
        &self,
        py: Python<'py>,
        (document, input): (&Document<'_>, Input<'_, 'py>),
        work: impl for<'a> FnOnce(&'a Validator, &mut State<'a, 'py>) -> Outcome<'py>,
    ) -> Outcome<'py> {
        let mut options = CallOptions::new(self.overrides, self.context.as_ref().map(|context| context.bind(py)));
        options.self_instance = self.self_instance.as_ref().map(|instance| instance.bind(py));
        let mut state = State::new(py, &self.owner, document, self.input_type, &options);
        state.cache = self.cache;
        state.score = self.score();
        state.field_name = self.field_name.as_ref();
        state.data = self.data.as_ref().map(|data| data.bind(py).clone());
        state.exact_digits.clone_from(&self.exact_digits);
        state.guard = Guard::from_slice(&self.guard);
        let recordings = self.recordings.as_ref().map(|recordings| recordings.bind(py).clone());
        state.replays = Replays { is_in_union: recordings.is_some(), recordings };
        let result = work(state.entry(self.index), &mut state);
        self.score.store(pack(state.score), Relaxed);
        if state.is_out_of_stack {
            self.is_out_of_stack.store(true, Relaxed);
        }
        result.map_err(|error| state.finalize_errors(error, input))
    }

    #[cold]
    pub fn raise(&self, py: Python<'_>, error: ValError, title: &str) -> PyErr {
        let ErrorDisplay { hide_input, with_cause } = self.display;
        let title = PyString::new(py, title).unbind();
        error.into_py_err(py, Report { title, input_type: InputType::Python, hide_input, with_cause })
    }

    /// See [`Validator::passes`].
    pub fn passes(&self, object: &Bound<'_, PyAny>) -> bool {
        self.owner.get().compiled.table[self.index].passes(object)
    }

    pub fn name(&self) -> String {
        Namer::new(self.owner.get()).entry(self.index, true)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.owner)?;
        visit.call(&self.context)?;
        visit.call(&self.self_instance)?;
        visit.call(&self.data)?;
        visit.call(&self.field_name)?;
        visit.call(&self.recordings)
    }

    /// A call of a wrap validator's handler.
    pub fn validate<'py>(
        &self,
        input: &Bound<'py, PyAny>,
        outer_location: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.call((input, outer_location), "ValidatorCallable", |inner, state| {
            inner.validate(Input::Python(input), state)
        })
    }

    #[inline]
    fn call<'py>(
        &self,
        (input, outer_location): (&Bound<'py, PyAny>, Option<&Bound<'py, PyAny>>),
        title: &str,
        work: impl for<'a> FnOnce(&'a Validator, &mut State<'a, 'py>) -> Outcome<'py>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let py = input.py();
        self.resume(py, (&Document::default(), Input::Python(input)), work).map_err(|error| {
            match outer_location.map(LocItem::from_key) {
                Some(Ok(item)) => self.raise(py, error.with_location(item), title),
                Some(Err(interrupt)) => interrupt,
                None => self.raise(py, error, title),
            }
        })
    }
}

/// Validates a value with the schema inside a wrap validator.
#[pyclass(frozen, module = "pydantic_core._pydantic_core")]
pub struct ValidatorCallable(Contents<Suspended>, Vectorcall);

impl Reusable for ValidatorCallable {
    const KIND: Kind = Kind::ValidatorCallable;
    type State = Suspended;

    fn new(py: Python<'_>, contents: Contents<Suspended>) -> PyResult<Bound<'_, Self>> {
        static ENABLED: Once = Once::new();
        new_handler(py, &ENABLED, |vectorcall| Self(contents, vectorcall))
    }

    fn contents(&self) -> &Contents<Suspended> {
        &self.0
    }
}

impl Handler for ValidatorCallable {
    fn vectorcall(&self) -> &Vectorcall {
        &self.1
    }

    fn call<'py>(
        &self,
        input: &Bound<'py, PyAny>,
        location: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.0.validate(input, location)
    }
}

#[pymethods]
impl ValidatorCallable {
    #[pyo3(signature = (input_value, outer_location=None))]
    fn __call__<'py>(
        &self,
        input_value: &Bound<'py, PyAny>,
        outer_location: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        self.0.validate(input_value, outer_location)
    }

    fn __repr__(&self) -> String {
        format!("ValidatorCallable({})", self.0.name())
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        self.0.traverse(&visit)
    }
}

/// Carries out an assignment with the schema inside a wrap validator.
#[pyclass(frozen, module = "pydantic_core._pydantic_core")]
pub struct AssignmentValidatorCallable {
    pub suspended: Suspended,
    pub name: Py<PyString>,
    pub value: Py<PyAny>,
}

#[pymethods]
impl AssignmentValidatorCallable {
    #[pyo3(signature = (input_value, outer_location=None))]
    fn __call__<'py>(
        &self,
        input_value: &Bound<'py, PyAny>,
        outer_location: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let assignment =
            Assignment { name: self.name.bind(input_value.py()), value: self.value.bind(input_value.py()) };
        self.suspended.call((input_value, outer_location), "AssignmentValidatorCallable", |inner, state| {
            inner.validate_assignment(input_value, assignment, state)
        })
    }

    fn __repr__(&self) -> String {
        format!("AssignmentValidatorCallable({})", self.suspended.name())
    }

    fn __traverse__(&self, visit: PyVisit<'_>) -> Visited {
        visit.call(&self.name)?;
        visit.call(&self.value)?;
        self.suspended.traverse(&visit)
    }
}
