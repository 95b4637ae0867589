//! What the framer finds next, and the errors that all formats share.

use std::ops::Range;

use jiter::JsonErrorType;

use super::encoding::is_continuation;
use super::syntax::{CUT_SHORT, Problem};
use super::window::{Ending, Position, Window};
use crate::errors::OwnErrorType;

/// How much is kept, to show, of a record that is too large.
const SAMPLE_BYTES: usize = 1024;

/// How much of a line is shown after an unexpected character.
const CONTEXT_BYTES: usize = 60;

pub enum FrameEvent {
    /// A span of the window, good until the next chunk.
    Record(Range<usize>),
    FrameError(Box<FrameError>),
    NeedInput,
    End,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameError {
    pub problem: Problem,
    /// The text that the problem's offset refers to, and where that starts.
    pub text: Vec<u8>,
    pub start: Position,
    /// Whether it is no longer known where the next record starts.
    pub fatal: bool,
}

impl FrameError {
    /// An error about text that was just consumed, after which the file goes on.
    #[cold]
    pub fn about(window: &mut Window, problem: Problem, span: Range<usize>) -> Self {
        Self { problem, start: window.position(span.start), text: window.text(span).to_vec(), fatal: false }
    }
}

/// Each of these describes the text at the start of the window.
impl FrameEvent {
    #[cold]
    pub fn fatal(window: &mut Window, problem: Problem, length: usize) -> Self {
        let span = window.consume(length);
        Self::fatal_in(window, problem, span)
    }

    /// The same, for text that was just consumed.
    pub fn fatal_in(window: &mut Window, problem: Problem, span: Range<usize>) -> Self {
        Self::FrameError(Box::new(FrameError { fatal: true, ..FrameError::about(window, problem, span) }))
    }

    /// A fatal error within a record that is too large to copy. Keeps only the text around the problem.
    #[cold]
    pub fn fatal_in_large(window: &mut Window, problem: Problem, length: usize) -> Self {
        let mut start = problem.offset.saturating_sub(SAMPLE_BYTES - CONTEXT_BYTES);
        start += window.rest()[start..problem.offset].iter().take_while(|&&byte| is_continuation(byte)).count();
        window.consume(start);
        Self::fatal(window, Problem { offset: problem.offset - start, ..problem }, SAMPLE_BYTES.min(length - start))
    }

    #[cold]
    pub fn too_large(window: &mut Window, limit: usize) -> Self {
        let (text, start) = (window.rest()[..limit.min(SAMPLE_BYTES)].to_vec(), window.here());
        let advice = if text.starts_with(b"{") {
            "max_record_bytes= sets the limit, and at= reads an array inside a document item by item"
        } else {
            "max_record_bytes= sets the limit"
        };
        let problem = Problem::new(format!("record larger than {limit} bytes"), Some(advice))
            .with_type(OwnErrorType::RecordTooLarge);
        Self::FrameError(Box::new(FrameError { problem, text, start, fatal: false }))
    }

    /// Waits for the rest of the line first, so that the error reads the same for any chunking.
    #[cold]
    pub fn stop_here(window: &mut Window, describe: impl FnOnce(&[u8]) -> Problem) -> Self {
        let shown = &window.rest()[..window.rest().len().min(CONTEXT_BYTES)];
        let length = match memchr::memchr2(b'\n', b'\r', shown) {
            Some(length) => length,
            None if shown.len() == CONTEXT_BYTES || window.ending.is_some() => shown.len(),
            None => return Self::NeedInput,
        };
        let problem = describe(&shown[..length]);
        Self::fatal(window, problem, length)
    }

    pub fn unexpected(window: &mut Window, kind: &JsonErrorType) -> Self {
        Self::stop_here(window, |text| Problem::unexpected(kind, text))
    }

    /// The window is used up at a point where the text may end.
    pub fn end(window: &mut Window) -> Self {
        match window.ending {
            Some(Ending::Complete) => Self::End,
            _ => Self::missing(window, &JsonErrorType::EofWhileParsingValue),
        }
    }

    /// The window is used up before the value that the text must hold.
    pub fn no_value(window: &mut Window) -> Self {
        if window.met_zero && matches!(window.ending, Some(Ending::Complete)) {
            let advice = "the file holds only zero bytes, as a crash may leave it";
            return Self::fatal(window, Problem::new(JsonErrorType::EofWhileParsingValue, Some(advice)), 0);
        }
        Self::missing(window, &JsonErrorType::EofWhileParsingValue)
    }

    /// The window is used up, or holds only an unfinished value, at a point where the text may not end.
    pub fn missing(window: &mut Window, kind: &JsonErrorType) -> Self {
        let length = window.rest().len();
        let problem = match &window.ending {
            None => return Self::NeedInput,
            Some(Ending::Damaged(reason)) => {
                Problem { offset: length, ..Problem::new(reason, None).with_type(OwnErrorType::FileDamaged) }
            }
            // A stray quote or bracket also runs into the end of the file, and is the better thing to report.
            Some(Ending::Complete) => Problem::find_in_beginning(window.rest())
                .unwrap_or_else(|| Problem { offset: length, ..Problem::new(kind, Some(CUT_SHORT)) }),
        };
        Self::fatal(window, problem, length)
    }
}
