//! One `strftime` pattern. jiff writes it, and knows the names and the calendars. The numbers are read here, as jiff
//! would take `24` for a `%Y`, and `2024111` for a `%Y%m%d`.

use jiff::civil::{self, Weekday};
use jiff::fmt::strtime::{BrokenDownTime, Meridiem};
use jiff::tz::Offset;
use speedate::{Date, DateTime, Time};

use super::directives::{Directives, Number, Padding, Part, Piece};
use crate::input::temporal::MIDNIGHT;

/// The date that goes with a bare time.
const ANY_DATE: Date = Date { year: 2000, month: 1, day: 1 };
const SECONDS_PER_DAY: u32 = 86_400;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Date,
    Time,
    Datetime,
}

pub struct Pattern {
    pub text: String,
    kind: Kind,
    directives: Directives,
}

/// What the pieces have read so far.
struct Reading {
    calendar: BrokenDownTime,
    time: Time,
    on_clock_face: bool,
    meridiem: Option<Meridiem>,
}

impl Pattern {
    /// The error says why the pattern cannot give a value of this kind.
    pub fn new(text: &str, kind: Kind) -> Result<Self, String> {
        let directives = Directives::split(text)?;
        check_parts(&directives.pieces.iter().filter_map(Piece::part).collect::<Vec<_>>(), kind)?;
        Ok(Self { text: text.to_owned(), kind, directives })
    }

    pub fn has_offset(&self) -> bool {
        self.directives.pieces.iter().any(|piece| matches!(piece, Piece::Offset))
    }

    /// What the pattern leaves out is the start of its period: the first of the month, or midnight.
    pub fn read(&self, mut text: &[u8], refuse_long_fractions: bool) -> Option<DateTime> {
        let mut reading =
            Reading { calendar: BrokenDownTime::default(), time: MIDNIGHT, on_clock_face: false, meridiem: None };
        for piece in &self.directives.pieces {
            let length = match piece {
                Piece::Literal(literal) => {
                    text.get(..literal.len())?.eq_ignore_ascii_case(literal.as_bytes()).then_some(literal.len())?
                }
                Piece::Space => Some(text.len() - text.trim_ascii_start().len()).filter(|length| *length > 0)?,
                Piece::Number(number) => reading.number(number, text)?,
                Piece::Name(part, directive) => reading.name(*part, directive, text)?,
                Piece::Fraction { dotted: true } if !text.starts_with(b".") => 0,
                Piece::Fraction { dotted } => {
                    let dot = usize::from(*dotted);
                    dot + reading.fraction(&text[dot..], if refuse_long_fractions { 6 } else { usize::MAX })?
                }
                Piece::Offset => reading.offset(text)?,
            };
            text = &text[length..];
        }
        if !text.is_empty() {
            return None;
        }
        let time = reading.time()?;
        Some(DateTime { date: if self.kind == Kind::Time { ANY_DATE } else { reading.date()? }, time })
    }

    /// As in Python, `%z` is empty for a value without an offset.
    pub fn write(&self, date: Option<Date>, time: Time) -> Result<String, jiff::Error> {
        let Date { year, month, day } = date.unwrap_or(ANY_DATE);
        let date = civil::Date::new(year as i16, month as i8, day as i8)?;
        let nanoseconds = time.microsecond as i32 * 1000;
        let clock = civil::Time::new(time.hour as i8, time.minute as i8, time.second as i8, nanoseconds)?;
        let mut fields = BrokenDownTime::from(date.to_datetime(clock));
        fields.set_offset(time.tz_offset.map(Offset::from_seconds).transpose()?);
        fields.to_string(if time.tz_offset.is_some() { &self.directives.aware } else { &self.directives.naive })
    }
}

impl Reading {
    /// This and the three that follow give how many bytes they read.
    fn number(&mut self, number: &Number, text: &[u8]) -> Option<usize> {
        let space = usize::from(number.padding == Padding::Spaces && text.starts_with(b" "));
        let digits = leading_digits(&text[space..], number.width);
        if digits.len() < if number.full { number.width } else { 1 } {
            return None;
        }
        let value = value_of(digits) as i16;
        let (calendar, small) = (&mut self.calendar, value as i8);
        match number.part {
            Part::Year => calendar.set_year(Some(value)).ok()?,
            // The pivot is that of POSIX and of Python.
            Part::ShortYear => calendar.set_year(Some(value + if value < 69 { 2000 } else { 1900 })).ok()?,
            Part::WeekYear => calendar.set_iso_week_year(Some(value)).ok()?,
            Part::Month => calendar.set_month(Some(small)).ok()?,
            Part::Day => calendar.set_day(Some(small)).ok()?,
            Part::DayOfYear => calendar.set_day_of_year(Some(value)).ok()?,
            Part::IsoWeek => calendar.set_iso_week(Some(small)).ok()?,
            Part::SundayWeek => calendar.set_sunday_based_week(Some(small)).ok()?,
            Part::MondayWeek => calendar.set_monday_based_week(Some(small)).ok()?,
            Part::WeekdayFromMonday => calendar.set_weekday(Some(Weekday::from_monday_one_offset(small).ok()?)),
            Part::WeekdayFromSunday => calendar.set_weekday(Some(Weekday::from_sunday_zero_offset(small).ok()?)),
            Part::Hour => self.time.hour = value as u8,
            Part::ClockHour => (self.time.hour, self.on_clock_face) = (value as u8, true),
            Part::Minute => self.time.minute = value as u8,
            Part::Second => self.time.second = value as u8,
            Part::Meridiem | Part::Fraction | Part::Offset => return None,
        }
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

    fn time(&self) -> Option<Time> {
        let mut time = self.time;
        let afternoon = self.meridiem.map(|meridiem| meridiem == Meridiem::PM);
        if self.on_clock_face {
            let hour = Some(time.hour).filter(|hour| (1..=12).contains(hour))?;
            time.hour = hour % 12 + if afternoon? { 12 } else { 0 };
        }
        let agrees = afternoon.is_none_or(|afternoon| afternoon == (time.hour >= 12));
        (agrees && time.hour < 24 && time.minute < 60 && time.second < 60).then_some(time)
    }

    fn date(&mut self) -> Option<Date> {
        let calendar = &mut self.calendar;
        if calendar.weekday().is_none() && calendar.iso_week().is_some() {
            calendar.set_weekday(Some(Weekday::Monday));
        } else if calendar.weekday().is_none() && calendar.day_of_year().is_none() {
            calendar.set_month(calendar.month().or(Some(1))).ok()?;
            calendar.set_day(calendar.day().or(Some(1))).ok()?;
        }
        let date = calendar.to_date().ok().filter(|date| date.year() > 0)?;
        Some(Date { year: date.year() as u16, month: date.month() as u8, day: date.day() as u8 })
    }
}

fn leading_digits(text: &[u8], at_most: usize) -> &[u8] {
    &text[..text.iter().take(at_most).take_while(|byte| byte.is_ascii_digit()).count()]
}

fn value_of(digits: &[u8]) -> u32 {
    digits.iter().fold(0, |value, digit| value * 10 + u32::from(digit - b'0'))
}

fn check_parts(parts: &[Part], kind: Kind) -> Result<(), &'static str> {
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
    let meanings: Vec<Part> = parts.iter().map(|part| part.meaning()).collect();
    if (1..meanings.len()).any(|index| meanings[..index].contains(&meanings[index])) {
        return Err("it has the same part twice; note that %m is the month and %M the minute");
    }
    let (clock, date): (Vec<Part>, Vec<Part>) =
        meanings.iter().filter(|part| !matches!(part, Meridiem | Offset)).partition(|part| CLOCK.contains(part));
    let are = |found: &[Part], wanted: &[Part]| found.len() == wanted.len() && wanted.iter().all(|p| found.contains(p));
    if kind == Kind::Time && !date.is_empty() {
        Err("a time has no date")
    } else if kind != Kind::Time && !DATES.iter().any(|wanted| are(&date, wanted)) {
        Err("it does not give a date, as '%d/%m/%Y' does")
    } else if !are(&clock, &CLOCK[..clock.len()])
        || clock.is_empty() && (kind == Kind::Time || parts.contains(&Meridiem))
    {
        Err("it does not give a time, as '%H:%M' does")
    } else if parts.contains(&ClockHour) && !parts.contains(&Meridiem) {
        Err("%I needs %p")
    } else {
        Ok(())
    }
}
