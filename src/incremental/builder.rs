//! Follows the scanner through one document. It validates each value once, as it ends, and keeps the result.

use pyo3::PyVisit;
use pyo3::call::PyCallArgs;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use super::faults::{Fault, Faults};
use super::fields::Next;
use super::frame::{Frame, Outcome, Value, root_draft};
use super::plan::{Object, PlanId, Plans, ROOT_PLAN, TagPlan, Visited};
use super::scanner::{Event, Scanner, Span, Stop};
use super::text::unquote;
use crate::cpython::objects::new_bytes;
use crate::cpython::strings::cached_str;
use crate::input::json::MAX_DEPTH;

/// Root models and tagged unions add frames without reading any text, and a schema may hold them in a circle.
const MAX_FRAMES: usize = 8 * MAX_DEPTH;

/// What stays the same while one chunk is read.
pub struct Input<'a, 'py> {
    pub py: Python<'py>,
    pub text: &'a [u8],
    pub plans: &'a mut Plans,
}

impl<'py> Input<'_, 'py> {
    fn bytes(&self, span: &Span) -> PyResult<Value<'py>> {
        Ok(new_bytes(self.py, &self.text[span.clone()])?.into_any())
    }

    /// An object of one member, so that a validator can judge that member alone.
    fn object_of(&self, member: Span, end: &[u8]) -> PyResult<Value<'py>> {
        Ok(new_bytes(self.py, &[b"{", &self.text[member], end].concat())?.into_any())
    }
}

/// Reads a value again for a field of `object`, which has ended.
struct Revisit {
    scanner: Scanner,
    object: Span,
}

pub struct Builder {
    pub start: usize,
    pub scanner: Scanner,
    revisits: Vec<Revisit>,
    frames: Vec<Frame>,
    pub faults: Faults,
    /// What the document shows, once it has ended.
    ended: Option<Object>,
    /// The latest draft, while it is current.
    current: Option<Object>,
}

impl Builder {
    pub fn new(start: usize) -> Self {
        Self {
            start,
            scanner: Scanner::new(start),
            revisits: Vec::new(),
            frames: Vec::new(),
            faults: Faults::default(),
            ended: None,
            current: None,
        }
    }

    /// Copies the open values, and shares those that have ended.
    pub fn draft(&mut self, py: Python<'_>) -> PyResult<Object> {
        if let Some(current) = &self.current {
            return Ok(current.clone_ref(py));
        }
        let ended = self.ended.as_ref().map(|value| value.bind(py).clone());
        let draft = self.frames.iter_mut().rev().try_fold(ended, |inner, frame| frame.draft(py, inner))?;
        Ok(self.current.insert(draft.map_or_else(|| py.None(), Bound::unbind)).clone_ref(py))
    }

    /// Reads what is new in the text.
    pub fn advance(&mut self, input: &mut Input<'_, '_>) -> PyResult<Stop> {
        let stop = loop {
            match self.active_scanner().next(input.text) {
                Ok(Event::Start(at)) => self.start(input, at)?,
                Ok(Event::Key(span)) => self.key(input, span)?,
                Ok(Event::End(span)) => self.end(input, span)?,
                Err(stop) => match self.revisits.pop() {
                    Some(revisit) => self.end(input, revisit.object)?,
                    None => break stop,
                },
            }
        };
        if let Some(Frame::String(string)) = self.frames.last_mut()
            && string.extend(input.text, self.scanner.position())?
        {
            self.note_change(input.py);
        }
        Ok(stop)
    }

    fn active_scanner(&mut self) -> &mut Scanner {
        self.revisits.last_mut().map_or(&mut self.scanner, |revisit| &mut revisit.scanner)
    }

    /// The innermost open value has changed.
    fn note_change(&mut self, py: Python<'_>) {
        if self.current.is_some() && self.frames.iter().all(|frame| frame.shows_inner(py)) {
            self.current = None;
        }
    }

    fn start(&mut self, input: &mut Input<'_, '_>, at: usize) -> PyResult<()> {
        let first = input.text[at];
        let mut next = match self.frames.last_mut() {
            None => Some(ROOT_PLAN),
            Some(Frame::Unread { depth, .. }) => {
                *depth += 1;
                return Ok(());
            }
            Some(Frame::Items(items)) => items.item_plan(),
            Some(Frame::Entries(entries)) => Some(entries.plan.values),
            Some(Frame::Fields(fields)) => match fields.start(first) {
                Next::Read(plan) => Some(plan),
                Next::Skip => None,
                Next::Entered => return Ok(()),
            },
            Some(Frame::Member { member, .. }) => Some(*member),
            Some(_) => None,
        };
        loop {
            let frame = match next.filter(|_| self.frames.len() < MAX_FRAMES) {
                Some(plan) => Frame::open(input.py, input.plans.get(input.py, plan)?, at, first)?,
                None => Frame::Unread { plan: None, depth: 0 },
            };
            if frame.shows_at_once() {
                self.note_change(input.py);
            }
            next = if let Frame::Root(root) = &frame { Some(root.plan) } else { None };
            self.frames.push(frame);
            if next.is_none() {
                return Ok(());
            }
        }
    }

    fn key(&mut self, input: &mut Input<'_, '_>, span: Span) -> PyResult<()> {
        let py = input.py;
        match self.frames.last_mut() {
            Some(Frame::Fields(fields)) => {
                let is_repeated = fields.key(py, &unquote(input.text, &span)?, span.start, &mut self.faults)?;
                if is_repeated {
                    self.current = None;
                }
            }
            Some(Frame::Untagged { plan, tag_key, .. }) => {
                let key = unquote(input.text, &span)?;
                *tag_key = plan.keys.iter().any(|known| *known == key).then_some(span.start);
            }
            Some(Frame::Entries(entries)) => {
                let written = cached_str(py, &unquote(input.text, &span)?)?;
                let plan = entries.plan.clone();
                // The key's errors name the key themselves.
                entries.written_key = None;
                let key = match &plan.key {
                    Some(validate) => self.call(input, validate, (input.object_of(span.clone(), b":0}")?,), &span)?,
                    None => Some(written.clone().into_any()),
                };
                if let Some(Frame::Entries(entries)) = self.frames.last_mut() {
                    (entries.written_key, entries.key) = (Some(written.unbind()), key.map(Bound::unbind));
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn end(&mut self, input: &mut Input<'_, '_>, span: Span) -> PyResult<()> {
        match self.frames.last_mut() {
            Some(Frame::Unread { depth: depth @ 1.., .. }) => {
                *depth -= 1;
                return Ok(());
            }
            Some(Frame::Fields(fields)) => {
                if fields.leave(&span) {
                    return Ok(());
                }
                if let Some(start) = fields.revisit() {
                    self.revisits.push(Revisit { scanner: Scanner::new(start), object: span });
                    return Ok(());
                }
            }
            _ => {}
        }
        let Some(frame) = self.frames.pop() else { return Ok(()) };
        let has_repeated_key = matches!(&frame, Frame::Fields(fields) if fields.has_repeated_key);
        let mut outcome = self.close(input, frame, &span)?;
        while let Some(frame) = self.frames.pop_if(|frame| matches!(frame, Frame::Root(_) | Frame::Member { .. })) {
            outcome = match (frame, outcome) {
                (Frame::Root(plan), Outcome::Shown(root)) => {
                    self.note_change(input.py);
                    Outcome::Shown(root_draft(plan.draft_class.bind(input.py), &root, true)?)
                }
                (Frame::Member { plan, member, .. }, outcome) if has_repeated_key => {
                    self.unless_retagged(input, &plan, member, &span, outcome)?
                }
                (_, outcome) => outcome,
            };
        }
        self.deliver(input, outcome, &span)
    }

    /// What a value shows now that it has ended.
    fn close<'py>(&mut self, input: &mut Input<'_, 'py>, frame: Frame, span: &Span) -> PyResult<Outcome<'py>> {
        let py = input.py;
        let (value, is_new) = match frame {
            Frame::Unread { plan: Some(plan), .. } => {
                let Some(validate) = plan.whole.function(py)? else { return Ok(Outcome::Hidden) };
                match self.call(input, validate, (input.bytes(span)?,), span)? {
                    Some(value) if value.is(&input.plans.omitted) => return Ok(Outcome::Omitted),
                    Some(value) => (value, true),
                    None => return Ok(Outcome::Hidden),
                }
            }
            Frame::Null => (py.None().into_bound(py), true),
            Frame::String(mut string) => {
                let has_grown = string.extend(input.text, span.end - 1)?;
                (string.value(py)?, has_grown)
            }
            Frame::Items(items) => {
                let check = items.plan.check.as_ref().filter(|_| !items.has_gap);
                self.check(input, check, items.values.as_any(), span)?;
                (items.draft(py, None)?, false)
            }
            Frame::Entries(entries) => {
                let check = entries.plan.check.as_ref().filter(|_| !entries.has_gap);
                self.check(input, check, entries.values.as_any(), span)?;
                (entries.draft(py, None)?, false)
            }
            // A `Draft` tells whether it is closed.
            Frame::Fields(fields) => (fields.draft(py, None, true)?, fields.plan.draft_class.is_some()),
            Frame::Untagged { plan, .. } => {
                self.faults.forget(span);
                return self.call(input, &plan.choose, (input.bytes(span)?,), span).map(|_| Outcome::Hidden);
            }
            _ => return Ok(Outcome::Hidden),
        };
        if is_new {
            self.note_change(py);
        }
        Ok(Outcome::Shown(value))
    }

    /// Checks a collection's length. As in the engine, that comes only after its items were found valid.
    fn check(&mut self, input: &Input<'_, '_>, check: Option<&Object>, values: &Object, span: &Span) -> PyResult<()> {
        if let Some(check) = check.filter(|_| !self.faults.any_within(span)) {
            self.call(input, check, (input.bytes(span)?, values), span)?;
        }
        Ok(())
    }

    /// Withdraws a member of a tagged union if a repeated tag has named another.
    ///
    /// Reading it again as that other would double the work at each level of a recursive union.
    fn unless_retagged<'py>(
        &mut self,
        input: &Input<'_, 'py>,
        plan: &TagPlan,
        member: PlanId,
        span: &Span,
        outcome: Outcome<'py>,
    ) -> PyResult<Outcome<'py>> {
        if let Some(chosen) = self.call(input, &plan.choose, (input.bytes(span)?,), span)?
            && chosen.extract::<(PlanId, Object)>()?.0 == member
        {
            return Ok(outcome);
        }
        self.faults.forget(span);
        self.current = None;
        Ok(Outcome::Hidden)
    }

    /// Hands a value that has ended to the one around it.
    fn deliver<'py>(&mut self, input: &Input<'_, 'py>, outcome: Outcome<'py>, span: &Span) -> PyResult<()> {
        let py = input.py;
        if let Some(Frame::Fields(fields)) = self.frames.last()
            && let Some(key_start) = fields.forbidden_key()
            && let Some(forbid) = fields.plan.forbid.as_ref().map(|forbid| forbid.clone_ref(py))
        {
            self.call(input, &forbid, (input.object_of(key_start..span.end, b"}")?,), span)?;
        }
        match self.frames.last_mut() {
            None => self.ended = if let Outcome::Shown(value) = outcome { Some(value.unbind()) } else { None },
            Some(Frame::Items(items)) => items.take(py, outcome)?,
            Some(Frame::Fields(fields)) => fields.take(py, outcome, span, &self.faults)?,
            Some(Frame::Entries(entries)) => {
                if entries.take(py, outcome)? {
                    self.current = None;
                }
            }
            Some(Frame::Untagged { plan, start, tag_key: Some(key_start) }) => {
                let (plan, object) = (plan.clone(), *start..span.end);
                let tag = input.object_of(*key_start..span.end, b"}")?;
                self.faults.forget(&object);
                if let Some(chosen) = self.call(input, &plan.choose, (tag,), &object)? {
                    let (member, label) = chosen.extract()?;
                    self.frames.pop();
                    self.frames.push(Frame::Member { plan, member, label });
                    self.active_scanner().restart_container();
                }
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// Calls a function of the plan on the value at `span`. `None` if that is invalid, or cannot be judged yet.
    fn call<'py>(
        &mut self,
        input: &Input<'_, 'py>,
        function: &Object,
        arguments: impl PyCallArgs<'py>,
        span: &Span,
    ) -> PyResult<Option<Value<'py>>> {
        let py = input.py;
        let error = match function.bind(py).call1(arguments) {
            Ok(value) => return Ok(Some(value)),
            Err(error) => error,
        };
        if error.matches(py, &input.plans.invalid)? {
            let mut loc = Vec::new();
            self.frames.iter().try_for_each(|frame| frame.add_loc(py, &mut loc))?;
            let exception = error.into_value(py).into_any();
            self.faults.add(Fault { at: span.start, loc: PyTuple::new(py, loc)?.unbind(), exception });
        } else if !error.matches(py, &input.plans.undecided)? {
            return Err(error);
        }
        Ok(None)
    }

    pub fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        visit.call(&self.ended)?;
        visit.call(&self.current)?;
        self.faults.traverse(visit)?;
        self.frames.iter().try_for_each(|frame| frame.traverse(visit))
    }
}
