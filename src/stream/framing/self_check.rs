//! Holds the framer to its promises on arbitrary bytes, for the fuzzer and the unit tests.

use jiter::{Jiter, JsonValue};

use super::event::{FrameError, FrameEvent};
use super::framer::{Format, Framer, Framing};
use super::syntax::{Problem, is_well_formed};
use super::window::{Ending, Position, RECORD_SEPARATOR};
use crate::input::json::MAX_DEPTH;
use crate::input::json::byte_order_mark::UTF8_MARK;

#[derive(Debug, PartialEq)]
enum Found {
    Record(Position, Vec<u8>),
    FrameError(Box<FrameError>),
}

/// Takes options from the first two bytes of `data` and frames the rest.
///
/// # Panics
/// If the chunking changes the outcome, an array is framed otherwise than a parser reads it, or a value is not read
/// back from one of the forms that producers write.
pub fn check_framing(data: &[u8]) {
    let [options, stride, text @ ..] = data else { return };
    let format = Format::ALL.get(usize::from(options & 7)).copied();
    let path = if options & 8 == 0 { vec![] } else { vec!["a".to_owned(), "0".to_owned()] };
    let max_record_bytes = if options & 16 == 0 { usize::MAX } else { 1 + usize::from(stride >> 3) };
    let known_utf8 = options & 32 != 0;
    let one_per_line = options & 128 != 0 && format.is_some();
    let framing = Framing {
        format,
        path,
        takes_values: stride & 1 == 1,
        max_record_bytes,
        known_utf8,
        one_per_line,
        records_are_arrays: options & 128 != 0,
        conversion: None,
    };
    let damaged = options & 64 != 0;

    let whole = frame(&framing, text, text.len().max(1), damaged);
    for size in [1, 2 + usize::from(stride & 7), 2 + usize::from(*stride)] {
        assert_eq!(frame(&framing, text, size, damaged), whole, "in chunks of {size}");
    }
    assert!(
        !damaged || matches!(whole.last(), Some(Found::FrameError(error)) if error.fatal),
        "damage went unreported"
    );
    for found in &whole {
        let (text, problem) = match found {
            Found::Record(_, text) => (text, Problem::find(text)),
            Found::FrameError(error) => (&error.text, Some(error.problem.clone())),
        };
        assert!(problem.is_none_or(|problem| problem.offset <= text.len()));
    }
    compare_with_parser(text);
    if is_well_formed(text) && JsonValue::parse(&[b"[[", text, b"]]"].concat(), true).is_ok() {
        read_back(text, *stride);
    }
}

fn without_limit(format: Option<Format>, path: &[&str]) -> Framing {
    let path = path.iter().map(|&key| key.to_owned()).collect();
    Framing {
        format,
        path,
        takes_values: false,
        max_record_bytes: usize::MAX,
        known_utf8: false,
        one_per_line: false,
        records_are_arrays: false,
        conversion: None,
    }
}

/// Writes three records that hold `value` in each form, and expects exactly those.
fn read_back(value: &[u8], stride: u8) {
    let spread = [b"{\"k\":", value, b"}"].concat();
    let compact: Vec<u8> = spread.iter().map(|&byte| if matches!(byte, b'\r' | b'\n') { b' ' } else { byte }).collect();
    let zeros = vec![0; 1 + usize::from(stride % 9)];
    let expect = |framing: Framing, before: &[u8], record: &[u8], after: &[u8]| {
        let text = [before, record, after].concat().repeat(3);
        let found = frame(&framing, &text, 1 + usize::from(stride), false);
        let is_record = |found: &Found| matches!(found, Found::Record(_, text) if text == record);
        assert!(found.len() == 3 && found.iter().all(is_record), "{}", text.escape_ascii());
    };
    let detected = || without_limit(None, &[]);
    for record in [&compact, &spread] {
        expect(detected(), b"", record, b"");
        expect(detected(), &zeros, record, b"\n");
        expect(detected(), b"", record, &zeros);
        expect(detected(), &[RECORD_SEPARATOR], record, b"\n");
        expect(detected(), b"[", record, b"]");
        expect(without_limit(Some(Format::Array), &[]), b"[", record, b"]\n");
        expect(without_limit(Some(Format::Array), &["a"]), b"{\"b\":[0],\"a\":[", record, b"]}");
        let values = Framing { takes_values: true, ..without_limit(Some(Format::Array), &["a"]) };
        expect(values, b"{\"b\":[0],\"a\":{\"k\":", record, b"}}");
    }
}

/// Whether a text is one array or more with nothing but white space around them.
fn is_pages(text: &[u8]) -> bool {
    let mut jiter = Jiter::new(text);
    while jiter.peek().is_ok_and(|first| first == jiter::Peek::Array) && jiter.next_skip().is_ok() {
        if jiter.finish().is_ok() {
            return true;
        }
    }
    false
}

fn compare_with_parser(text: &[u8]) {
    let parsed = JsonValue::parse(text, false);
    let format = if parsed.is_ok() { None } else { Some(Format::Array) };
    let framing = Framing { known_utf8: true, ..without_limit(format, &[]) };
    let found = frame(&framing, text, 3, false);
    let records: Option<Vec<_>> = found
        .iter()
        .map(|found| match found {
            Found::Record(_, text) => JsonValue::parse(text, false).ok(),
            Found::FrameError(_) => None,
        })
        .collect();
    match parsed {
        Ok(JsonValue::Array(items)) => assert_eq!(records.as_deref(), Some(items.as_slice())),
        Ok(value) => assert_eq!(records, Some(vec![value])),
        // Each record may nest as deeply as the parser lets the whole document.
        Err(error) if error.error_type == jiter::JsonErrorType::RecursionLimitExceeded => {}
        // Whatever else is accepted must be pages once its padding is gone.
        Err(_) => {
            let is_padding = |byte: &u8| matches!(byte, 0 | &RECORD_SEPARATOR) || UTF8_MARK.contains(byte);
            let unpadded: Vec<u8> = text.iter().map(|byte| if is_padding(byte) { b' ' } else { *byte }).collect();
            let is_too_deep = memchr::memchr2_iter(b'[', b'{', text).count() >= MAX_DEPTH;
            assert!(records.is_none() || is_pages(&unpadded) || is_too_deep, "{}", text.escape_ascii());
        }
    }
}

fn frame(framing: &Framing, text: &[u8], chunk_size: usize, damaged: bool) -> Vec<Found> {
    let mut framer = Framer::new(framing.clone());
    let mut chunks = text.chunks(chunk_size);
    let mut ending = Some(if damaged { Ending::Damaged("damaged".to_owned()) } else { Ending::Complete });
    let mut found = Vec::new();
    loop {
        match framer.next_event() {
            // As the reader does, which learns from the validator that a record is malformed.
            FrameEvent::Record(span) if !is_well_formed(framer.text(span.clone())) && framer.split(&span) => {}
            FrameEvent::Record(span) => found.push(Found::Record(framer.position(&span), framer.text(span).to_vec())),
            FrameEvent::FrameError(error) => found.push(Found::FrameError(error)),
            FrameEvent::NeedInput => match chunks.next() {
                Some(chunk) => framer.push(chunk),
                None => framer.finish(ending.take().expect("input was asked for after the end")),
            },
            FrameEvent::End => return found,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::check_framing;

    const PIECES: &[&[u8]] = &[
        b"{",
        b"}",
        b"[",
        b"]",
        b",",
        b":",
        b"\n",
        b"\r\n",
        b" ",
        b"\"",
        b"\\",
        b"\"a\"",
        b"\"a\":",
        b"{\"a\":[[",
        b"12",
        b"true",
        b"//",
        b"'",
        b"{\"a\":1}",
        b"{\"a\":1}\n",
        b"[1,2]",
        b"\"\\\"]\"",
        b"\xEF\xBB\xBF",
        b"\xFF\xFE",
        b"\0",
        b"\xC3\xA9",
        b"\xD8",
        b"]]}",
        b"\0\0\0",
        b"\x1E",
        b"\x1E{\n\"a\":1}\n",
        b"{}{}",
        b"[\n",
        b"{\"a\":[[1]]}",
        b"\r",
    ];

    #[test]
    fn any_chunking_of_token_soup_frames_alike() {
        let mut state = 0x2545_F491_4F6C_DD1D_u64;
        let mut random = move || {
            state ^= state << 13;
            state ^= state >> 7;
            state ^= state << 17;
            (state >> 24) as usize
        };
        // Set TAMIS_FRAMING_CASES for a longer search.
        let cases = std::env::var("TAMIS_FRAMING_CASES").map_or(50_000, |cases| cases.parse().expect("a number"));
        for _ in 0..cases {
            let mut data = vec![random() as u8, random() as u8];
            for _ in 0..random() % 14 {
                data.extend_from_slice(PIECES[random() % PIECES.len()]);
            }
            check_framing(&data);
        }
    }

    #[test]
    fn every_beginning_of_a_document_frames_alike() {
        let document =
            "{\"b\": [\"é\\\"\", {\"a\": 1}],\r\n \"a\": [[1, {\"x\": \"]\"},\n\"long enough to refuse\"], 2]}\n";
        for end in 0..=document.len() {
            for options in 0..=255 {
                check_framing(&[&[options, 83], &document.as_bytes()[..end]].concat());
            }
        }
    }
}
