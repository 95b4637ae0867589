//! A `str` schema's `pattern` on the Rust engine.
//!
//! `\w` has 800 ranges of Unicode, and the engine compiles `\w{1,255}` as 255 copies of them, which take 12 MB. But a
//! pattern tells only a few groups of characters apart. So a large one is rewritten to know one representative of each
//! group outside ASCII, and the text's characters are replaced by their representatives before the search.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use regex::Regex;
use regex_syntax::hir::{Capture, Class, ClassUnicode, ClassUnicodeRange, Hir, HirKind, Repetition};

/// A pattern is rewritten if its repetitions copy more ranges than this: those of `\w{4}`, or about 200 KB.
const MAX_COPIED_RANGES: usize = 3000;
/// Grouping takes time in proportion to this number, times that of the ranges.
const MAX_CLASSES: usize = 128;

pub struct CompiledPattern {
    source: String,
    regex: Regex,
    /// Set if `regex` is the rewritten pattern.
    alphabet: Option<Alphabet>,
}

impl CompiledPattern {
    /// Compiling is slow, and the same few patterns recur in a program's models.
    pub fn shared(source: &str) -> Result<Arc<Self>, regex::Error> {
        const REMEMBERED: usize = 32;
        static RECENT: Mutex<Vec<Arc<CompiledPattern>>> = Mutex::new(Vec::new());
        let recent = || RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = recent().iter().find(|known| known.source == source) {
            return Ok(known.clone());
        }
        let pattern = Arc::new(crate::cpython::stack::with_room_for_library(|| Self::new(source))?);
        let mut recent = recent();
        recent.insert(0, pattern.clone());
        recent.truncate(REMEMBERED);
        Ok(pattern)
    }

    fn new(source: &str) -> Result<Self, regex::Error> {
        let (regex, alphabet) = match rewritten(source) {
            Some((regex, alphabet)) => (regex, Some(alphabet)),
            None => (Regex::new(source)?, None),
        };
        Ok(Self { source: source.to_owned(), regex, alphabet })
    }

    #[inline]
    pub fn is_found_in(&self, text: &str) -> bool {
        match &self.alphabet {
            Some(alphabet) if !text.is_ascii() => self.regex.is_match(&alphabet.translate(text)),
            _ => self.regex.is_match(text),
        }
    }
}

/// `None` if the pattern is small, or if anything is wrong with it.
fn rewritten(source: &str) -> Option<(Regex, Alphabet)> {
    if !source.contains('{') || !crate::fast_paths::are_enabled() {
        return None;
    }
    let tree = regex_syntax::parse(source).ok().filter(|tree| copied_ranges(tree, 1) > MAX_COPIED_RANGES)?;
    let mut classes = Vec::new();
    if tree.properties().look_set().contains_word_unicode() {
        list_classes(&regex_syntax::parse(r"\w").ok()?, &mut classes)?;
    }
    list_classes(&tree, &mut classes)?;
    let alphabet = Alphabet::new(&classes);
    Some((Regex::new(&restricted(&tree, &alphabet.characters()).to_string()).ok()?, alphabet))
}

/// How many ranges the classes in `tree` gain by being repeated, if `tree` itself is there `copies` times.
fn copied_ranges(tree: &Hir, copies: usize) -> usize {
    let copies = match tree.kind() {
        HirKind::Class(Class::Unicode(class)) => return class.ranges().len().saturating_mul(copies.saturating_sub(1)),
        HirKind::Repetition(Repetition { min, max, .. }) => copies.saturating_mul(max.unwrap_or(*min).max(1) as usize),
        _ => copies,
    };
    tree.kind().subs().iter().fold(0, |sum, part| sum.saturating_add(copied_ranges(part, copies)))
}

/// Adds each distinct set of characters that `tree` names. `None` if there are too many.
fn list_classes(tree: &Hir, classes: &mut Vec<ClassUnicode>) -> Option<()> {
    let mut add = |class: ClassUnicode| {
        if !class.is_ascii() && !classes.contains(&class) {
            classes.push(class);
        }
        (classes.len() <= MAX_CLASSES).then_some(())
    };
    match tree.kind() {
        HirKind::Class(Class::Unicode(class)) => add(class.clone()),
        HirKind::Literal(literal) => str::from_utf8(&literal.0)
            .ok()?
            .chars()
            .try_for_each(|letter| add(ClassUnicode::new([ClassUnicodeRange::new(letter, letter)]))),
        other => other.subs().iter().try_for_each(|part| list_classes(part, classes)),
    }
}

/// `tree`, with only the `kept` characters in its classes.
fn restricted(tree: &Hir, kept: &ClassUnicode) -> Hir {
    let parts = || tree.kind().subs().iter().map(|part| restricted(part, kept)).collect();
    match tree.kind() {
        HirKind::Class(Class::Unicode(class)) => {
            let mut class = class.clone();
            class.intersect(kept);
            Hir::class(Class::Unicode(class))
        }
        HirKind::Repetition(repetition) => {
            let mut sub = restricted(&repetition.sub, kept);
            // Printed without a group, a repetition of a repetition could read as a lazy one.
            if matches!(sub.kind(), HirKind::Repetition(_)) {
                sub = Hir::capture(Capture { index: 1, name: None, sub: Box::new(sub) });
            }
            Hir::repetition(repetition.with(sub))
        }
        HirKind::Capture(_) | HirKind::Concat(_) => Hir::concat(parts()),
        HirKind::Alternation(_) => Hir::alternation(parts()),
        _ => tree.clone(),
    }
}

/// The characters outside ASCII, cut into runs that no class divides.
struct Alphabet {
    /// The first character of each run, in order.
    starts: Box<[char]>,
    /// For each run, the first character that is in just the same classes.
    representatives: Box<[char]>,
}

impl Alphabet {
    fn new(classes: &[ClassUnicode]) -> Self {
        let after = |last: char| (last..=char::MAX).nth(1);
        let edges =
            classes.iter().flat_map(ClassUnicode::ranges).flat_map(|range| [Some(range.start()), after(range.end())]);
        let mut starts: Vec<char> = edges.flatten().chain(['\u{80}']).filter(|start| !start.is_ascii()).collect();
        starts.sort_unstable();
        starts.dedup();
        let mut first_of_group = HashMap::new();
        let representative = |&start: &char| {
            let group = classes.iter().fold(0u128, |bits, class| bits << 1 | u128::from(contains(class, start)));
            *first_of_group.entry(group).or_insert(start)
        };
        Self { representatives: starts.iter().map(representative).collect(), starts: starts.into() }
    }

    /// Those that a translated text can have.
    fn characters(&self) -> ClassUnicode {
        let single = self.representatives.iter().map(|&letter| ClassUnicodeRange::new(letter, letter));
        ClassUnicode::new(single.chain([ClassUnicodeRange::new('\0', '\x7f')]))
    }

    #[inline(never)]
    fn translate(&self, text: &str) -> String {
        let mut translated = String::with_capacity(text.len());
        // A text mostly stays within one script, and so within one run.
        let mut run = 0;
        for letter in text.chars() {
            if letter.is_ascii() {
                translated.push(letter);
                continue;
            }
            if letter < self.starts[run] || self.starts.get(run + 1).is_some_and(|&next| letter >= next) {
                run = self.starts.partition_point(|&start| start <= letter) - 1;
            }
            translated.push(self.representatives[run]);
        }
        translated
    }
}

fn contains(class: &ClassUnicode, letter: char) -> bool {
    let ranges = class.ranges();
    ranges.get(ranges.partition_point(|range| range.end() < letter)).is_some_and(|range| range.start() <= letter)
}
