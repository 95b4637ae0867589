//! `str`.

use std::borrow::Cow;
use std::sync::Arc;

use crate::cpython::strings::unicode_length;
use crate::input::text::{StrMode, Text, coerce};
use crate::schema::Length;
use crate::validate::prelude::*;
use crate::validate::support::pattern::CompiledPattern;

enum Engine {
    Rust(Arc<CompiledPattern>),
    /// The bound `search` of a compiled pattern.
    Python(Py<PyAny>),
}

struct Pattern {
    source: String,
    engine: Engine,
}

impl Pattern {
    fn new(pattern: &Bound<'_, PyAny>, engine: Option<&str>) -> PyResult<Self> {
        let py = pattern.py();
        let search = |compiled: &Bound<'_, PyAny>| {
            compiled.getattr(intern!(py, "search")).map(|search| Engine::Python(search.unbind()))
        };
        let Some(text) = instance::<PyString>(pattern) else {
            // A compiled pattern has flags, which only Python's engine knows.
            if !lazy::is_instance(pattern, lazy::loaded::pattern(py))? {
                return Err(schema_error(format!("Invalid pattern, must be str or re.Pattern: {pattern}")));
            }
            return Ok(Self { source: pattern.getattr("pattern")?.extract()?, engine: search(pattern)? });
        };
        let source = text.to_str()?.to_owned();
        let engine = match engine {
            None | Some("rust-regex") => {
                Engine::Rust(CompiledPattern::shared(&source).map_err(|error| schema_error(error.to_string()))?)
            }
            Some("python-re") => search(&py.import("re")?.call_method1("compile", (pattern,))?)?,
            Some(other) => return Err(schema_error(format!("Invalid regex engine: {other}"))),
        };
        Ok(Self { source, engine })
    }

    fn is_found_in(&self, py: Python<'_>, text: &str) -> PyResult<bool> {
        match &self.engine {
            Engine::Rust(regex) => Ok(regex.is_found_in(text)),
            Engine::Python(search) => Ok(!search.bind(py).call1((text,))?.is_none()),
        }
    }
}

struct Constraints {
    strip_whitespace: bool,
    ascii_only: bool,
    length: Length,
    pattern: Option<Pattern>,
    to_lower: bool,
    to_upper: bool,
    /// True if only the length is limited, which can be checked without the string's UTF-8.
    has_fast_path: bool,
}

impl Constraints {
    #[inline(always)]
    fn passes(&self, object: &Bound<'_, PyAny>) -> bool {
        let Length { min, max } = self.length;
        let is_allowed = |length| (min.unwrap_or(0)..=max.unwrap_or(usize::MAX)).contains(&length);
        self.has_fast_path && exact(object).and_then(unicode_length).is_some_and(is_allowed)
    }

    fn apply<'t>(&self, py: Python<'_>, text: &'t str) -> Result<Cow<'t, str>, CoercionError> {
        let text = if self.strip_whitespace { text.trim() } else { text };
        if self.ascii_only && !text.is_ascii() {
            return Err(ErrorType::StringNotAscii.into());
        }
        if !self.length.is_free() {
            let length = if text.is_ascii() { text.len() } else { text.chars().count() };
            check_length(py, self.length, length, (ErrorType::StringTooShort, ErrorType::StringTooLong))?;
        }
        if let Some(pattern) = &self.pattern
            && !pattern.is_found_in(py, text)?
        {
            return Err(ErrorKind::new(py, ErrorType::StringPatternMismatch, (&pattern.source,)).into());
        }
        Ok(match (self.to_lower, self.to_upper) {
            (true, _) => text.to_lowercase().into(),
            (_, true) => text.to_uppercase().into(),
            _ => text.into(),
        })
    }
}

#[inline]
pub fn check_length(
    py: Python<'_>,
    limits: Length,
    length: usize,
    (too_short, too_long): (ErrorType, ErrorType),
) -> Result<(), CoercionError> {
    match (limits.min, limits.max) {
        (Some(min), _) if length < min => Err(ErrorKind::new(py, too_short, (min,)).into()),
        (_, Some(max)) if length > max => Err(ErrorKind::new(py, too_long, (max,)).into()),
        _ => Ok(()),
    }
}

struct Str {
    mode: StrMode,
    constraints: Option<Box<Constraints>>,
}

#[inline]
pub fn plain(py: Python<'_>) -> Validator {
    static PLAIN: Str = Str { mode: StrMode { strict: false, coerce_numbers: false }, constraints: None };
    Validator::shared(&PLAIN).with_fast_path(&py.get_type::<PyString>(), JsonFastPath::Str)
}

pub fn build(py: Python<'_>, node: &schema::Str<'_>) -> PyResult<Validator> {
    let schema::Str { strip_whitespace, ascii_only, length, to_lower, to_upper, .. } = *node;
    let mode = StrMode { strict: node.strict, coerce_numbers: node.coerce_numbers };
    let pattern =
        node.pattern.as_ref().map(|pattern| Pattern::new(pattern, node.regex_engine.as_deref())).transpose()?;
    let takes_any_text = !(strip_whitespace || ascii_only || to_lower || to_upper) && pattern.is_none();
    if takes_any_text && length.is_free() {
        return Ok(Validator::new(Str { mode, constraints: None })
            .with_fast_path(&py.get_type::<PyString>(), JsonFastPath::Str));
    }
    let has_fast_path = takes_any_text && crate::fast_paths::are_enabled();
    let constraints = Constraints { strip_whitespace, ascii_only, length, pattern, to_lower, to_upper, has_fast_path };
    Ok(Validator::new(Str { mode, constraints: Some(Box::new(constraints)) }))
}

impl Str {
    #[inline]
    fn finish<'py>(&self, text: &Text<'_, 'py>, state: &State<'_, 'py>) -> Result<Bound<'py, PyString>, CoercionError> {
        let result = match (&self.constraints, text) {
            (None, Text::Object(object)) => return Ok(object.clone()),
            (None, Text::Native(text)) => Cow::Borrowed(&**text),
            (Some(constraints), _) => constraints.apply(state.py, text.as_str()?)?,
        };
        match (text, &result) {
            (Text::Object(object), Cow::Borrowed(kept)) if kept.len() == text.as_str()?.len() => Ok(object.clone()),
            _ => Ok(state.objects().new_string(&result)?),
        }
    }
}

impl TypeValidator for Str {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let coerced = match input {
            Input::Python(object)
                if self.constraints.as_ref().is_some_and(|constraints| constraints.passes(object)) =>
            {
                return Ok(object.clone());
            }
            // As in pydantic-core, a string mapping's own object is kept, even that of a subclass.
            Input::Strings(object)
                if object.is_instance_of::<PyString>()
                    && self.constraints.as_ref().is_none_or(|constraints| !constraints.strip_whitespace) =>
            {
                Ok((Text::Object(object.cast().map_err(PyErr::from)?.clone()), Exactness::Strict))
            }
            _ => coerce(state.value(input)?, StrMode { strict: state.strict(self.mode.strict), ..self.mode }),
        };
        let text = state.accept(coerced, input)?;
        self.finish(&text, state).map(Bound::into_any).map_err(|error| state.refuse(error, input))
    }

    fn name(&self, _: &mut Namer<'_>) -> String {
        if self.constraints.is_none() { "str" } else { "constrained-str" }.to_owned()
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        match self.constraints.as_ref().and_then(|constraints| constraints.pattern.as_ref()) {
            Some(Pattern { engine: Engine::Python(search), .. }) => visit.call(search),
            _ => Ok(()),
        }
    }
}
