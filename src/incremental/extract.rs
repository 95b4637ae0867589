//! Finds the document in a reply that has prose or a Markdown fence around it.
//!
//! The first fence that holds JSON settles the matter. Until then each bracket in the prose starts a candidate, and the
//! best one so far stands in. A malformed candidate is passed over whole, so that no part of it passes for the document.

use super::scanner::{Scanner, Span, Stop, is_space};

const FENCES: [&[u8]; 2] = [b"```", b"~~~"];
/// A reasoning model may start with its notes, which often hold early versions of the document.
const NOTES: [(&[u8], &[u8]); 2] = [(b"<think>", b"</think>"), (b"<thinking>", b"</thinking>")];
/// From a fence's first mark to the first byte of its content.
const MAX_FENCE_HEADER: usize = 256;
/// A candidate that prose has introduced is drafted from this length, which a citation such as `[12]` does not reach.
const DRAFTED_IF_INTRODUCED: usize = 6;
/// One in the middle of a sentence is more likely an example, unless it grows to this length.
const DRAFTED_IN_SENTENCE: usize = 200;

#[derive(Clone, Copy)]
struct Candidate {
    start: usize,
    /// How far it is well-formed.
    length: usize,
    is_closed: bool,
    /// Whether the target accepts its kind of bracket.
    fits: bool,
    /// Whether it stands in a fenced block of another language.
    is_in_code: bool,
    drafted_from: usize,
}

impl Candidate {
    fn rank(&self) -> (bool, bool, usize) {
        (self.fits, !self.is_in_code, self.length)
    }
}

enum State {
    /// `unclosed` counts the open brackets of a malformed candidate.
    Prose {
        unclosed: usize,
    },
    /// Up to this closing tag.
    Notes(&'static [u8]),
    Candidate(Candidate, Scanner),
    /// The document starts here.
    Fenced(usize),
}

pub struct Extractor {
    /// The brackets that the target accepts.
    openers: Vec<u8>,
    at: usize,
    state: State,
    /// The latest byte of prose that is no space or tab. `None` while the text is blank.
    previous: Option<u8>,
    is_in_code: bool,
    best: Option<Candidate>,
}

/// The start of a fenced block, or its end.
struct Fence<'t> {
    label: &'t [u8],
    /// Whether a line break follows the label.
    ends_line: bool,
    /// The offset of the first byte after the label that is no white space.
    content: usize,
}

impl<'t> Fence<'t> {
    /// `None` if the text ends before the content.
    fn read(text: &'t [u8]) -> Option<Self> {
        let skip = |from: usize, wanted: &dyn Fn(u8) -> bool| {
            text[from..].iter().position(|&byte| !wanted(byte)).map(|length| from + length)
        };
        let label = skip(skip(0, &|byte| byte == text[0])?, &|byte| byte == b' ')?;
        let label_end = skip(label, &|byte| byte.is_ascii_alphanumeric())?;
        let content = skip(label_end, &is_space)?;
        Some(Self { label: &text[label..label_end], ends_line: text[label_end..content].contains(&b'\n'), content })
    }

    fn is_json(&self) -> bool {
        self.label.get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"json"))
    }
}

impl Extractor {
    pub fn new(openers: Vec<u8>, at: usize) -> Self {
        Self { openers, at, state: State::Prose { unclosed: 0 }, previous: None, is_in_code: false, best: None }
    }

    /// Where the document to draft starts, if there is one yet.
    pub fn drafted_start(&self) -> Option<usize> {
        match self.state {
            State::Fenced(start) => Some(start),
            _ => self.best.filter(|best| best.fits && best.length >= best.drafted_from).map(|best| best.start),
        }
    }

    /// Whether a syntax error in what is drafted is one of the document's. A reply may well start with `{name}`.
    pub fn is_confident(&self) -> bool {
        matches!(self.state, State::Fenced(_)) || self.best.is_some_and(|best| best.length >= DRAFTED_IF_INTRODUCED)
    }

    /// The document, if the reply ends here. Without any candidate it is the whole text.
    pub fn document(&self, text: &[u8]) -> Span {
        match (&self.state, self.best) {
            (&State::Fenced(start), _) => {
                let mut scanner = Scanner::new(start);
                scanner.skip(text);
                // Whatever else is in the block is kept, and refused. The text may end within the closing fence.
                let rest = &text[scanner.position()..];
                let is_fence =
                    |at: usize| FENCES.iter().any(|fence| fence.starts_with(&rest[at..rest.len().min(at + 3)]));
                start..scanner.position() + (0..rest.len()).find(|&at| is_fence(at)).unwrap_or(rest.len())
            }
            (_, Some(best)) if best.is_closed => best.start..best.start + best.length,
            (_, Some(best)) => best.start..text.len(),
            (_, None) => 0..text.len(),
        }
    }

    /// Reads what is new in the text.
    pub fn advance(&mut self, text: &[u8]) {
        loop {
            let has_moved = match self.state {
                State::Prose { unclosed } => self.read_prose(text, unclosed),
                State::Notes(end_tag) => self.read_notes(text, end_tag),
                State::Candidate(..) => self.read_candidate(text),
                State::Fenced(_) => false,
            };
            if !has_moved {
                return;
            }
        }
    }

    fn read_prose(&mut self, text: &[u8], unclosed: usize) -> bool {
        let rest = &text[self.at..text.len().min(self.at + MAX_FENCE_HEADER)];
        let Some(&byte) = rest.first() else { return false };
        match byte {
            b'`' | b'~' if rest.iter().take(3).all(|&next| next == byte) => match Fence::read(rest) {
                Some(fence) => {
                    self.enter_fence(&fence, rest[fence.content]);
                    return true;
                }
                None if rest.len() < MAX_FENCE_HEADER => return false,
                None => {}
            },
            b'<' if self.previous.is_none() => {
                if NOTES.iter().any(|(tag, _)| tag.len() > rest.len() && tag.starts_with(rest)) {
                    return false;
                }
                if let Some((_, end_tag)) = NOTES.iter().find(|(tag, _)| rest.starts_with(tag)) {
                    self.state = State::Notes(end_tag);
                    return true;
                }
            }
            b'[' | b'{' if unclosed == 0 => self.state = State::Candidate(self.candidate(byte), Scanner::new(self.at)),
            b'[' | b'{' => self.state = State::Prose { unclosed: unclosed + 1 },
            b']' | b'}' => self.state = State::Prose { unclosed: unclosed.saturating_sub(1) },
            _ => {}
        }
        if !is_space(byte) || byte == b'\n' && self.previous.is_some() {
            self.previous = Some(byte);
        }
        self.at += 1;
        true
    }

    fn read_notes(&mut self, text: &[u8], end_tag: &[u8]) -> bool {
        let Some(length) = memchr::memmem::find(&text[self.at..], end_tag) else {
            // The tag may have begun.
            self.at = self.at.max(text.len().saturating_sub(end_tag.len()));
            return false;
        };
        self.at += length + end_tag.len();
        self.state = State::Prose { unclosed: 0 };
        true
    }

    /// `first` is the first byte of what follows the fence.
    fn enter_fence(&mut self, fence: &Fence<'_>, first: u8) {
        let holds_document = if fence.is_json() {
            // A sentence may only mention a fence.
            fence.ends_line || matches!(first, b'[' | b'{')
        } else {
            fence.label.is_empty() && !self.is_in_code && (self.openers.is_empty() || self.openers.contains(&first))
        };
        if holds_document {
            self.state = State::Fenced(self.at + fence.content);
            return;
        }
        self.is_in_code = fence.ends_line && !self.is_in_code;
        self.at += fence.content;
        self.previous = Some(b'\n');
        self.state = State::Prose { unclosed: 0 };
    }

    fn candidate(&self, opener: u8) -> Candidate {
        let drafted_from = match self.previous {
            None => 0,
            // Bytes beyond ASCII stand for the punctuation of other scripts, and for emoji.
            Some(b'\n' | b':' | b'.' | b'!' | b'>' | 0x80..) if !self.is_in_code => DRAFTED_IF_INTRODUCED,
            Some(_) => DRAFTED_IN_SENTENCE,
        };
        let fits = self.openers.contains(&opener);
        Candidate { start: self.at, length: 0, is_closed: false, fits, is_in_code: self.is_in_code, drafted_from }
    }

    fn read_candidate(&mut self, text: &[u8]) -> bool {
        let State::Candidate(candidate, scanner) = &mut self.state else { return false };
        let stop = scanner.skip(text);
        (candidate.length, candidate.is_closed) = (scanner.position() - candidate.start, stop == Stop::Done);
        // For a target such as `str`, brackets are just part of the text.
        if !self.openers.is_empty()
            && self.best.is_none_or(|best| best.start == candidate.start || candidate.rank() > best.rank())
        {
            self.best = Some(*candidate);
        }
        if stop == Stop::NeedInput {
            return false;
        }
        self.at = scanner.position();
        // Prose leaves square brackets unclosed, as in `[0, 5)`. Only those that hold what a document would are counted.
        let read = &text[candidate.start..self.at];
        let is_like_document = read.iter().any(|byte| matches!(byte, b'{' | b'"'));
        self.state = State::Prose { unclosed: if is_like_document { scanner.depth() } else { 0 } };
        true
    }
}
