//! Writes each row of a table as a JSON object, by a plan that is made once from the header.

use ahash::AHashSet;

use super::CsvOptions;
use super::cell::{Column, Presence};
use super::header::{Header, is_blank};
use super::matching::{Matched, Matcher};
use super::row::RowParser;
use crate::formats::shape::{Kinds, Mapping, Shapes, Wanted};
use crate::formats::{CODE_FENCE, Fault, JsonWriter, as_text};

const HEADER_ADVICE: &str = "the header is the first row that names the required fields; for a file without one, name \
                             the columns with columns=";

/// How to write a row for one model, or for any of several.
struct Plan {
    /// None for a column that the target ignores.
    columns: Vec<Option<Column>>,
    /// The columns of `Literal` fields, which tell whether a row is for this model.
    tags: Vec<usize>,
}

pub struct Table {
    options: CsvOptions,
    names: Vec<String>,
    width: usize,
    /// Cells from here on must be empty: it is the index after the last column that has a name.
    named_width: usize,
    /// One for each member of a union, if there are several.
    member_plans: Vec<Plan>,
    plan: Plan,
    /// True if the target takes a row as a list, such as `tuple[int, str]`.
    is_positional: bool,
    /// True if a line of free text, such as a footer, could pass validation as a row with its other cells left out.
    takes_any_line: bool,
}

impl Table {
    pub fn new(header: &Header, options: &CsvOptions, shapes: &Shapes) -> Result<Self, Fault> {
        let root = shapes.root();
        let mappings = root.mappings();
        let is_positional = mappings.is_empty() && root.takes_sequence();
        let mut members = Vec::new();
        for mapping in mappings {
            members.push((mapping, Matcher::new(mapping).match_header(header)?));
        }
        let named_width = header.names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let named_width = if options.columns.is_some() { header.names.len() } else { named_width };
        let planner = Planner { header, root, named_width, is_positional };
        planner.check_names(&members, shapes)?;
        let plan = planner.plan(&members);
        let member_plans = members.chunks(1).filter(|_| members.len() > 1).map(|one| planner.plan(one)).collect();
        let needs_later_cell = plan.columns.iter().skip(1).flatten().any(Column::refuses_absence);
        let starts_with_text = plan.columns.first().is_some_and(|first| first.as_ref().is_none_or(Column::takes_text));
        Ok(Self {
            options: options.clone(),
            names: header.names[..named_width].to_vec(),
            width: header.width,
            named_width,
            member_plans,
            plan,
            is_positional,
            takes_any_line: named_width > 2 && starts_with_text && !needs_later_cell,
        })
    }

    /// Writes the row that `parser` has read from `row`. Returns false for an empty row, which is no record.
    #[inline]
    pub fn write_row(&self, row: &[u8], parser: &RowParser, output: &mut JsonWriter) -> Result<bool, Fault> {
        let text = as_text(row)?;
        let content = if parser.content() == row { text } else { as_text(parser.content())? };
        let cells = &parser.cells;
        // Zeros pad a preallocated file, and old programs end one with Ctrl-Z.
        let is_padding = |character| is_blank(character) || matches!(character, '\0' | '\x1A');
        let is_empty = cells.iter().all(|cell| content[cell.content.clone()].chars().all(is_padding));
        // `""` is how a table of one column writes an empty cell.
        if is_empty && !(self.width == 1 && row == b"\"\"") {
            return Ok(false);
        }
        let cell_at = |index: usize| cells.get(index).map(|cell| &content[cell.content.clone()]);
        if cells.len() != self.named_width {
            self.check_width(row, parser, content)?;
        }
        if self.is_header_again(cell_at) {
            return Err(Fault::new("a row that repeats the header", 0).advising("remove it"));
        }
        let plan = self.plan_for(cell_at);
        output.raw(if self.is_positional { "[" } else { "{" });
        let start = output.json.len();
        for (index, column) in plan.columns.iter().enumerate() {
            let Some(column) = column else { continue };
            let before = output.json.len();
            if before > start {
                output.json.push(b',');
            }
            if column.write(cell_at(index), &self.options, output) {
                output.came_from(cells.get(index).map_or(row.len()..row.len(), |cell| cell.span.clone()));
            } else {
                output.json.truncate(before);
            }
        }
        output.raw(if self.is_positional { "]" } else { "}" });
        output.came_from(0..row.len());
        Ok(true)
    }

    fn check_width(&self, row: &[u8], parser: &RowParser, content: &str) -> Result<(), Fault> {
        let cells = &parser.cells;
        let mut surplus = cells.iter().enumerate().skip(self.named_width);
        let is_filled = |content: &str| !content.trim().is_empty();
        if let Some((_, cell)) =
            surplus.find(|(at, cell)| *at >= self.width || is_filled(&content[cell.content.clone()]))
        {
            let message = format!("a surplus cell after the last column, which is column {}", self.named_width);
            let advice = "a cell that holds the delimiter needs quotes, also a number such as 2,50 for decimal=','";
            return Err(Fault::new(message, cell.span.start).advising(advice));
        }
        match cells.len() {
            1 if row.starts_with(b"```") => Err(Fault::new("a line that is no row", 0).advising(CODE_FENCE)),
            1 if self.takes_any_line => Err(Fault::new("a line without a delimiter", 0)
                .advising("remove it if it is a note, or end it with a delimiter if it is a row")),
            _ => Ok(()),
        }
    }

    /// As where files were joined. In a table of one column, it could as well be a value.
    #[inline]
    fn is_header_again<'t>(&self, cell_at: impl Fn(usize) -> Option<&'t str>) -> bool {
        let is_name = |cell: &str, name: &str| cell.trim_ascii().eq_ignore_ascii_case(name);
        let mut names = self.names.iter().enumerate();
        self.named_width > 1 && names.all(|(index, name)| cell_at(index).is_some_and(|cell| is_name(cell, name)))
    }

    #[inline]
    fn plan_for<'t>(&self, cell_at: impl Fn(usize) -> Option<&'t str>) -> &Plan {
        let mut fitting = self.member_plans.iter().filter(|plan| {
            plan.tags.iter().all(|&index| {
                let cell = cell_at(index).unwrap_or_default().trim();
                cell.is_empty() || plan.columns[index].as_ref().is_some_and(|column| column.has_choice(cell))
            })
        });
        if let (Some(only), None) = (fitting.next(), fitting.next()) { only } else { &self.plan }
    }
}

type Member<'s> = (&'s Mapping, Matched<'s>);

struct Planner<'s> {
    header: &'s Header,
    root: Wanted<'s>,
    named_width: usize,
    is_positional: bool,
}

impl<'s> Planner<'s> {
    /// True if a function of the user's, or a target without a schema, gets every column.
    fn passes_all_columns(&self) -> bool {
        self.root.kinds().intersects(Kinds::HOOK | Kinds::UNTYPED)
    }

    /// Finds what would be wrong with every row.
    fn check_names(&self, members: &[Member<'s>], shapes: &Shapes) -> Result<(), Fault> {
        let Header { names, offsets, span, .. } = self.header;
        let is_fields = |index: usize| members.iter().any(|(_, matched)| matched.columns[index].is_some());
        let mut extras = (0..names.len()).filter(|&index| !names[index].is_empty() && !is_fields(index));
        if self.passes_all_columns() || members.iter().any(|(mapping, _)| mapping.values.is_some()) {
            let mut seen = AHashSet::new();
            if let Some(index) = extras.clone().find(|&index| !seen.insert(&names[index])) {
                let message = format!("two columns named {}", shapes.quote(&names[index]));
                return Err(Fault::new(message, offsets[index]).advising("rename or remove one"));
            }
        }
        if self.passes_all_columns() || self.is_positional {
            return Ok(());
        }
        let Some((mapping, nearest)) = members.iter().min_by_key(|(_, matched)| matched.missing.len()) else {
            let advice = "a row needs a model, a dict or a tuple";
            return Err(Fault::new("the target takes no row", span.start).advising(advice));
        };
        if !nearest.missing.is_empty() {
            let plural = if nearest.missing.len() > 1 { "s" } else { "" };
            let message = format!("the header lacks the required column{plural} '{}'", nearest.missing.join("', '"));
            return Err(Fault::new(message, span.start).advising(HEADER_ADVICE));
        }
        if mapping.values.is_none() && !(0..names.len()).any(is_fields) {
            return Err(Fault::new("the header names no field", span.start).advising(HEADER_ADVICE));
        }
        // As pandas flattens a nested model. Passed over, the columns would leave its field at the default.
        let is_dotted = |&index: &usize| {
            names[index].split_once('.').is_some_and(|(field, _)| {
                !self.root.value(&[mapping], field).mappings().is_empty() && !names.iter().any(|name| name == field)
            })
        };
        if let Some(index) = extras.clone().filter(|_| mapping.values.is_none()).find(is_dotted) {
            let message = format!("the column {} names a nested field", shapes.quote(&names[index]));
            let advice = "give the field one column that holds JSON, or nest the columns in a before validator";
            return Err(Fault::new(message, offsets[index]).advising(advice));
        }
        if let Some(index) = extras.next().filter(|_| members.iter().all(|(mapping, _)| mapping.forbids_extra)) {
            let message = format!("the column {} matches no field", shapes.quote(&names[index]));
            return Err(Fault::new(message, offsets[index]).advising("extra fields are forbidden"));
        }
        Ok(())
    }

    fn plan(&self, members: &[Member<'s>]) -> Plan {
        let mappings: Vec<_> = members.iter().map(|(mapping, _)| *mapping).collect();
        let keeps_extras = self.passes_all_columns() || mappings.iter().any(|mapping| mapping.values.is_some());
        let mut tags = Vec::new();
        let columns = self.header.names[..self.named_width].iter().enumerate().map(|(index, name)| {
            if self.is_positional {
                return Some(Column::new(None, &self.root.item(index), Presence::Required));
            }
            let fields = members.iter().filter_map(|(_, matched)| matched.columns[index]);
            let nameless = format!("column {}", index + 1);
            let (key, presence) = match fields.reduce(|(key, one), (_, other)| (key, one || other)) {
                Some((key, true)) => (key, Presence::Required),
                Some((key, false)) => (key, Presence::Optional),
                None if !keeps_extras && !mappings.iter().any(|mapping| mapping.forbids_extra) => return None,
                None if name.is_empty() => (&*nameless, Presence::Optional),
                None => (&**name, if keeps_extras { Presence::Required } else { Presence::Optional }),
            };
            let wanted = self.root.value(&mappings, key);
            tags.extend(wanted.is_tag().then_some(index));
            Some(Column::new(Some(key), &wanted, presence))
        });
        Plan { columns: columns.collect(), tags }
    }
}
