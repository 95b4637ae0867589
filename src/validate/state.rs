//! What one call carries through the validators.

use jiter::{PartialMode, StringCacheMode};
use pyo3::exceptions::PyRecursionError;
use smallvec::SmallVec;

use super::SchemaValidator;
use super::error_collector::ErrorCount;
use super::fields::FieldsSetSource;
use super::prelude::*;
use super::support::exact_digits::WrittenFloats;
use super::types::union::memo::UnionMemo;
use crate::cpython::collector;
use crate::cpython::stack::StackLimit;
use crate::errors::{LineError, Origin};
use crate::input::json::{Document, ObjectBuilder};
use crate::input::replay::Replays;
use crate::input::text::unicode;
use crate::input::{Coerced, TextKind};
use crate::schema::Extra;

/// The arguments of a call that take the place of the schema's own settings.
#[derive(Clone, Copy, Default)]
pub struct Overrides {
    pub strict: Option<bool>,
    pub extra: Option<Extra>,
    pub from_attributes: Option<bool>,
    pub by_alias: Option<bool>,
    pub by_name: Option<bool>,
}

#[derive(Clone, Copy)]
pub struct CallOptions<'a, 'py> {
    pub overrides: Overrides,
    pub context: Option<&'a Bound<'py, PyAny>>,
    pub self_instance: Option<&'a Bound<'py, PyAny>>,
    pub partial: PartialMode,
}

impl<'a, 'py> CallOptions<'a, 'py> {
    #[inline(always)]
    pub fn new(overrides: Overrides, context: Option<&'a Bound<'py, PyAny>>) -> Self {
        Self { overrides, context, self_instance: None, partial: PartialMode::Off }
    }
}

/// How well the input has matched so far. A smart union chooses the member with the best score.
#[derive(Clone, Copy)]
pub struct MatchScore {
    pub exactness: Exactness,
    /// How many fields the input gave. `None` until a schema with fields is met.
    pub fields_set: Option<usize>,
    /// True inside a smart union, which will compare this score with others.
    pub is_ranked: bool,
}

impl MatchScore {
    pub const PERFECT: Self = Self { exactness: Exactness::Exact, fields_set: None, is_ranked: false };
}

/// The addresses of each input and definition that are being validated, outermost first.
pub type Guard = SmallVec<[(usize, usize); 8]>;

pub struct State<'a, 'py> {
    pub py: Python<'py>,
    /// The validator whose table the current indexes refer to.
    pub owner: &'a Py<SchemaValidator>,
    pub document: &'a Document<'a>,
    pub input_type: InputType,
    pub overrides: Overrides,
    /// True if the call overrides nothing that changes how fields are looked up.
    pub has_no_field_options: bool,
    /// The effects by which a validator may raise in this call, whatever the input.
    pub raising_effects: Effects,
    pub context: Option<&'a Bound<'py, PyAny>>,
    pub self_instance: Option<&'a Bound<'py, PyAny>>,
    /// Active only while the value at hand is the input's last. As in pydantic-core, nothing puts it back, so a
    /// union's member that turns it off does so for the later ones too.
    pub partial: PartialMode,
    pub cache: StringCacheMode,
    pub stack: StackLimit,
    pub score: MatchScore,
    /// These three are kept up to date only for validators with [`Effects::READS_DATA`].
    pub data: Option<Bound<'py, PyDict>>,
    pub field_name: Option<&'a Py<PyString>>,
    pub has_field_error: bool,
    /// Set by a class that has cross-field rules, while one of its instances is validated again or assigned to.
    pub fields_set_source: Option<FieldsSetSource<'py>>,
    pub guard: Guard,
    pub replays: Replays<'py>,
    /// See [`super::support::exact_digits`].
    pub exact_digits: Option<WrittenFloats>,
    pub union_memo: UnionMemo<'py>,
    /// The errors that the containers around the current value hold.
    pub pending_errors: ErrorCount,
    pub is_out_of_stack: bool,
}

impl<'a, 'py> State<'a, 'py> {
    #[inline(always)]
    pub fn new(
        py: Python<'py>,
        owner: &'a Py<SchemaValidator>,
        document: &'a Document<'a>,
        input_type: InputType,
        options: &CallOptions<'a, 'py>,
    ) -> Self {
        collector::catch_up(py);
        Self {
            py,
            owner,
            document,
            input_type,
            overrides: options.overrides,
            has_no_field_options: matches!(
                options.overrides,
                Overrides { extra: None, by_alias: None, by_name: None, .. }
            ),
            raising_effects: match (options.overrides.by_alias, options.overrides.by_name) {
                (Some(false), None) => Effects::MAY_RAISE | Effects::NEEDS_ALIASES,
                (None, Some(false)) => Effects::MAY_RAISE | Effects::NEEDS_NAMES,
                _ => Effects::MAY_RAISE,
            },
            context: options.context,
            self_instance: options.self_instance,
            partial: options.partial,
            cache: owner.get().compiled.cache,
            stack: StackLimit::current(),
            score: MatchScore::PERFECT,
            data: None,
            field_name: None,
            has_field_error: false,
            fields_set_source: None,
            guard: Guard::new(),
            replays: Replays::default(),
            exact_digits: None,
            union_memo: UnionMemo::default(),
            pending_errors: ErrorCount::default(),
            is_out_of_stack: false,
        }
    }

    pub fn options(&self) -> CallOptions<'a, 'py> {
        let Self { overrides, context, self_instance, partial, .. } = *self;
        CallOptions { overrides, context, self_instance, partial }
    }

    #[inline(always)]
    pub fn entry(&self, index: usize) -> &'a Validator {
        &self.owner.get().compiled.table[index]
    }

    #[inline(always)]
    pub fn strict(&self, by_schema: bool) -> bool {
        self.overrides.strict.unwrap_or(by_schema)
    }

    /// For the schemas whose parts are never taken to be cut short.
    #[inline(always)]
    pub fn end_partial(&mut self) {
        self.partial = PartialMode::Off;
    }

    /// Where the last value starts in a JSON container that may be cut short, if that is known without reading ahead.
    #[inline(always)]
    pub fn last_offset_if_partial(&self, input: Input<'_, 'py>) -> Option<usize> {
        match input {
            Input::Json(at) if self.partial.is_active() => self.document.known_last_value(at),
            _ => None,
        }
    }

    #[inline(always)]
    pub fn floor_exactness(&mut self, exactness: Exactness) {
        self.score.exactness = self.score.exactness.min(exactness);
    }

    #[inline(always)]
    pub fn count_fields(&mut self, count: usize) {
        self.score.fields_set = Some(self.score.fields_set.unwrap_or(0) + count);
    }

    /// Adds the score of a part that was scored separately.
    #[inline(always)]
    pub fn add_score(&mut self, part: MatchScore) {
        self.floor_exactness(part.exactness);
        if let Some(count) = part.fields_set {
            self.count_fields(count);
        }
    }

    #[inline(always)]
    pub fn none(&self) -> Bound<'py, PyAny> {
        self.py.None().into_bound(self.py)
    }

    /// No union or default may recover from this failure: which member wins must not depend on the thread.
    #[inline(always)]
    pub fn check_stack(&mut self) -> ValResult<()> {
        if self.stack.is_reached() { Err(self.run_out_of_stack()) } else { Ok(()) }
    }

    #[cold]
    pub fn run_out_of_stack(&mut self) -> ValError {
        self.is_out_of_stack = true;
        PyRecursionError::new_err("the thread's stack is too small for this input").into()
    }

    /// To be called before whatever gives a validator [`Effects::HOOKS`]: none of that may run on a malformed document.
    #[inline(always)]
    pub fn before_hook(&mut self) -> ValResult<()> {
        Ok(self.document.check()?)
    }

    #[inline(always)]
    pub fn objects(&self) -> ObjectBuilder<'a, 'py> {
        let Self { py, document, cache, stack, .. } = *self;
        ObjectBuilder { py, document, cache, stack, long_floats: None, made: None }
    }

    /// The input as a Python object.
    #[inline]
    pub fn object(&self, input: Input<'_, 'py>) -> Outcome<'py> {
        match input {
            Input::Python(object) => Ok(self.replays.rewound(object)?),
            Input::Strings(object) => Ok(object.clone()),
            Input::Json(at) => self.objects().object(at),
            Input::Key(at) => Ok(self.objects().key(at)?.into_any()),
        }
    }

    /// The input as keyword arguments, if it is a dict or an object. As in pydantic-core, a key that a document
    /// repeats takes the last of its places.
    pub fn keywords(&self, input: Input<'_, 'py>) -> ValResult<Option<Bound<'py, PyDict>>> {
        self.keywords_by(self.objects(), input)
    }

    pub fn keywords_by(
        &self,
        objects: ObjectBuilder<'_, 'py>,
        input: Input<'_, 'py>,
    ) -> ValResult<Option<Bound<'py, PyDict>>> {
        let Input::Json(at) = input else { return Ok(self.object(input)?.cast_into().ok()) };
        let Some(mut members) = self.document.members(at) else { return Ok(None) };
        let keywords = crate::cpython::containers::new_dict(self.py)?;
        while let Some((key, value)) = members.next()? {
            let key = objects.key(key)?;
            if keywords.contains(&key)? {
                keywords.del_item(&key)?;
            }
            keywords.set_item(key, objects.object(value)?)?;
        }
        Ok(Some(keywords))
    }

    /// An identity for the input, which no other live input has.
    #[inline(always)]
    pub fn address(&self, input: Input<'_, 'py>) -> usize {
        match input {
            Input::Python(object) | Input::Strings(object) => object.as_ptr() as usize,
            Input::Json(at) | Input::Key(at) => self.document.bytes().as_ptr() as usize + at,
        }
    }

    /// The input as the coercions in `crate::input` see it.
    #[inline(always)]
    pub fn value<'i>(&mut self, input: Input<'i, 'py>) -> ValResult<Value<'i, 'py>>
    where
        'a: 'i,
    {
        Ok(match input {
            Input::Python(object) => Value::Object(object),
            Input::Json(at) => self.document.value(at)?,
            Input::Key(at) => Value::Text(self.document.string(at)?, TextKind::Key),
            Input::Strings(object) => match instance::<PyString>(object) {
                Some(text) => {
                    Value::Text(unicode(text).map_err(|why| self.refuse(why, input))?.into(), TextKind::Strings)
                }
                None => Value::Container,
            },
        })
    }

    /// The value that a coercion gave, with its exactness noted.
    #[inline(always)]
    pub fn accept<T>(&mut self, coerced: Coerced<T>, input: Input<'_, 'py>) -> ValResult<T> {
        let (value, exactness) = coerced.map_err(|error| self.refuse(error, input))?;
        self.floor_exactness(exactness);
        Ok(value)
    }

    #[cold]
    pub fn refuse(&self, error: CoercionError, input: Input<'_, 'py>) -> ValError {
        match error {
            CoercionError::Invalid(kind) => self.invalid(kind, input),
            CoercionError::Python(error) => error.into(),
        }
    }

    #[cold]
    pub fn invalid(&self, kind: impl Into<ErrorKind>, input: Input<'_, 'py>) -> ValError {
        match input {
            Input::Python(object) | Input::Strings(object) => LineError::new(kind, object).into(),
            Input::Json(offset) | Input::Key(offset) => {
                let origin = Origin::at(offset);
                LineError { kind: kind.into(), location: SmallVec::new(), input: None, origin }.into()
            }
        }
    }

    /// An error of a type that has a context.
    #[cold]
    pub fn invalid_with(
        &self,
        error_type: ErrorType,
        context: impl IntoPyObject<'py, Target = PyTuple>,
        input: Input<'_, 'py>,
    ) -> ValError {
        self.invalid(ErrorKind::new(self.py, error_type, context), input)
    }

    /// The failure for an exception that user code raised when it was given `input`.
    #[cold]
    pub fn raised(&self, error: PyErr, input: Input<'_, 'py>) -> ValError {
        match ValError::from_hook(self.py, error) {
            Ok(kind) => self.invalid(kind, input),
            Err(error) => attach_offset(error, input),
        }
    }

    /// Completes a failure that is about to leave the call, or the nested document, whose whole input is `input`:
    /// applies the error limit, and turns offsets in the document into Python objects.
    #[cold]
    pub fn finalize_errors(&mut self, mut error: ValError, input: Input<'_, 'py>) -> ValError {
        if self.is_out_of_stack {
            error = self.invalid(ErrorType::too_deep(), input);
        }
        if let Failure::Lines(lines) = error.failure_mut()
            && let Err(worse) =
                super::error_collector::apply_limit(self.py, lines).and_then(|()| self.objects().fill_in(lines))
        {
            return worse;
        }
        error
    }
}

/// Notes where in the document the errors about an object that was made from `input` belong.
#[cold]
pub fn attach_offset(mut error: ValError, input: Input<'_, '_>) -> ValError {
    if let (Input::Json(offset) | Input::Key(offset), Failure::Lines(lines)) = (input, error.failure_mut()) {
        for line in lines.iter_mut().filter(|line| line.origin.is_none()) {
            line.origin = Origin { offset, depth: line.location.len() as u32, ..line.origin };
        }
    }
    error
}
