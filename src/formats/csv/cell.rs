//! Writes a cell as the JSON value that its field wants.

use jiter::Jiter;

use super::CsvOptions;
use crate::formats::JsonWriter;
use crate::formats::numeral::{MAX_DIGITS, Numeral};
use crate::formats::shape::{Kinds, Wanted};

const DECIMAL_COMMA: &str = "separators of thousands are not read; for a decimal comma, pass decimal=','";
const POINT_WITH_DECIMAL_COMMA: &str = "with decimal=',' a number has no point; separators of thousands are not read";
const THOUSANDS: &str = "separators of thousands are not read: export the numbers without them";
const POINT_OR_THOUSANDS: &str = "the point may separate thousands: export whole numbers without one";
const NAME_NULLS: &str = "if this stands for no value, name it with nulls=";
const USUAL_NULLS: [&str; 7] = ["\\N", "null", "None", "NA", "N/A", "#N/A", "-"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Required,
    /// The key may be left out, as for a field with a default.
    Optional,
}

pub struct Column {
    /// With its quotes and its colon. Empty if the row is a list.
    key: Vec<u8>,
    kinds: Kinds,
    choices: Vec<String>,
    presence: Presence,
    takes_container: bool,
    /// True if a function of the user's sees the whole row first. It expects strings, as `csv.DictReader` gives them.
    is_under_hook: bool,
}

impl Column {
    pub fn new(key: Option<&str>, wanted: &Wanted<'_>, presence: Presence) -> Self {
        let mut writer = JsonWriter::default();
        if let Some(key) = key {
            writer.string(key);
            writer.raw(":");
        }
        let is_typed = wanted.takes_scalar() || wanted.takes_container() || wanted.kinds() == Kinds::NULL;
        Self {
            key: writer.json,
            kinds: wanted.kinds() | if is_typed { Kinds::empty() } else { Kinds::UNKNOWN },
            choices: wanted.choices().map(str::to_owned).collect(),
            presence,
            takes_container: wanted.takes_container(),
            is_under_hook: wanted.is_under_hook,
        }
    }

    pub fn takes_text(&self) -> bool {
        self.kinds.intersects(Kinds::STR | Kinds::UNTYPED)
    }

    pub fn refuses_absence(&self) -> bool {
        self.presence == Presence::Required && !self.kinds.intersects(Kinds::NULL | Kinds::UNTYPED)
    }

    pub fn has_choice(&self, text: &str) -> bool {
        self.choices.iter().any(|choice| choice == text)
    }

    /// Writes the key and the value of a cell, which is None if the row ends before it. False if both must be left out.
    #[inline]
    pub fn write(&self, cell: Option<&str>, options: &CsvOptions, output: &mut JsonWriter) -> bool {
        output.json.extend_from_slice(&self.key);
        let written = cell.unwrap_or_default();
        let is_trimmed = matches!(written.as_bytes(), [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~']);
        let trimmed = if is_trimmed { written } else { written.trim() };
        let takes_null = self.kinds.contains(Kinds::NULL);
        let is_null = options.nulls.iter().any(|null| null == trimmed);
        if !is_null && (!trimmed.is_empty() || !written.is_empty() && self.takes_text()) {
            self.write_filled(written, trimmed, options, output);
        } else if self.presence == Presence::Optional && !(is_null && takes_null && !trimmed.is_empty()) {
            return false;
        } else if is_null || takes_null {
            output.raw("null");
        } else if cell.is_none() && !self.kinds.intersects(Kinds::UNTYPED) {
            return false;
        } else {
            output.raw("\"\"");
        }
        true
    }

    #[inline]
    fn write_filled(&self, written: &str, text: &str, options: &CsvOptions, output: &mut JsonWriter) {
        let kinds = self.kinds;
        if self.takes_text() || self.has_choice(written) {
            output.string(written);
        } else if self.has_choice(text) {
            output.string(text);
        } else if kinds.contains(Kinds::HOOK) && !(options.decimal_point == b',' && kinds.intersects(Kinds::NUMBER)) {
            // The field's own function may know what `1.000` or `45292` means.
            output.string(written);
        } else if let Some(numeral) =
            kinds.intersects(Kinds::NUMBER | Kinds::DATE).then(|| Numeral::parse(text, options.decimal_point)).flatten()
        {
            self.write_number(&numeral, text, output);
        } else if let Some(json) = self.as_bool(text).or_else(|| self.as_container(text)) {
            output.raw(json);
        } else if kinds.intersects(Kinds::NUMBER) {
            self.write_other_number(text, options, output);
        } else {
            output.text(text, kinds);
        }
    }

    #[inline]
    fn write_number(&self, numeral: &Numeral<'_>, text: &str, output: &mut JsonWriter) {
        let kinds = self.kinds & Kinds::NUMBER;
        let takes_number = kinds.contains(Kinds::FLOAT) || kinds.contains(Kinds::INT) && numeral.is_integer();
        if kinds.is_empty() {
            output.timestamp(numeral, text);
        } else if takes_number && !self.wants_string() && text.len() < MAX_DIGITS {
            numeral.write(&mut output.json);
        } else if kinds == Kinds::INT && numeral.fraction == Some("000") && (1..=3).contains(&numeral.whole.len()) {
            output.invalid(text, POINT_OR_THOUSANDS);
        } else {
            output.raw("\"");
            numeral.write(&mut output.json);
            output.raw("\"");
        }
    }

    /// Text for a number that is no plain numeral. pydantic reads some, such as `inf` and `1_000`.
    #[cold]
    fn write_other_number(&self, text: &str, options: &CsvOptions, output: &mut JsonWriter) {
        let is_digits = text.contains(|character: char| character.is_ascii_digit())
            && text.chars().all(|it| it.is_ascii_digit() || it.is_whitespace() || "+-.,'’_eE".contains(it));
        match options.decimal_point {
            b',' if is_digits && text.contains('.') => return output.invalid(text, POINT_WITH_DECIMAL_COMMA),
            b'.' if is_digits && text.contains(',') => output.advise(DECIMAL_COMMA),
            _ if is_digits && !text.trim_start_matches('-').contains('-') => output.advise(THOUSANDS),
            _ if USUAL_NULLS.iter().any(|null| text.eq_ignore_ascii_case(null)) => output.advise(NAME_NULLS),
            _ => {}
        }
        output.text(text, self.kinds);
    }

    /// A literal or an enum takes no string for a number, so it cannot be given one.
    fn wants_string(&self) -> bool {
        (self.is_under_hook || self.kinds.contains(Kinds::HOOK)) && !self.kinds.contains(Kinds::LITERAL)
    }

    fn as_bool(&self, text: &str) -> Option<&'static str> {
        if !self.kinds.contains(Kinds::BOOL) || self.wants_string() {
            return None;
        }
        let spellings = [("true", "true"), ("false", "false"), ("1", "true"), ("0", "false")];
        spellings.into_iter().find(|(spelling, _)| text.eq_ignore_ascii_case(spelling)).map(|(_, json)| json)
    }

    /// A list or a model is read from JSON in its cell.
    fn as_container<'t>(&self, text: &'t str) -> Option<&'t str> {
        if !self.takes_container || self.wants_string() || !text.starts_with(['[', '{']) {
            return None;
        }
        let mut parser = Jiter::new(text.as_bytes());
        let is_json = crate::cpython::stack::with_room_for_json(text.as_bytes(), || {
            parser.next_skip().and_then(|()| parser.finish()).is_ok()
        });
        is_json.then_some(text)
    }
}
