//! Keeps recursive unions from taking time that doubles with each level, where no tag tells their members apart.
//!
//! Each member of such a union reads the same parts of the input. So a union that was costly notes which member won
//! for its part, or that none did, and its errors wait until they are known to be wanted. Results are made anew each
//! time, never shared. All this is only for members without hooks, which cannot tell.

use ahash::AHashMap;

use crate::errors::LineError;
use crate::validate::error_collector::ErrorCount;
use crate::validate::prelude::*;
use crate::validate::state::MatchScore;

/// A union that led to this many others is worth remembering. Below it, repeating the work costs less.
const COSTLY: u32 = 16;

/// Why the nearest union is validating the value at hand.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Purpose {
    /// There is no union, or its member has hooks, which may even change the input.
    #[default]
    Other,
    /// To learn whether a member is valid. If none does, the member can be tried again for its errors.
    Choosing,
    Reporting,
}

/// How many unions have been met. The count wraps around; only its differences matter.
#[derive(Clone, Copy, Default)]
pub struct WorkCounter {
    unions: u32,
}

impl WorkCounter {
    #[inline(always)]
    pub fn met_union_since(self, start: Self) -> bool {
        self.unions != start.unions
    }

    #[inline(always)]
    pub fn is_costly_since(self, start: Self) -> bool {
        self.unions.wrapping_sub(start.unions) >= COSTLY
    }
}

pub enum MemoResult {
    Winner(usize),
    Fails,
    /// It has been reported on once. Most never are again, so their errors are not worth copying yet.
    Reported,
    Errors(Vec<LineError>),
}

#[derive(PartialEq, Eq, Hash)]
pub struct MemoKey {
    /// These two are addresses.
    pub union: usize,
    pub input: usize,
    /// How many references lead there, which has a limit.
    pub depth: usize,
    pub is_ranked: bool,
}

pub struct MemoEntry<'py> {
    pub result: MemoResult,
    /// What all the members that were tried came to. It counts only for a union that goes from left to right.
    pub score: MatchScore,
    /// Kept so that its address is not reused.
    _input: Option<Bound<'py, PyAny>>,
}

#[derive(Default)]
struct Table<'py> {
    entries: AHashMap<MemoKey, MemoEntry<'py>>,
    errors: ErrorCount,
}

#[derive(Default)]
pub struct UnionMemo<'py> {
    pub purpose: Purpose,
    pub work: WorkCounter,
    table: Option<Box<Table<'py>>>,
}

impl<'py> UnionMemo<'py> {
    #[inline(always)]
    pub fn count_union(&mut self) {
        self.work.unions = self.work.unions.wrapping_add(1);
    }

    #[inline(always)]
    pub fn set_purpose(&mut self, purpose: Purpose) {
        self.purpose = purpose;
        if !self.is_empty() && purpose == Purpose::Other {
            self.forget();
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.table.is_none()
    }

    #[cold]
    fn forget(&mut self) {
        self.table = None;
    }

    /// A hit counts as the work that it saves, so that the unions around it are memoized too.
    pub fn recall(&mut self, key: MemoKey) -> Option<&MemoEntry<'py>> {
        let entry = self.table.as_ref()?.entries.get(&key)?;
        self.work.unions = self.work.unions.wrapping_add(COSTLY);
        Some(entry)
    }

    pub fn record(&mut self, key: MemoKey, input: Input<'_, 'py>, result: MemoResult, score: MatchScore) {
        let error_count =
            if let MemoResult::Errors(lines) = &result { ErrorCount::of_lines(lines) } else { ErrorCount::default() };
        if self.table.as_ref().is_some_and(|table| (table.errors + error_count).is_over_limit()) {
            self.forget();
        }
        let object = if let Input::Python(object) | Input::Strings(object) = input { Some(object) } else { None };
        let table = self.table.get_or_insert_default();
        table.errors += error_count;
        table.entries.insert(key, MemoEntry { result, score, _input: object.cloned() });
    }
}
