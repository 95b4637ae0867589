//! Finds the header of a table, and with it the delimiter: the first row that names the target's required fields.

use std::ops::Range;

use super::CsvOptions;
use super::matching::Matcher;
use super::row::{RowParser, blank_length};
use crate::formats::shape::{Kinds, Shapes};
use crate::formats::{Fault, Syntax, as_text, line_length};

/// How far the header is looked for.
pub const MAX_HEAD_BYTES: usize = 1 << 20;
const MAX_HEAD_LINES: usize = 100;

/// A line such as `Date,2024-01-31` above a table may name one field by chance. So many more lines are then tried.
const LINES_AFTER_ONE_NAME: usize = 20;

const NAME_DELIMITER: &str = "name the delimiter with delimiter=";

#[derive(Clone)]
pub struct Header {
    pub delimiter: u8,
    pub is_padded: bool,
    /// Without the spaces around them.
    pub names: Vec<String>,
    /// Where each name starts in the text.
    pub offsets: Vec<usize>,
    /// Empty if the names were given as an option. The rows follow it.
    pub span: Range<usize>,
    /// How many cells a row may have. It exceeds the names if the rows, unlike the header, end in a delimiter.
    pub width: usize,
}

pub enum NoHeader {
    NeedInput,
    /// The text has no rows.
    Empty,
    Fault(Fault),
}

impl From<Fault> for NoHeader {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// The result is the same however much of the text is there, unless it is `NeedInput`.
pub fn find_header(
    text: &[u8],
    is_last: bool,
    syntax: Syntax,
    options: &CsvOptions,
    shapes: &Shapes,
) -> Result<Header, NoHeader> {
    // The first is taken for a table of one column.
    let usual: &[u8] = match (syntax, options.decimal_point) {
        (Syntax::Tsv, _) => b"\t,;|",
        (_, b',') => b";,\t|",
        _ => b",;\t|",
    };
    let mut head = Head { text, is_last, next_line: 0, parsers: Vec::new() };
    let declared = head.declared_delimiter()?;
    let delimiters = options.delimiter.or(declared).map_or(usual.to_vec(), |delimiter| vec![delimiter]);
    head.parsers =
        delimiters.into_iter().map(|delimiter| (delimiter, RowParser::new(delimiter, true, usize::MAX))).collect();

    let first = head.next()?.ok_or(NoHeader::Empty)?;
    let mut header = match &options.columns {
        Some(columns) => given_header(&first, columns)?,
        None => head.search(&first, shapes)?,
    };
    as_text(&text[..header.span.end])?;
    header.width = head.width_of_rows(&header)?;
    Ok(header)
}

/// A line that is not blank, as each delimiter would split the row that starts there.
struct Line {
    start: usize,
    /// Without those whose quotes come out wrong. Why the first of them did, if none is left.
    readings: Result<Vec<Header>, (Fault, Header)>,
}

impl Line {
    fn readings(&self) -> &[Header] {
        self.readings.as_deref().unwrap_or_default()
    }
}

struct Head<'t> {
    text: &'t [u8],
    is_last: bool,
    next_line: usize,
    parsers: Vec<(u8, RowParser)>,
}

impl<'t> Head<'t> {
    fn take_line(&mut self) -> Result<Option<Range<usize>>, NoHeader> {
        let start = self.next_line + blank_length(&self.text[self.next_line..]);
        let rest = &self.text[start..];
        self.next_line = start + line_length(rest).or(self.is_last.then_some(rest.len())).ok_or(NoHeader::NeedInput)?;
        Ok((!rest.is_empty()).then_some(start..self.next_line))
    }

    /// Takes Excel's first line, `sep=;`.
    fn declared_delimiter(&mut self) -> Result<Option<u8>, NoHeader> {
        let line = self.take_line()?.map_or(&[][..], |line| &self.text[line]);
        let line = line.strip_prefix(b"\"").and_then(|line| line.strip_suffix(b"\"")).unwrap_or(line);
        if let Some((name, &[delimiter, ref padding @ ..])) = line.split_at_checked(4)
            && name.eq_ignore_ascii_case(b"sep=")
            && delimiter.is_ascii()
            && padding.iter().all(|&byte| byte == delimiter || byte == b' ')
        {
            return Ok(Some(delimiter));
        }
        self.next_line = 0;
        Ok(None)
    }

    fn next(&mut self) -> Result<Option<Line>, NoHeader> {
        while let Some(Range { start, .. }) = self.take_line()? {
            let (mut readings, mut misquoted) = (Vec::new(), None);
            for (delimiter, parser) in &mut self.parsers {
                let rest = &self.text[start..];
                parser.start_row();
                let length = parser.read(rest, self.is_last).ok_or(NoHeader::NeedInput)?;
                let reading = as_header(parser, *delimiter, rest, start..start + length);
                match parser.quote_fault(&rest[..length]) {
                    Some(fault) => _ = misquoted.get_or_insert((fault, reading)),
                    None => readings.push(reading),
                }
            }
            if !readings.iter().any(|reading| reading.names.iter().all(String::is_empty)) {
                let readings = misquoted.filter(|_| readings.is_empty()).map_or(Ok(readings), Err);
                return Ok(Some(Line { start, readings }));
            }
        }
        Ok(None)
    }

    fn search(&mut self, first: &Line, shapes: &Shapes) -> Result<Header, NoHeader> {
        let root = shapes.root();
        let mappings = root.mappings();
        let matchers: Vec<_> = mappings.iter().map(|mapping| Matcher::new(mapping)).collect();
        if mappings.iter().all(|mapping| mapping.fields.is_empty()) {
            return self.first_row(first);
        }
        let after_first = self.next_line;
        let mut best: Option<(_, Header)> = None;
        let mut lines_left = MAX_HEAD_LINES;
        let mut later = None;
        while lines_left > 0 {
            lines_left -= 1;
            for reading in later.as_ref().unwrap_or(first).readings() {
                let score = matchers.iter().map(|matcher| matcher.score(&reading.names)).max().unwrap_or_default();
                let is_better = best.as_ref().is_none_or(|(best_score, header)| {
                    let splits_more = header.span.start == reading.span.start && reading.width > header.width;
                    score > *best_score || score == *best_score && splits_more
                });
                if is_better && score.has_required {
                    lines_left = match score.named {
                        _ if score.has_all => 0,
                        1 => LINES_AFTER_ONE_NAME,
                        _ => 1,
                    };
                }
                if is_better {
                    best = Some((score, reading.clone()));
                }
            }
            later = if lines_left > 0 { self.next()? } else { None };
            lines_left *= usize::from(later.is_some());
        }
        // A function of the user's may rename the columns, and a dict takes any.
        let takes_others = root.kinds().intersects(Kinds::HOOK | Kinds::UNTYPED)
            || mappings.iter().any(|it| it.values.is_some() && !it.fields.iter().any(|field| field.is_required));
        match best {
            Some((score, header)) if score.has_required || score.named > usize::from(takes_others) => Ok(header),
            // The table's own checks then say which columns are missing.
            Some((_, header)) if !takes_others && header.span.start == first.start => Ok(header),
            _ => {
                self.next_line = after_first;
                self.first_row(first)
            }
        }
    }

    /// The header of a target that has no names to look for.
    fn first_row(&mut self, first: &Line) -> Result<Header, NoHeader> {
        let header = only_reading(first, |reading| reading.width > 1)?.clone();
        let filled = |reading: &Header| reading.names.iter().filter(|name| !name.is_empty()).count();
        let may_be_title = filled(&header) == 1 && (header.width > 1 || self.parsers.len() > 1);
        self.next_line = header.span.end;
        if may_be_title
            && let Some(second) = self.next()?
            && second.readings().iter().any(|reading| filled(reading) > 1 + usize::from(header.names[0].is_empty()))
        {
            let advice = "remove a title, or name the delimiter with delimiter=";
            return Err(Fault::new("the first row has one name, and the next more", first.start)
                .advising(advice)
                .into());
        }
        Ok(header)
    }

    /// Empty cells beyond the header are allowed only if the first two rows have them. In one row alone, they show
    /// that an unquoted delimiter has moved the other cells.
    fn width_of_rows(&mut self, header: &Header) -> Result<usize, NoHeader> {
        self.parsers.retain(|(delimiter, _)| *delimiter == header.delimiter);
        self.next_line = header.span.end;
        let named = header.names.len();
        let mut width = None;
        for _ in 0..2 {
            let line = self.next()?;
            let Some(row) = line.as_ref().and_then(|line| line.readings().first()) else { return Ok(named) };
            let has_empty_surplus = row.width > named && row.names[named..].iter().all(String::is_empty);
            if !has_empty_surplus || *width.get_or_insert(row.width) != row.width {
                return Ok(named);
            }
            self.next_line = row.span.end;
        }
        Ok(width.unwrap_or(named))
    }
}

fn as_header(parser: &RowParser, delimiter: u8, row: &[u8], span: Range<usize>) -> Header {
    let cells = &parser.cells;
    let name = |content: &[u8]| String::from_utf8_lossy(content).trim_matches(is_blank).to_owned();
    let is_after_space = |start: usize| start > 0 && row[start - 1] == b' ' && delimiter != b' ';
    let mut later_cells = cells.iter().skip(1).filter(|cell| !cell.span.is_empty()).peekable();
    Header {
        delimiter,
        is_padded: later_cells.peek().is_some() && later_cells.all(|cell| is_after_space(cell.span.start)),
        names: cells.iter().map(|cell| name(&parser.content()[cell.content.clone()])).collect(),
        offsets: cells.iter().map(|cell| span.start + cell.span.start).collect(),
        span,
        width: cells.len(),
    }
}

pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}')
}

fn given_header(first: &Line, columns: &[String]) -> Result<Header, Fault> {
    let readings = first.readings();
    let fits = |reading: &Header| reading.width == columns.len() && reading.width > 1;
    let row = match &first.readings {
        // Only this row is refused.
        Err((_, row)) => row,
        Ok(_) if columns.len() == 1 => &readings[0],
        Ok(_) if readings.iter().any(fits) => only_reading(first, fits)?,
        Ok(_) => only_reading(first, |reading| reading.width > 1)?,
    };
    let (offsets, span) = (vec![first.start; columns.len()], first.start..first.start);
    Ok(Header { names: columns.to_vec(), offsets, span, is_padded: false, ..*row })
}

/// The one reading that fits, or the usual one if none does.
fn only_reading(line: &Line, fits: impl Fn(&Header) -> bool) -> Result<&Header, Fault> {
    let readings = line.readings.as_ref().map_err(|(fault, _)| Fault {
        message: fault.message.clone(),
        advice: fault.advice,
        offset: line.start + fault.offset,
    })?;
    let mut fitting: Vec<_> = readings.iter().filter(|reading| fits(reading)).collect();
    // Nobody types a tab in a name, and the wrong delimiter leaves the quotes of `a,"b;c"` in the names.
    let preferences: [fn(&Header) -> bool; 2] =
        [|reading| reading.delimiter == b'\t', |reading| !reading.names.iter().any(|name| name.contains('"'))];
    for is_preferred in preferences {
        if fitting.iter().any(|reading| is_preferred(reading)) {
            fitting.retain(|reading| is_preferred(reading));
        }
    }
    match fitting[..] {
        [] => Ok(&readings[0]),
        [only] => Ok(only),
        [one, other, ..] => {
            let (one, other) = (char::from(one.delimiter), char::from(other.delimiter));
            Err(Fault::new(format!("the delimiter may be {one:?} or {other:?}"), line.start).advising(NAME_DELIMITER))
        }
    }
}
