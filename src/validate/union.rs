//! `union`: the member that fits best, or the first that fits.

use pyo3::sync::PyOnceLock;
use smallvec::SmallVec;

use super::lines::{self, is_invalid};
use super::prelude::*;
use super::state::Fit;
use super::wrappers::replacement;

struct Union {
    members: Box<[Validator]>,
    /// The labels that the schema gives.
    given_labels: Box<[Option<String>]>,
    labels: PyOnceLock<Box<[Py<PyString>]>>,
    left_to_right: bool,
    error: Option<ErrorKind>,
}

pub fn build(builder: &mut Builder<'_>, node: &schema::Union<'_>) -> PyResult<Validator> {
    let mut members = node.choices.iter().map(|(choice, _)| builder.build(choice)).collect::<PyResult<Vec<_>>>()?;
    if node.auto_collapse && members.len() == 1 {
        return Ok(members.remove(0));
    }
    Ok(Validator::new(Union {
        members: members.into(),
        given_labels: node.choices.iter().map(|(_, label)| label.clone()).collect(),
        labels: PyOnceLock::new(),
        left_to_right: node.left_to_right,
        error: replacement(builder.py, node.error.as_deref())?,
    }))
}

/// The failures of the members that were tried, by index. Those that a glance ruled out have none yet.
#[derive(Default)]
struct Failures {
    tried: SmallVec<[(usize, ValError); 4]>,
    count: usize,
}

impl Failures {
    #[inline]
    fn keep(&mut self, index: usize, error: ValError) {
        if !lines::is_over_limit(self.count) {
            self.count += lines::count(&error);
            self.tried.push((index, error));
        }
    }
}

/// Whether `challenger` beats the best member so far.
fn is_better(challenger: Fit, best: Fit) -> bool {
    match (challenger.fields_set, best.fields_set) {
        (Some(theirs), Some(ours)) if theirs != ours => theirs > ours,
        _ => challenger.exactness > best.exactness,
    }
}

impl Union {
    #[inline(always)]
    fn choose<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let outer = state.fit;
        let (mut best, mut failures, mut is_omitted) = (None::<(Bound<'py, PyAny>, Fit)>, Failures::default(), false);
        for (index, member) in self.members.iter().enumerate() {
            if member.is_pure() && member.rejects(input, state) {
                continue;
            }
            if !self.left_to_right {
                state.fit = Fit { is_ranked: true, ..Fit::PERFECT };
            }
            let result = member.validate(input, state);
            let fit = if self.left_to_right { outer } else { std::mem::replace(&mut state.fit, outer) };
            match result {
                Ok(value) if self.left_to_right || fit.exactness == Exactness::Exact && fit.fields_set.is_none() => {
                    return Ok(value);
                }
                Ok(value) if best.as_ref().is_none_or(|(_, best)| is_better(fit, *best)) => best = Some((value, fit)),
                Ok(_) => {}
                Err(error) if is_invalid(&error) => failures.keep(index, error),
                Err(error) if matches!(error.failure(), Failure::Omit) && !self.left_to_right => is_omitted = true,
                Err(error) => return Err(error),
            }
        }
        match best {
            Some((value, fit)) => {
                state.floor(fit.exactness);
                if let Some(count) = fit.fields_set {
                    state.count_fields(count);
                }
                Ok(value)
            }
            None if is_omitted => Err(Failure::Omit.into()),
            None => self.fail(failures, input, state),
        }
    }

    /// Every member's errors under its label, for which those that were ruled out must be tried after all.
    #[cold]
    fn fail<'a, 'py>(&'a self, failures: Failures, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let py = state.py;
        if let Some(error) = &self.error {
            return Err(state.invalid(error.clone_ref(py), input));
        }
        let labels = self.labels.get_or_init(py, || {
            let mut namer = Namer::new(py, state.owner.get());
            let label = |(member, given): (_, &Option<String>)| given.clone().unwrap_or_else(|| namer.late(member));
            self.members
                .iter()
                .zip(&self.given_labels)
                .map(label)
                .map(|label| PyString::new(py, &label).unbind())
                .collect()
        });
        // Past the limit nothing more is tried, or nested unions would still take exponential time.
        let has_enough = lines::is_over_limit(state.errors_held + failures.count);
        let (mut tried, mut lines, outer) = (failures.tried.into_iter().peekable(), Lines::default(), state.fit);
        for (index, member) in self.members.iter().enumerate() {
            let error = match tried.next_if(|(failed, _)| *failed == index) {
                Some((_, error)) => error,
                None if has_enough => continue,
                None => match member.validate(input, state) {
                    Ok(value) => return Ok(value),
                    Err(error) => error,
                },
            };
            state.fit = outer;
            lines.add(error.with_location(labels[index].clone_ref(py)), state)?;
        }
        lines.finish(state)?;
        Err(state.invalid(Code::RecursionDepthExceeded, input))
    }
}

impl Rule for Union {
    fn validate<'a, 'py>(&'a self, input: Input<'_, 'py>, state: &mut State<'a, 'py>) -> Outcome<'py> {
        let was_in_union = state.replays.enter_union();
        let result = self.choose(input, state);
        state.replays.leave_union(was_in_union);
        result
    }

    fn name(&self, namer: &mut Namer<'_, '_>) -> String {
        let label = |(member, given): (_, &Option<String>)| given.clone().unwrap_or_else(|| namer.of(member));
        format!("union[{}]", self.members.iter().zip(&self.given_labels).map(label).collect::<Vec<_>>().join(","))
    }

    fn children(&self) -> Vec<&Validator> {
        self.members.iter().collect()
    }

    fn traverse(&self, visit: &PyVisit<'_>) -> Visited {
        self.error.as_ref().map_or(Ok(()), |error| error.traverse(visit))
    }
}
