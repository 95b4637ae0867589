//! What every schema type implements, and the inline fast path in front of it.

use std::ops::Deref;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use pyo3::PyTraverseError;
use pyo3::exceptions::PyTypeError;
use pyo3::types::{PyBool, PyList};

use super::fields::{FieldSet, Filled};
use super::prelude::*;
use crate::cpython::containers::all_types;
use crate::cpython::nested_drop::defer_if_too_deep;
use crate::cpython::objects::{new_float, new_int};
use crate::input::json::starts_number;

pub type Outcome<'py> = ValResult<Bound<'py, PyAny>>;
pub type Children<'a> = smallvec::SmallVec<[&'a Validator; 16]>;
pub type Visited = Result<(), PyTraverseError>;

bitflags::bitflags! {
    /// What a validator, or any below it, can do besides validating. A hook is a function of the user's that the
    /// schema names, such as a field validator or a default factory.
    #[derive(Clone, Copy, PartialEq)]
    pub struct Effects: u8 {
        /// It calls a hook, which can tell whether, when and how often it is called.
        const HOOKS = 1;
        /// It reads `info.field_name`, or the earlier fields in `info.data`.
        const READS_DATA = 1 << 1;
        /// It may raise for a reason of its own, such as a default that cannot be copied. A union must then run it,
        /// even where `definitely_fails` could tell that the input is invalid.
        const MAY_RAISE = 1 << 2;
        /// It makes a `Decimal`, for which every digit of a JSON number counts.
        const WANTS_DIGITS = 1 << 3;
        /// It looks fields up by name only, and so raises in a call with `by_name=False`.
        const NEEDS_NAMES = 1 << 4;
        /// It looks fields up by alias only, and so raises in a call with `by_alias=False`.
        const NEEDS_ALIASES = 1 << 5;
    }
}

impl Effects {
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }
}

/// The field that `validate_assignment` sets.
#[derive(Clone, Copy)]
pub struct Assignment<'i, 'py> {
    pub name: &'i Bound<'py, PyString>,
    pub value: &'i Bound<'py, PyAny>,
}

/// The validator of one schema type.
pub trait TypeValidator: Send + Sync + 'static {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py>;

    /// The default title of errors, and the label of a union's member.
    fn name(&self, namer: &mut Namer<'_>) -> String;

    /// The validators that this one owns.
    fn children(&self) -> Children<'_> {
        Children::new()
    }

    /// The index in `Compiled::table` of the validator that this one delegates to.
    fn entry(&self) -> Option<usize> {
        None
    }

    /// Shows the garbage collector the Python objects that this validator holds, without those of its children.
    fn traverse(&self, _visit: &PyVisit<'_>) -> Visited {
        Ok(())
    }

    /// This validator's effects, given those of the validators below it.
    fn effects(&self, below: Effects) -> Effects {
        below
    }

    /// True if a cheap test proves that `validate` would fail, so that a union can skip this member. It runs no user
    /// code, and `false` promises nothing.
    fn definitely_fails<'a, 'py>(&'a self, _input: Input<'_, 'py>, _state: &mut State<'a, 'py>) -> bool {
        false
    }

    /// For a `Literal`: its value that a plain string, number or bool stands for. Unlike `validate`, it makes no error.
    fn exact_match<'py>(&self, _input: Input<'_, 'py>, _state: &mut State<'_, 'py>) -> Option<Bound<'py, PyAny>> {
        None
    }

    /// Whether, as a field, it is likely to tell the members of a union apart.
    fn is_tag(&self) -> bool {
        false
    }

    fn default_value<'a, 'py>(&'a self, _state: &mut State<'a, 'py>) -> ValResult<Option<Bound<'py, PyAny>>> {
        Ok(None)
    }

    /// For a validator with hooks: the part without any that a JSON value goes through first. Whatever it fails with,
    /// so does this validator. It is looked for `levels` validators down at most, to spare the stack.
    fn before_hooks(&self, _levels: usize) -> Option<BeforeHooks<'_>> {
        None
    }

    /// Does the rest of `validate`, for the `value` that [`Self::before_hooks`] made of `input`.
    fn run_remaining_hooks<'a, 'py>(
        &'a self,
        value: Bound<'py, PyAny>,
        _: Input<'_, 'py>,
        _: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        Ok(value)
    }

    /// What [`Self::default_value`] gives, as far as that is known beforehand.
    fn when_absent(&self) -> Absent<'_> {
        Absent::NoDefault
    }

    fn validate_assignment<'a, 'py>(
        &'a self,
        _target: &Bound<'py, PyAny>,
        _assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let name = self.name(&mut Namer::new(state.owner.get()));
        Err(PyTypeError::new_err(format!("validate_assignment is not supported for {name}")).into())
    }

    /// The fields that this validator's result is made of, if it can hand them to a class through [`Self::fill`].
    fn field_set(&self) -> Option<&FieldSet> {
        None
    }

    /// Validates without packing the fields into a result. Only for validators that have a [`Self::field_set`].
    fn fill<'a, 'py>(&'a self, _: Input<'_, 'py>, _: &mut State<'a, 'py>, _: &mut Filled<'py>) -> ValResult<()> {
        Err(schema_error("This schema has no fields").into())
    }
}

#[derive(Clone, Copy)]
pub struct BeforeHooks<'a> {
    pub validator: &'a Validator,
    /// Whether a hook is still to get its result.
    pub has_remaining_hooks: bool,
}

/// What stands for a value that the input lacks.
pub enum Absent<'a> {
    NoDefault,
    /// Always this very object.
    Shared(&'a Py<PyAny>),
    Unknown,
}

/// The kind of JSON value that a validator accepts without conversion or constraint, and so can be read inline.
#[derive(Clone, Copy, PartialEq)]
pub enum JsonFastPath {
    None,
    Str,
    Int,
    Float,
    Bool,
}

/// A validator without settings, children or effects is shared by every schema, which spares most fields an allocation.
pub enum Inner {
    Shared(&'static dyn TypeValidator),
    Owned(Box<dyn TypeValidator>),
}

impl Deref for Inner {
    type Target = dyn TypeValidator;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        match self {
            Self::Shared(validator) => *validator,
            Self::Owned(validator) => &**validator,
        }
    }
}

/// A [`TypeValidator`] with a fast path: input of exactly the expected type is accepted without the virtual call.
pub struct Validator {
    pub inner: Inner,
    /// The address of a class whose direct instances are returned as they are, or zero. It is only compared.
    exact_class: usize,
    json_fast_path: JsonFastPath,
    accepts_null: bool,
    effects: AtomicU8,
}

impl Drop for Validator {
    fn drop(&mut self) {
        if matches!(self.inner, Inner::Owned(_)) {
            defer_if_too_deep(|| std::mem::replace(self, super::types::any::build()));
        }
    }
}

impl Validator {
    pub fn new(inner: impl TypeValidator) -> Self {
        Self::of(Inner::Owned(Box::new(inner)))
    }

    pub fn shared(inner: &'static impl TypeValidator) -> Self {
        Self::of(Inner::Shared(inner))
    }

    fn of(inner: Inner) -> Self {
        Self {
            inner,
            exact_class: 0,
            json_fast_path: JsonFastPath::None,
            accepts_null: false,
            effects: AtomicU8::new(0),
        }
    }

    /// Lets direct instances of `class`, which must outlive the validator, take the fast path.
    pub fn with_fast_path(mut self, class: &Bound<'_, PyType>, json_fast_path: JsonFastPath) -> Self {
        if crate::fast_paths::are_enabled() {
            self.exact_class = class.as_ptr() as usize;
            self.json_fast_path = json_fast_path;
        }
        self
    }

    pub fn with_null_fast_path(mut self) -> Self {
        self.accepts_null = true;
        self
    }

    /// A wrapper that returns whatever `inner` accepts, and so shares its fast path.
    pub fn around<R: TypeValidator>(inner: Self, wrap: impl FnOnce(Self) -> R) -> Self {
        let Self { exact_class, json_fast_path, accepts_null, .. } = inner;
        Self {
            inner: Inner::Owned(Box::new(wrap(inner))),
            exact_class,
            json_fast_path,
            accepts_null,
            effects: AtomicU8::new(0),
        }
    }

    #[inline(always)]
    pub fn json_fast_path(&self) -> JsonFastPath {
        self.json_fast_path
    }

    /// True if the object is valid as it is, by its class alone.
    #[inline(always)]
    pub fn passes(&self, object: &Bound<'_, PyAny>) -> bool {
        object.get_type_ptr() as usize == self.exact_class || self.accepts_null && object.is_none()
    }

    /// Whether every item is a direct instance of the class that passes.
    #[inline(always)]
    pub fn passes_all(&self, list: &Bound<'_, PyList>) -> bool {
        self.exact_class != 0 && all_types(list, |class| class == self.exact_class)
    }

    #[inline(always)]
    pub fn effects(&self) -> Effects {
        Effects::from_bits_retain(self.effects.load(Relaxed))
    }

    /// True if no hook can run, so that skipping, repeating or reordering the validator cannot be observed.
    #[inline(always)]
    pub fn is_pure(&self) -> bool {
        !self.effects().intersects(Effects::HOOKS)
    }

    /// Works out the effects from those that `table` has so far, and notes whether any changed. Definitions may be
    /// recursive, so the caller repeats this until nothing changes.
    pub fn propagate_effects(&self, table: &[Self], changed: &mut bool) -> Effects {
        if matches!(self.inner, Inner::Shared(_)) {
            return Effects::empty();
        }
        let mut below = self.inner.entry().map_or(Effects::empty(), |index| table[index].effects());
        for child in self.inner.children() {
            below |= child.propagate_effects(table, changed);
        }
        let effects = self.inner.effects(below);
        *changed |= self.effects.swap(effects.bits(), Relaxed) != effects.bits();
        effects
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        // No recursion: the collector may run on any stack, however little of it is left.
        let mut pending: Children<'_> = smallvec![self];
        while let Some(validator) = pending.pop() {
            validator.inner.traverse(visit)?;
            pending.extend(validator.inner.children());
        }
        Ok(())
    }

    #[inline(always)]
    pub fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        match input {
            Input::Python(object) if self.passes(object) => Ok(object.clone()),
            Input::Json(at) => self.validate_json(at, state),
            _ => self.dispatch(input, state),
        }
    }

    #[inline(never)]
    pub fn validate_json<'a, 'py>(&'a self, at: usize, state: &mut State<'a, 'py>) -> Outcome<'py> {
        self.read_json(at, state)
    }

    /// [`Self::validate_json`] for the innermost loops, where it is worth inlining.
    #[inline(always)]
    pub fn read_json<'a, 'py>(&'a self, at: usize, state: &mut State<'a, 'py>) -> Outcome<'py> {
        match self.take_json(at, state)? {
            Some(value) => Ok(value),
            None => self.dispatch(Input::Json(at), state),
        }
    }

    /// The value at the offset `at`, if the fast path can read it.
    #[inline(always)]
    pub fn take_json<'py>(&self, at: usize, state: &mut State<'_, 'py>) -> ValResult<Option<Bound<'py, PyAny>>> {
        let (py, document) = (state.py, state.document);
        match (self.json_fast_path, document.peek(at)) {
            (JsonFastPath::Str, b'"') => {
                state.floor_exactness(Exactness::Strict);
                return Ok(Some(state.objects().string(at)?.into_any()));
            }
            (JsonFastPath::Int, first) if starts_number(first) => {
                if let Some(int) = document.short_int(at) {
                    return Ok(Some(new_int(py, int)?));
                }
            }
            (JsonFastPath::Float, first) if starts_number(first) => {
                if let Some(float) = document.plain_float(at) {
                    return Ok(Some(new_float(py, float)?));
                } else if let Some(int) = document.short_int(at) {
                    state.floor_exactness(Exactness::Strict);
                    return Ok(Some(new_float(py, int as f64)?));
                }
            }
            (JsonFastPath::Bool, first @ (b't' | b'f')) => {
                if first == b't' {
                    document.word(at, b"true")?
                } else {
                    document.word(at, b"false")?
                }
                return Ok(Some(PyBool::new(py, first == b't').to_owned().into_any()));
            }
            (_, b'n') if self.accepts_null => {
                document.word(at, b"null")?;
                return Ok(Some(state.none()));
            }
            _ => {}
        }
        Ok(None)
    }

    #[inline(always)]
    pub fn dispatch<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        state.check_stack()?;
        self.inner.validate(input, state)
    }

    pub fn validate_assignment<'a, 'py>(
        &'a self,
        target: &Bound<'py, PyAny>,
        assignment: Assignment<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        state.check_stack()?;
        self.inner.validate_assignment(target, assignment, state)
    }

    #[inline]
    pub fn definitely_fails<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> bool {
        !self.may_raise(state) && !state.stack.is_reached() && self.inner.definitely_fails(input, state)
    }

    /// See [`TypeValidator::before_hooks`]. For a validator without hooks, that is all of it.
    #[inline]
    pub fn before_hooks(&self, levels: usize) -> Option<BeforeHooks<'_>> {
        if self.is_pure() {
            Some(BeforeHooks { validator: self, has_remaining_hooks: false })
        } else {
            self.inner.before_hooks(levels.checked_sub(1)?)
        }
    }

    /// Whether, in this call, it may raise where it would otherwise fail. A union must then try it.
    #[inline]
    pub fn may_raise(&self, state: &State<'_, '_>) -> bool {
        self.effects().intersects(state.raising_effects)
    }
}
