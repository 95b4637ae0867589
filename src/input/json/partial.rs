//! Making a whole document out of one that may be cut short: the text up to the cut, and the brackets that close it.

use std::borrow::Cow;
use std::cell::Cell;

use jiter::PartialMode;

use super::skip::{Extent, Extents, Scan};
use super::syntax_error::{check_rest, check_whole};
use super::{Document, Numbers};

/// The largest copy whose room is kept for the next. A reply is read again after each chunk, and fresh pages cost
/// several times what copying into them does.
const MAX_SPARE: usize = 1 << 20;

thread_local! {
    static SPARE: Cell<String> = const { Cell::new(String::new()) };
}

/// A well-formed text, and what was found out about its long values on the way.
pub(super) struct Completed<'j> {
    text: Cow<'j, str>,
    extents: Option<Extents>,
    last_plain_blocks: (usize, usize),
}

impl<'j> Completed<'j> {
    fn new(text: Cow<'j, str>, scanned: &Document<'_>) -> Self {
        Self { text, extents: scanned.extents.take(), last_plain_blocks: scanned.last_plain_blocks.get() }
    }

    pub fn document(&mut self, numbers: Numbers) -> Document<'_> {
        let (extents, last_plain_blocks) = (self.extents.take().into(), self.last_plain_blocks.into());
        Document { text: &self.text, numbers, extents, last_plain_blocks, ..Document::default() }
    }
}

impl Drop for Completed<'_> {
    fn drop(&mut self) {
        if let Cow::Owned(text) = &mut self.text
            && text.capacity() <= MAX_SPARE
        {
            text.clear();
            // It fails only while the thread is ending.
            SPARE.try_with(|spare| spare.set(std::mem::take(text))).ok();
        }
    }
}

/// Keeps just what jiter would. `text` is `bytes`, if they are UTF-8.
#[inline(never)]
pub(super) fn complete<'j>(
    bytes: &'j [u8],
    text: Option<&'j str>,
    numbers: Numbers,
    partial: PartialMode,
) -> Result<Completed<'j>, String> {
    let text = match text.map_or_else(|| simdutf8::compat::from_utf8(bytes), Ok) {
        Ok(text) => text,
        // The cut is within a character.
        Err(error) if error.error_len().is_none() => {
            simdutf8::basic::from_utf8(&bytes[..error.valid_up_to()]).unwrap_or_default()
        }
        Err(_) => return complete_broken_text(bytes, numbers, partial),
    };
    let document = Document { numbers, ..Document::new(text) };
    let mut scan = Scan::default();
    if document.scan_value(document.root(), &mut scan).is_ok() {
        return Ok(Completed::new(text[..scan.end].into(), &document));
    }
    check_rest(bytes, &scan, numbers, partial)?;
    Ok(Completed::new(close(&document, scan, partial).into(), &document))
}

/// jiter puts up with bytes that are not UTF-8 where it does not read them, and with half a character at a string's end.
#[cold]
fn complete_broken_text(bytes: &[u8], numbers: Numbers, partial: PartialMode) -> Result<Completed<'static>, String> {
    check_whole(bytes, numbers, partial)?;
    let (mut text, mut read) = (String::with_capacity(bytes.len()), 0);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        read += chunk.valid().len() + chunk.invalid().len();
        if !matches!(bytes.get(read), None | Some(b'"' | b'\\')) {
            text.push('?');
        }
    }
    let mut completed = complete(text.as_bytes(), Some(&text), numbers, partial)?;
    let text = std::mem::take(&mut completed.text).into_owned().into();
    Ok(Completed { text, extents: completed.extents.take(), last_plain_blocks: completed.last_plain_blocks })
}

/// The text up to where `scan` stopped, with each open container closed.
fn close(document: &Document<'_>, mut scan: Scan, partial: PartialMode) -> String {
    let mut text = SPARE.try_with(Cell::take).unwrap_or_default();
    let length = document.text.len() + scan.open.len() + 1;
    // Room that is kept also has to serve the longer texts that follow.
    text.reserve(if length <= MAX_SPARE { length.next_power_of_two() } else { length });
    let mut copied = 0;
    // jiter takes the bracket of an outer container to close the inner ones too, and then reads on.
    while scan.last_value.is_some()
        && let (byte, _) = document.token(scan.end)
        && let Some(level) = scan.open.iter().rposition(|container| container.closer == byte)
    {
        text.push_str(&document.text[copied..scan.end]);
        text.extend(scan.open.drain(level + 1..).rev().map(|container| char::from(container.closer)));
        copied = scan.end;
        if let Ok(Some(next)) = document.scan_to_next_value(&mut scan) {
            drop(document.scan_value(next, &mut scan));
        }
    }
    let kept_string = scan.broken_string.filter(|_| partial.allow_trailing_str());
    text.push_str(&document.text[copied..kept_string.as_ref().map_or(scan.end, |string| string.end)]);
    let mut last_value = scan.last_value;
    if let Some(string) = kept_string {
        text.push('"');
        last_value = Some(string.start);
        document.remember_if_long(string.start, Extent { end: text.len(), last_value: string.start });
    }
    for container in scan.open.iter().rev() {
        text.push(char::from(container.closer));
        let last_value = last_value.replace(container.start).unwrap_or(container.start);
        document.remember_if_long(container.start, Extent { end: text.len(), last_value });
    }
    if copied > 0 {
        // The brackets that were put in have moved what follows them.
        document.extents.take();
        document.last_plain_blocks.take();
    }
    text
}
