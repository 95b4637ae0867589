//! Splitting a `strftime` pattern into the pieces that are read one after another.

/// A number or a name in a pattern.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Year,
    ShortYear,
    WeekYear,
    Month,
    Day,
    DayOfYear,
    IsoWeek,
    SundayWeek,
    MondayWeek,
    WeekdayFromMonday,
    WeekdayFromSunday,
    Hour,
    ClockHour,
    Meridiem,
    Minute,
    Second,
    Fraction,
    Offset,
}

pub enum Piece {
    Literal(String),
    /// One or more whitespace characters.
    Space,
    Number(Number),
    /// An English name, with the directive that reads it.
    Name(Part, &'static str),
    /// With `dotted`, a dot and digits or else nothing.
    Fraction {
        dotted: bool,
    },
    Offset,
    /// `UTC` or `GMT`.
    ZoneName,
}

pub struct Number {
    pub part: Part,
    pub width: usize,
    /// Whether all `width` digits must be there.
    pub full: bool,
    pub padding: Padding,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Padding {
    Zeros,
    Spaces,
    None,
}

impl Part {
    /// The one part that stands for all the ways of writing the same thing.
    pub fn meaning(self) -> Self {
        match self {
            Self::ShortYear => Self::Year,
            Self::WeekdayFromSunday => Self::WeekdayFromMonday,
            Self::ClockHour => Self::Hour,
            other => other,
        }
    }
}

impl Piece {
    pub fn part(&self) -> Option<Part> {
        match self {
            Self::Literal(_) | Self::Space => None,
            Self::Number(Number { part, .. }) | Self::Name(part, _) => Some(*part),
            Self::Fraction { .. } => Some(Part::Fraction),
            Self::Offset | Self::ZoneName => Some(Part::Offset),
        }
    }

    fn is_digits(&self) -> bool {
        matches!(self, Self::Number(_) | Self::Fraction { dotted: false })
    }
}

/// A pattern's pieces, and the patterns by which jiff writes values with an offset and without.
#[derive(Default)]
pub struct Directives {
    pub pieces: Vec<Piece>,
    /// Each part that the pattern has, with the directive that stands for it.
    pub parts: Vec<(Part, String)>,
    pub aware: String,
    pub naive: String,
}

impl Directives {
    pub fn split(pattern: &str) -> Result<Self, String> {
        let mut directives = Self::default();
        directives.extend(pattern)?;
        directives.fix_widths()?;
        Ok(directives)
    }

    /// Whether the last word is a literal `Z`, `UTC` or `GMT`, perhaps in brackets.
    pub fn end_in_utc(&self) -> bool {
        let Some(Piece::Literal(text)) = self.pieces.iter().rfind(|piece| !matches!(piece, Piece::Space)) else {
            return false;
        };
        let word = text.trim_end_matches([')', ']']).rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        ["Z", "UTC", "GMT"].iter().any(|name| name.eq_ignore_ascii_case(word))
    }

    fn extend(&mut self, mut pattern: &str) -> Result<(), String> {
        while let Some(first) = pattern.chars().next() {
            let length = if first == '%' {
                let mut after_flags = pattern.char_indices().skip(1).skip_while(|(_, c)| "-:.0123456789".contains(*c));
                let (at, letter) = after_flags.next().ok_or("it ends in the middle of a directive")?;
                at + letter.len_utf8()
            } else {
                first.len_utf8()
            };
            let (token, rest) = pattern.split_at(length);
            self.push(token)?;
            pattern = rest;
        }
        Ok(())
    }

    fn push(&mut self, token: &str) -> Result<(), String> {
        let piece = match token {
            "%F" => return self.extend("%Y-%m-%d"),
            "%D" => return self.extend("%m/%d/%y"),
            "%T" => return self.extend("%H:%M:%S"),
            "%R" => return self.extend("%H:%M"),
            "%B" => Piece::Name(Part::Month, "%B"),
            "%b" | "%h" => Piece::Name(Part::Month, "%b"),
            "%A" => Piece::Name(Part::WeekdayFromMonday, "%A"),
            "%a" => Piece::Name(Part::WeekdayFromMonday, "%a"),
            "%p" | "%P" => Piece::Name(Part::Meridiem, "%p"),
            "%f" | "%3f" | "%6f" => Piece::Fraction { dotted: false },
            "%.f" | "%.3f" | "%.6f" => Piece::Fraction { dotted: true },
            "%z" | "%:z" => Piece::Offset,
            "%Z" => Piece::ZoneName,
            "%%" => Piece::Literal("%".to_owned()),
            "%n" | "%t" => Piece::Space,
            _ if token.starts_with('%') => Piece::Number(number(token).ok_or(format!("{token} is not supported"))?),
            _ if token.trim().is_empty() => Piece::Space,
            _ => Piece::Literal(token.to_owned()),
        };
        self.parts.extend(piece.part().map(|part| (part, token.to_owned())));
        let written = match token {
            // Python always writes six digits, and jiff as few as it can.
            "%f" => "%6f",
            "%Z" => "UTC",
            _ => token,
        };
        self.aware.push_str(written);
        if piece.part() != Some(Part::Offset) {
            self.naive.push_str(written);
        }
        match (self.pieces.last_mut(), &piece) {
            (Some(Piece::Space), Piece::Space) => {}
            (Some(Piece::Literal(text)), Piece::Literal(more)) => text.push_str(more),
            _ => self.pieces.push(piece),
        }
        Ok(())
    }

    /// Numbers that touch must have all their digits, or `2024111` would be January or November by a guess.
    fn fix_widths(&mut self) -> Result<(), String> {
        for second in 1..self.pieces.len() {
            let position = self.pieces[..second].iter().filter_map(Piece::part).count();
            let touching = || format!("{}{}", self.parts[position - 1].1, self.parts[position].1);
            let pair = &mut self.pieces[second - 1..=second];
            if matches!(pair[0], Piece::Fraction { .. } | Piece::Offset) && pair[1].is_digits() {
                return Err(format!("in {}, nothing separates a fraction or an offset from the number", touching()));
            }
            if !pair.iter().all(Piece::is_digits) {
                continue;
            }
            for piece in pair {
                match piece {
                    Piece::Number(number) if number.padding == Padding::Zeros => number.full = true,
                    Piece::Number(_) => {
                        return Err(format!("numbers that touch, as in {}, must be padded with zeros", touching()));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

fn number(token: &str) -> Option<Number> {
    let (letter, unpadded) = match token.as_bytes() {
        [b'%', letter] => (*letter, false),
        [b'%', b'-', letter] => (*letter, true),
        _ => return None,
    };
    let (part, width) = match letter {
        b'Y' => (Part::Year, 4),
        b'y' => (Part::ShortYear, 2),
        b'G' => (Part::WeekYear, 4),
        b'm' => (Part::Month, 2),
        b'd' | b'e' => (Part::Day, 2),
        b'j' => (Part::DayOfYear, 3),
        b'V' => (Part::IsoWeek, 2),
        b'U' => (Part::SundayWeek, 2),
        b'W' => (Part::MondayWeek, 2),
        b'u' => (Part::WeekdayFromMonday, 1),
        b'w' => (Part::WeekdayFromSunday, 1),
        b'H' | b'k' => (Part::Hour, 2),
        b'I' | b'l' => (Part::ClockHour, 2),
        b'M' => (Part::Minute, 2),
        b'S' => (Part::Second, 2),
        _ => return None,
    };
    let padding = match letter {
        _ if unpadded => Padding::None,
        b'e' | b'k' | b'l' => Padding::Spaces,
        _ => Padding::Zeros,
    };
    // `01/02/24` under `%Y` is a mistake, not a date in the year 24.
    let full = matches!(part, Part::Year | Part::ShortYear | Part::WeekYear);
    (!(full && unpadded)).then_some(Number { part, width, full, padding })
}
