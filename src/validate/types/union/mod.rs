//! `union`: the member that matches best, or the first that is valid.

pub mod memo;
pub mod shapes;

use std::ops::Range;

use smallvec::SmallVec;

use super::custom_error::replacement;
use crate::errors::LineError;
use crate::validate::error_collector::{ErrorCount, is_invalid};
use crate::validate::prelude::*;
use crate::validate::state::MatchScore;
use memo::{MemoKey, MemoResult, Purpose, WorkCounter};
use shapes::Shapes;

use crate::once::OnceCell;

struct Union {
    members: Box<[Validator]>,
    /// What each member refuses.
    refused: Box<[Shapes]>,
    /// The labels that the schema gives.
    given_labels: Box<[Option<String>]>,
    labels: OnceCell<Box<[Py<PyString>]>>,
    left_to_right: bool,
    /// Whether a member that asks to be left out decides for the union, though others might fit.
    omit_is_final: bool,
    /// How many members at the start of a smart union are plain strings, numbers or bools.
    scalars: usize,
    /// Whether the first member is a `Literal`, which wins if it matches.
    starts_with_literal: bool,
    /// Whether two members or more may read or keep an iterator in the input, so that what is read must be recorded.
    shares_iterators: bool,
    error: Option<ErrorKind>,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Union<'_>) -> PyResult<Validator> {
    let mut members = Vec::with_capacity(node.choices.len());
    for (choice, _) in &node.choices {
        members.push(builder.build(choice)?);
    }
    if node.auto_collapse && members.len() == 1 {
        return Ok(members.remove(0));
    }
    let is_scalar = |(member, (choice, _)): &(&Validator, &(schema::Schema<'_>, _))| {
        member.json_fast_path() != JsonFastPath::None && matches!(choice.type_name, "str" | "int" | "float" | "bool")
    };
    let refused: Box<[_]> = node.choices.iter().map(|(choice, _)| builder.refused_by(choice)).collect();
    Ok(Validator::new(Union {
        shares_iterators: refused.iter().filter(|refused| !refused.contains(!Shapes::SCALAR)).count() > 1,
        scalars: if node.left_to_right { 0 } else { members.iter().zip(&node.choices).take_while(is_scalar).count() },
        starts_with_literal: crate::fast_paths::are_enabled()
            && node.choices.first().is_some_and(|(choice, _)| choice.type_name == "literal"),
        members: members.into(),
        refused,
        given_labels: node.choices.iter().map(|(_, label)| label.clone()).collect(),
        labels: OnceCell::new(),
        left_to_right: node.left_to_right,
        omit_is_final: node.left_to_right || Quirk::OmitEndsSmartUnion.applies(),
        error: replacement(builder.py, node.error.as_deref())?,
    }))
}

/// The failures of the members that were tried, by index. Those that `definitely_fails` skipped, or whose errors
/// were withheld, have none yet.
#[derive(Default)]
struct Failures {
    tried: SmallVec<[(usize, ValError); 4]>,
    error_count: ErrorCount,
}

impl Failures {
    #[inline]
    fn keep(&mut self, index: usize, error: ValError) {
        if !self.error_count.is_over_limit() {
            self.error_count += ErrorCount::of(&error);
            self.tried.push((index, error));
        }
    }
}

/// Whether `challenger` beats the best member so far.
fn is_better(challenger: MatchScore, best: MatchScore) -> bool {
    match (challenger.fields_set, best.fields_set) {
        (Some(theirs), Some(ours)) if theirs != ours => theirs > ours,
        _ => challenger.exactness > best.exactness,
    }
}

/// The member that matches best so far.
struct Best<'py> {
    value: Bound<'py, PyAny>,
    score: MatchScore,
    index: usize,
    /// How many of the one-shot iterators that have been read are known not to be in the value.
    iterators: usize,
}

/// How things stood when the union was entered.
#[derive(Clone, Copy)]
struct Entry {
    purpose: Purpose,
    work: WorkCounter,
}

/// What is known of the first 64 members before any is tried.
#[derive(Clone, Copy, Default)]
struct Screening {
    ruled_out: u64,
    /// Whether asking the others one by one could tell no more.
    is_final: bool,
}

impl Screening {
    #[inline(always)]
    fn is_ruled_out(self, index: usize) -> bool {
        index < 64 && self.ruled_out >> index & 1 == 1
    }

    #[inline(always)]
    fn covers(self, index: usize) -> bool {
        index < 64 && self.is_final
    }
}

impl Union {
    /// Rules members out by the input's shape. A JSON container is also looked into now, for all members in one scan.
    /// A Python container must wait, since an earlier member's hook may change it.
    #[inline(always)]
    fn screen<'a, 'py>(&'a self, range: Range<usize>, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Screening {
        let shape = if state.partial.is_active() { Shapes::empty() } else { Shapes::of(input, state) };
        let indexes = range.start..range.end.min(64);
        let mut screening = Screening::default();
        for index in indexes.clone() {
            let is_refused = self.refused[index].intersects(shape) && !self.members[index].may_raise(state);
            screening.ruled_out |= u64::from(is_refused) << index;
        }
        // The only candidate must be tried anyway, for its value or for its errors.
        if range.len() - screening.ruled_out.count_ones() as usize == 1 {
            screening.is_final = true;
        } else if matches!(input, Input::Json(_)) && shape.intersects(Shapes::OBJECT | Shapes::ARRAY) {
            for index in indexes {
                let member = &self.members[index];
                if !screening.is_ruled_out(index) && member.is_pure() && member.definitely_fails(input, state) {
                    screening.ruled_out |= 1 << index;
                }
            }
            screening.is_final = true;
        }
        screening
    }

    /// Tries the members in `range`.
    #[inline(always)]
    fn choose<'a, 'py>(
        &'a self,
        (range, entry): (Range<usize>, Entry),
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let outer = state.score;
        let mut best = None::<Best<'py>>;
        let mut failures = Failures::default();
        let mut is_omitted = false;
        let mut descents = 0;
        // From left to right, what a member scored before it failed counts for a smart union further out.
        let may_skip = !(self.left_to_right && outer.is_ranked);
        let screening = if may_skip { self.screen(range.clone(), input, state) } else { Screening::default() };
        for (index, member) in range.clone().zip(&self.members[range]) {
            if screening.is_ruled_out(index)
                || may_skip && !screening.covers(index) && member.is_pure() && member.definitely_fails(input, state)
            {
                continue;
            }
            // Unless iterators are recorded, a member cannot be tried a second time for its errors.
            let purpose = if state.replays.is_in_union { Purpose::Choosing } else { Purpose::Reporting };
            state.union_memo.set_purpose(if member.is_pure() { purpose } else { Purpose::Other });
            let before = state.union_memo.work;
            if !self.left_to_right {
                state.score = MatchScore { is_ranked: true, ..MatchScore::PERFECT };
            }
            let result = member.validate(input, state);
            let score = if self.left_to_right { outer } else { std::mem::replace(&mut state.score, outer) };
            descents += usize::from(state.union_memo.work.met_union_since(before));
            match result {
                Ok(value)
                    if self.left_to_right || score.exactness == Exactness::Exact && score.fields_set.is_none() =>
                {
                    if descents > 1 {
                        self.remember(MemoResult::Winner(index), entry, input, state);
                    }
                    return Ok(value);
                }
                Ok(value) if best.as_ref().is_none_or(|best| is_better(score, best.score)) => {
                    let iterators = if member.is_pure() { state.replays.count() } else { 0 };
                    best = Some(Best { value, score, index, iterators });
                }
                Ok(_) => {}
                Err(error) if matches!(error.failure(), Failure::Withheld) => {}
                Err(error) if is_invalid(&error) => failures.keep(index, error),
                Err(error) if matches!(error.failure(), Failure::Omit) && !self.omit_is_final => is_omitted = true,
                Err(error) => return Err(error),
            }
        }
        match best {
            Some(Best { mut value, score, index, iterators }) => {
                if descents > 1 {
                    self.remember(MemoResult::Winner(index), entry, input, state);
                }
                if state.replays.count() != iterators {
                    value = self.with_rewound_iterators((index, value), input, state)?;
                }
                state.add_score(score);
                Ok(value)
            }
            None if is_omitted => Err(Failure::Omit.into()),
            None => self.fail((failures, entry), MemoResult::Reported, input, state),
        }
    }

    /// The winner's value may hold, as it is, an iterator that a later member then read.
    #[cold]
    fn with_rewound_iterators<'a, 'py>(
        &'a self,
        (index, value): (usize, Bound<'py, PyAny>),
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        if !self.members[index].is_pure() {
            return Ok(state.replays.rewound(&value)?);
        }
        let outer = std::mem::replace(&mut state.score, MatchScore { is_ranked: true, ..MatchScore::PERFECT });
        state.union_memo.set_purpose(Purpose::Reporting);
        let result = self.members[index].validate(input, state);
        state.score = outer;
        result
    }

    fn memo_key<'py>(&self, input: Input<'_, 'py>, state: &State<'_, 'py>) -> MemoKey {
        MemoKey {
            union: std::ptr::from_ref(self).addr(),
            input: state.address(input),
            depth: state.guard.len(),
            is_ranked: self.left_to_right && state.score.is_ranked,
        }
    }

    /// Memoizes the result if it was costly and another member further out may ask again. Says whether it did.
    #[cold]
    fn remember<'py>(
        &self,
        memo_result: MemoResult,
        entry: Entry,
        input: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> bool {
        let is_recursive = entry.purpose != Purpose::Other && !state.guard.is_empty();
        let is_wanted = is_recursive && state.union_memo.work.is_costly_since(entry.work);
        if is_wanted {
            state.union_memo.record(self.memo_key(input, state), input, memo_result, state.score);
        }
        is_wanted
    }

    /// Tries only the members that are still worth it, or gives the failure that is known already.
    #[cold]
    fn recall<'a, 'py>(
        &'a self,
        entry: Entry,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Option<Outcome<'py>> {
        let key = self.memo_key(input, state);
        let memoized = state.union_memo.recall(key)?;
        let score = self.left_to_right.then_some(memoized.score);
        state.score = score.unwrap_or(state.score);
        let result = match &memoized.result {
            &MemoResult::Winner(index) => self.choose((index..index + 1, entry), input, state),
            _ if entry.purpose == Purpose::Choosing => Err(Failure::Withheld.into()),
            MemoResult::Errors(lines) => Err(copy(state.py, lines).into()),
            MemoResult::Fails => self.fail((Failures::default(), entry), MemoResult::Reported, input, state),
            MemoResult::Reported => {
                self.fail((Failures::default(), entry), MemoResult::Errors(Vec::new()), input, state)
            }
        };
        state.score = score.unwrap_or(state.score);
        Some(result)
    }

    /// No member is valid. `memo_result` is what to memoize once the errors have been given.
    #[cold]
    fn fail<'a, 'py>(
        &'a self,
        (failures, entry): (Failures, Entry),
        mut memo_result: MemoResult,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let is_choosing = entry.purpose == Purpose::Choosing;
        if is_choosing && self.remember(MemoResult::Fails, entry, input, state) {
            return Err(Failure::Withheld.into());
        }
        let result = self.report(failures, is_choosing, input, state);
        if let Some(error) = result.as_ref().err().filter(|error| is_invalid(error)) {
            if is_choosing {
                memo_result = MemoResult::Fails;
            } else if let (MemoResult::Errors(kept), Failure::Lines(lines)) = (&mut memo_result, error.failure()) {
                if (state.pending_errors + ErrorCount::of_lines(lines)).is_over_limit() {
                    return result;
                }
                *kept = copy(state.py, lines);
            }
            self.remember(memo_result, entry, input, state);
        }
        result
    }

    /// Every member's errors under its label, for which those that were ruled out must be tried after all.
    fn report<'a, 'py>(
        &'a self,
        failures: Failures,
        is_choosing: bool,
        input: Input<'_, 'py>,
        state: &mut State<'a, 'py>,
    ) -> Outcome<'py> {
        let py = state.py;
        if let Some(error) = &self.error {
            return Err(state.invalid(error.clone_ref(py), input));
        }
        let labels = self.labels.get_or_init(|| {
            let mut namer = Namer::new(state.owner.get());
            let label = |(member, given): (_, &Option<String>)| given.clone().unwrap_or_else(|| namer.late(member));
            self.members
                .iter()
                .zip(&self.given_labels)
                .map(label)
                .map(|label| PyString::new(py, &label).unbind())
                .collect()
        });
        // Past the limit nothing more is tried, or nested unions would still take exponential time.
        let has_enough = !failures.tried.is_empty() && (state.pending_errors + failures.error_count).is_over_limit();
        let mut tried = failures.tried.into_iter().peekable();
        let mut errors = ErrorCollector::default();
        let outer = state.score;
        for (index, member) in self.members.iter().enumerate() {
            let error = match tried.next_if(|(failed, _)| *failed == index) {
                Some((_, error)) => error,
                None if has_enough => continue,
                None => {
                    let purpose = if is_choosing { Purpose::Choosing } else { Purpose::Reporting };
                    state.union_memo.set_purpose(if member.is_pure() { purpose } else { Purpose::Other });
                    state.score.is_ranked |= !self.left_to_right;
                    match member.validate(input, state) {
                        Ok(value) => {
                            state.score.is_ranked = outer.is_ranked;
                            drop(errors.finish(state));
                            return Ok(value);
                        }
                        Err(error) => error,
                    }
                }
            };
            state.score = outer;
            errors.add(error.with_label(labels[index].clone_ref(py)), state)?;
        }
        errors.finish(state)?;
        Err(state.invalid(ErrorType::RecursionDepthExceeded, input))
    }
}

fn copy(py: Python<'_>, lines: &[LineError]) -> Vec<LineError> {
    lines.iter().map(|line| line.clone_ref(py)).collect()
}

impl Union {
    /// The value of a scalar member that no other can beat, found without making the earlier members fail.
    #[inline]
    fn sure_winner<'py>(
        &self,
        input: Input<'_, 'py>,
        state: &mut State<'_, 'py>,
    ) -> ValResult<Option<Bound<'py, PyAny>>> {
        let scalars = &self.members[..self.scalars];
        let at = match input {
            Input::Python(object) => {
                return Ok(scalars.iter().any(|member| member.passes(object)).then(|| object.clone()));
            }
            Input::Json(at) => at,
            _ => return Ok(None),
        };
        // JSON's strings, and its integers as floats, are not exact matches, so a later member might be closer.
        let wanted = match state.document.peek(at) {
            b'"' if self.scalars == self.members.len() => JsonFastPath::Str,
            b't' | b'f' => JsonFastPath::Bool,
            _ if state.document.short_int(at).is_some() => JsonFastPath::Int,
            b'-' | b'0'..=b'9' => JsonFastPath::Float,
            _ => return Ok(None),
        };
        scalars
            .iter()
            .find(|member| member.json_fast_path() == wanted)
            .map_or(Ok(None), |member| member.take_json(at, state))
    }
}

impl TypeValidator for Union {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        if self.scalars > 0
            && let Some(value) = self.sure_winner(input, state)?
        {
            return Ok(value);
        }
        if self.starts_with_literal
            && Shapes::of(input, state).intersects(Shapes::SCALAR)
            && let Some(value) = self.members[0].inner.exact_match(input, state)
        {
            return Ok(value);
        }
        let was_in_union = state.replays.enter_union(self.shares_iterators);
        let entry = Entry { purpose: state.union_memo.purpose, work: state.union_memo.work };
        state.union_memo.count_union();
        // A left-to-right union's share of the score is counted separately, so that it can be memoized too.
        let own_score = MatchScore { is_ranked: state.score.is_ranked, ..MatchScore::PERFECT };
        let outer = self.left_to_right.then(|| std::mem::replace(&mut state.score, own_score));
        let known = if state.union_memo.is_empty() { None } else { self.recall(entry, input, state) };
        let result = match known {
            None => self.choose((0..self.members.len(), entry), input, state),
            Some(result) => result,
        };
        if let Some(outer) = outer {
            let score = std::mem::replace(&mut state.score, outer);
            state.add_score(score);
        }
        state.union_memo.set_purpose(entry.purpose);
        state.replays.leave_union(was_in_union);
        result
    }

    fn name(&self, namer: &mut Namer<'_>) -> String {
        let label = |(member, given): (_, &Option<String>)| given.clone().unwrap_or_else(|| namer.of(member));
        format!("union[{}]", self.members.iter().zip(&self.given_labels).map(label).collect::<Vec<_>>().join(","))
    }

    fn children(&self) -> Children<'_> {
        self.members.iter().collect()
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.error.as_ref().map_or(Ok(()), |error| error.traverse(visit))
    }
}
