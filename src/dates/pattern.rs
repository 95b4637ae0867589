//! One `strftime` pattern. jiff writes it, and knows the names and the calendars. The numbers are read here, as jiff
//! would take `24` for a `%Y`, and `2024111` for a `%Y%m%d`.

use jiff::civil::{self, Weekday};
use jiff::fmt::strtime::{BrokenDownTime, Meridiem};
use jiff::tz::Offset;
use speedate::{Date, DateTime, Time};

use super::directives::{Directives, Number, Padding, Part, Piece};
use crate::input::temporal::MIDNIGHT;

/// The date that goes with a bare time.
pub(super) const ANY_DATE: Date = Date { year: 2000, month: 1, day: 1 };
const SECONDS_PER_DAY: u32 = 86_400;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Date,
    Time,
    Datetime,
}

/// How a pattern's text tells the zone.
#[derive(Clone, Copy, PartialEq)]
pub enum Zoned {
    Not,
    /// By `%z`.
    Offset,
    /// By `%Z`.
    UtcName,
    /// By ending in a literal `Z`, `UTC` or `GMT`.
    UtcLiteral,
}

/// Why a pattern does not read a text.
#[derive(Clone, Copy, PartialEq)]
pub enum Unread {
    OtherFormat,
    ImpossibleDate,
    ImpossibleTime,
}

pub struct Pattern {
    pub text: String,
    pub zoned: Zoned,
    kind: Kind,
    directives: Directives,
}

/// What the pieces have read so far.
struct Reading {
    calendar: BrokenDownTime,
    time: Time,
    on_clock_face: bool,
    meridiem: Option<Meridiem>,
    /// Set by a number such as the month 13. Reading goes on, to tell whether the rest is in this format.
    is_out_of_range: bool,
}

impl Pattern {
    /// The error says why the pattern cannot give a value of this kind.
    pub fn new(text: &str, kind: Kind) -> Result<Self, String> {
        let directives = Directives::split(text)?;
        check_parts(&directives.parts, kind)?;
        let zoned = match directives.pieces.iter().find(|piece| piece.part() == Some(Part::Offset)) {
            Some(Piece::ZoneName) => Zoned::UtcName,
            Some(_) => Zoned::Offset,
            None if directives.end_in_utc() => Zoned::UtcLiteral,
            None => Zoned::Not,
        };
        Ok(Self { text: text.to_owned(), zoned, kind, directives })
    }

    pub fn has_short_year(&self) -> bool {
        self.directives.pieces.iter().any(|piece| piece.part() == Some(Part::ShortYear))
    }

    /// What the pattern leaves out is the start of its period: the first of the month, or midnight.
    pub fn read(&self, text: &[u8], refuse_long_fractions: bool) -> Result<DateTime, Unread> {
        let mut reading = self.read_pieces(text, refuse_long_fractions).ok_or(Unread::OtherFormat)?;
        let date = if self.kind == Kind::Time { ANY_DATE } else { reading.date()? };
        Ok(DateTime { date, time: reading.time()? })
    }

    fn read_pieces(&self, mut text: &[u8], refuse_long_fractions: bool) -> Option<Reading> {
        let mut reading = Reading {
            calendar: BrokenDownTime::default(),
            time: MIDNIGHT,
            on_clock_face: false,
            meridiem: None,
            is_out_of_range: false,
        };
        for piece in &self.directives.pieces {
            let length = match piece {
                Piece::Literal(literal) => {
                    text.get(..literal.len())?.eq_ignore_ascii_case(literal.as_bytes()).then_some(literal.len())?
                }
                Piece::Space => Some(leading_whitespace(text)).filter(|length| *length > 0)?,
                Piece::Number(number) => reading.number(number, text)?,
                Piece::Name(part, directive) => reading.name(*part, directive, text)?,
                Piece::Fraction { dotted: true } if !text.starts_with(b".") => 0,
                Piece::Fraction { dotted } => {
                    let dot = usize::from(*dotted);
                    dot + reading.fraction(&text[dot..], if refuse_long_fractions { 6 } else { usize::MAX })?
                }
                Piece::Offset => reading.offset(text)?,
                Piece::ZoneName => reading.zone_name(text)?,
            };
            text = &text[length..];
        }
        text.is_empty().then_some(reading)
    }

    /// As in Python, `%z` and `%Z` are empty for a value without an offset.
    pub fn write(&self, DateTime { date, time }: DateTime) -> Result<String, jiff::Error> {
        let Date { year, month, day } = date;
        let date = civil::Date::new(year as i16, month as i8, day as i8)?;
        let nanoseconds = time.microsecond as i32 * 1000;
        let clock = civil::Time::new(time.hour as i8, time.minute as i8, time.second as i8, nanoseconds)?;
        let mut fields = BrokenDownTime::from(date.to_datetime(clock));
        fields.set_offset(time.tz_offset.map(Offset::from_seconds).transpose()?);
        fields.to_string(if time.tz_offset.is_some() { &self.directives.aware } else { &self.directives.naive })
    }
}

impl Reading {
    /// This and the four that follow give how many bytes they read.
    fn number(&mut self, number: &Number, text: &[u8]) -> Option<usize> {
        let space = usize::from(number.padding == Padding::Spaces && text.starts_with(b" "));
        let digits = leading_digits(&text[space..], number.width);
        if digits.len() < if number.full { number.width } else { 1 } {
            return None;
        }
        let value = value_of(digits) as i16;
        let (calendar, small) = (&mut self.calendar, value as i8);
        let stored = match number.part {
            Part::Year => calendar.set_year(Some(value)),
            // The pivot is that of POSIX and of Python.
            Part::ShortYear => calendar.set_year(Some(value + if value < 69 { 2000 } else { 1900 })),
            Part::WeekYear => calendar.set_iso_week_year(Some(value)),
            Part::Month => calendar.set_month(Some(small)),
            Part::Day => calendar.set_day(Some(small)),
            Part::DayOfYear => calendar.set_day_of_year(Some(value)),
            Part::IsoWeek => calendar.set_iso_week(Some(small)),
            Part::SundayWeek => calendar.set_sunday_based_week(Some(small)),
            Part::MondayWeek => calendar.set_monday_based_week(Some(small)),
            Part::WeekdayFromMonday => {
                Weekday::from_monday_one_offset(small).map(|day| calendar.set_weekday(Some(day)))
            }
            Part::WeekdayFromSunday => {
                Weekday::from_sunday_zero_offset(small).map(|day| calendar.set_weekday(Some(day)))
            }
            Part::Hour | Part::ClockHour => {
                self.time.hour = value as u8;
                self.on_clock_face = number.part == Part::ClockHour;
                Ok(())
            }
            Part::Minute => {
                self.time.minute = value as u8;
                Ok(())
            }
            Part::Second => {
                self.time.second = value as u8;
                Ok(())
            }
            Part::Meridiem | Part::Fraction | Part::Offset => return None,
        };
        self.is_out_of_range |= stored.is_err();
        Some(space + digits.len())
    }

    fn name(&mut self, part: Part, directive: &str, text: &[u8]) -> Option<usize> {
        let (found, length) = BrokenDownTime::parse_prefix(directive, text).ok()?;
        match part {
            Part::Month => self.calendar.set_month(found.month()).ok()?,
            Part::Meridiem => self.meridiem = found.meridiem(),
            _ => self.calendar.set_weekday(found.weekday()),
        }
        Some(length)
    }

    fn fraction(&mut self, text: &[u8], max_digits: usize) -> Option<usize> {
        let digits = leading_digits(text, max_digits);
        let kept = &digits[..digits.len().min(6)];
        self.time.microsecond = value_of(kept) * 10_u32.pow(6 - kept.len() as u32);
        (!digits.is_empty()).then_some(digits.len())
    }

    fn offset(&mut self, text: &[u8]) -> Option<usize> {
        let (seconds, length) = if matches!(text.first()?, b'Z' | b'z') {
            (0, 1)
        } else {
            // With colons, the minutes are optional.
            let directive = if text.get(3).is_some_and(u8::is_ascii_digit) { "%z" } else { "%:::z" };
            // A colon that no digit follows belongs to the rest of the pattern.
            let is_stray =
                |&at: &usize| text.get(at) == Some(&b':') && !text.get(at + 1).is_some_and(u8::is_ascii_digit);
            let text = &text[..[3, 6].into_iter().find(is_stray).unwrap_or(text.len())];
            let (found, length) = BrokenDownTime::parse_prefix(directive, text).ok()?;
            (found.offset()?.seconds(), length)
        };
        self.time.tz_offset = Some(seconds);
        (seconds.unsigned_abs() < SECONDS_PER_DAY).then_some(length)
    }

    fn zone_name(&mut self, text: &[u8]) -> Option<usize> {
        let name = text.get(..3)?;
        self.time.tz_offset = Some(0);
        (name.eq_ignore_ascii_case(b"UTC") || name.eq_ignore_ascii_case(b"GMT")).then_some(name.len())
    }

    fn time(&self) -> Result<Time, Unread> {
        let mut time = self.time;
        let afternoon = self.meridiem.map(|meridiem| meridiem == Meridiem::PM);
        let hours = if self.on_clock_face { 1..=12 } else { 0..=23 };
        if !hours.contains(&time.hour) || time.minute >= 60 || time.second >= 60 {
            return Err(Unread::ImpossibleTime);
        }
        if self.on_clock_face {
            time.hour = time.hour % 12 + if afternoon == Some(true) { 12 } else { 0 };
        }
        if afternoon.is_none_or(|afternoon| afternoon == (time.hour >= 12)) {
            Ok(time)
        } else {
            Err(Unread::OtherFormat)
        }
    }

    fn date(&mut self) -> Result<Date, Unread> {
        if self.is_out_of_range {
            return Err(Unread::ImpossibleDate);
        }
        let calendar = &mut self.calendar;
        let weekday = calendar.weekday();
        if calendar.iso_week().is_some() {
            calendar.set_weekday(weekday.or(Some(Weekday::Monday)));
        } else if calendar.sunday_based_week().is_none() && calendar.monday_based_week().is_none() {
            // Here the weekday only repeats what the date says, and is compared with it below.
            calendar.set_weekday(None);
            if calendar.day_of_year().is_none() {
                calendar.set_month(calendar.month().or(Some(1))).map_err(|_| Unread::ImpossibleDate)?;
                calendar.set_day(calendar.day().or(Some(1))).map_err(|_| Unread::ImpossibleDate)?;
            }
        }
        let date = calendar.to_date().map_err(|_| Unread::ImpossibleDate)?;
        if date.year() < 1 || weekday.is_some_and(|weekday| weekday != date.weekday()) {
            return Err(Unread::OtherFormat);
        }
        Ok(Date { year: date.year() as u16, month: date.month() as u8, day: date.day() as u8 })
    }
}

/// In bytes. It includes the no-break spaces that browsers write before AM and PM.
fn leading_whitespace(text: &[u8]) -> usize {
    let rest = text.trim_ascii_start();
    let ascii = text.len() - rest.len();
    if rest.first().is_none_or(u8::is_ascii) {
        return ascii;
    }
    let valid = rest.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    ascii + valid.len() - valid.trim_start().len()
}

fn leading_digits(text: &[u8], at_most: usize) -> &[u8] {
    &text[..text.iter().take(at_most).take_while(|byte| byte.is_ascii_digit()).count()]
}

fn value_of(digits: &[u8]) -> u32 {
    digits.iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0'))
}

fn check_parts(directives: &[(Part, String)], kind: Kind) -> Result<(), String> {
    use Part::*;
    const WEEKDAY: Part = WeekdayFromMonday;
    const CLOCK: [Part; 4] = [Hour, Minute, Second, Fraction];
    const DATES: [&[Part]; 10] = [
        &[Year],
        &[Year, Month],
        &[Year, Month, Day],
        &[Year, Month, Day, WEEKDAY],
        &[Year, DayOfYear],
        &[Year, DayOfYear, WEEKDAY],
        &[Year, SundayWeek, WEEKDAY],
        &[Year, MondayWeek, WEEKDAY],
        &[WeekYear, IsoWeek],
        &[WeekYear, IsoWeek, WEEKDAY],
    ];
    let has = |wanted: Part| directives.iter().any(|(part, _)| *part == wanted);
    let written = |wanted: &[Part]| {
        let found = directives.iter().filter(|(part, _)| wanted.contains(&part.meaning()));
        found.map(|(_, directive)| directive.as_str()).collect::<Vec<_>>().join(" and ")
    };
    let meanings: Vec<Part> = directives.iter().map(|(part, _)| part.meaning()).collect();
    if let Some(index) = (1..meanings.len()).find(|index| meanings[..*index].contains(&meanings[*index])) {
        let is_mix_up = matches!(meanings[index], Month | Minute) && !(has(Month) && has(Minute));
        let note = if is_mix_up { "; note that %m is the month and %M the minute" } else { "" };
        return Err(format!("it has the same part twice, as {}{note}", written(&meanings[index..=index])));
    }
    let (clock, date): (Vec<Part>, Vec<Part>) =
        meanings.iter().filter(|part| !matches!(part, Meridiem | Offset)).partition(|part| CLOCK.contains(part));
    let are = |found: &[Part], wanted: &[Part]| found.len() == wanted.len() && wanted.iter().all(|p| found.contains(p));
    let by = |parts: &[Part]| Some(written(parts)).filter(|text| !text.is_empty()).map(|text| format!(" by {text}"));
    if kind == Kind::Time && !date.is_empty() {
        Err(format!("a time has no date, so it cannot have {}", written(&date)))
    } else if kind != Kind::Time && !DATES.iter().any(|wanted| are(&date, wanted)) {
        Err(format!("it does not give a date{}, as '%d/%m/%Y' does", by(&date).unwrap_or_default()))
    } else if !are(&clock, &CLOCK[..clock.len()]) || clock.is_empty() && (kind == Kind::Time || has(Meridiem)) {
        let found = by(&[&clock[..], &[Meridiem]].concat());
        Err(format!("it does not give a time{}, as '%H:%M' does", found.unwrap_or_default()))
    } else if has(ClockHour) && !has(Meridiem) {
        Err(format!("{} needs %p", written(&[Hour])))
    } else {
        Ok(())
    }
}
