//! `strftime`, for Time and Date alike.

use crate::civil::{Calendar, Civil, DAY_NAMES, MONTH_NAMES, split_day, weekday};
use crate::seconds::Seconds;

/// A moment as seen in some zone.
pub struct Moment<'a> {
    pub since_epoch: &'a Seconds,
    /// What the wall clock shows, as seconds since 1970.
    pub local: &'a Seconds,
    pub offset: i32,
    pub zone: &'a [u8],
    pub is_utc: bool,
    pub calendar: Calendar,
    /// Date knows `%Q` and `%+`, which Time prints as they stand.
    pub is_date: bool,
}

pub enum Fault {
    /// A field is wider than Ruby's buffer may grow.
    TooWide,
    /// The format ends inside a directive, which only Date allows.
    Unfinished,
}

#[derive(Clone, Copy, Default)]
struct Directive {
    width: Option<usize>,
    pad: Option<u8>,
    unpadded: bool,
    upcase: bool,
    swap_case: bool,
    colons: usize,
    /// `E` or `O`, which ask for a locale's other forms and change nothing.
    modifier: Option<u8>,
}

struct Printer<'a> {
    moment: &'a Moment<'a>,
    day: i128,
    second: i32,
    civil: Civil,
    output: Vec<u8>,
}

pub fn strftime(format: &[u8], moment: &Moment) -> Result<Vec<u8>, Fault> {
    let (day, second) = split_day(moment.local.floor());
    let output = Vec::with_capacity(format.len() + 24);
    let mut printer = Printer { moment, day, second, civil: moment.calendar.civil(day), output };
    let mut rest = format;
    while let [first, after @ ..] = rest {
        if *first == b'%'
            && let (directive, [letter, after @ ..]) = Directive::read(after)
        {
            if directive.width.is_some_and(|width| width >= 8192 * format.len()) {
                return Err(Fault::TooWide);
            }
            if directive.allows(*letter) && printer.field(directive, *letter) {
                rest = after;
                continue;
            }
        }
        if *first == b'%' && !moment.is_date && matches!(Directive::read(after), (Directive { modifier: None, .. }, []))
        {
            return Err(Fault::Unfinished);
        }
        printer.output.push(*first);
        rest = after;
    }
    Ok(printer.output)
}

impl Directive {
    fn read(mut text: &[u8]) -> (Self, &[u8]) {
        let mut directive = Self::default();
        while let [byte, rest @ ..] = text {
            match byte {
                b'-' => directive.unpadded = true,
                b'^' => directive.upcase = true,
                b'#' => directive.swap_case = true,
                b'_' => directive.pad = Some(b' '),
                b'0' if directive.width.is_none() => directive.pad = Some(b'0'),
                b'0'..=b'9' => {
                    let tens = directive.width.unwrap_or(0).saturating_mul(10);
                    directive.width = Some(tens.saturating_add(usize::from(byte - b'0')));
                }
                b':' => {
                    directive.colons = text.iter().take_while(|&&byte| byte == b':').count();
                    return (directive, &text[directive.colons..]);
                }
                b'E' | b'O' => return (Self { modifier: Some(*byte), ..directive }, rest),
                _ => break,
            }
            text = rest;
        }
        (directive, text)
    }

    fn allows(self, letter: u8) -> bool {
        match self.modifier {
            Some(b'E') => b"cCxXyY".contains(&letter),
            Some(_) => b"deHkIlmMSuUVwWy".contains(&letter),
            None => self.colons == 0 || (letter == b'z' && self.colons <= 3),
        }
    }
}

impl Printer<'_> {
    /// Prints one field, or returns false for a letter that names none.
    fn field(&mut self, directive: Directive, letter: u8) -> bool {
        if let Some((number, width, pad)) = self.number_for(letter) {
            let width = if directive.unpadded { 0 } else { directive.width.unwrap_or(width) };
            let sign = if number < 0 { "-" } else { "" };
            self.signed(sign, number.unsigned_abs(), width, directive.pad.unwrap_or(pad));
            return true;
        }
        if let Some(format) = self.combination_for(letter) {
            let text = strftime(format.as_bytes(), self.moment).unwrap_or_default();
            let unpadded = directive.unpadded && self.moment.is_date;
            self.text(&text, Directive { swap_case: false, unpadded, ..directive });
            return true;
        }
        let name = Directive { upcase: directive.upcase || directive.swap_case, swap_case: false, ..directive };
        let (day_name, month_name) =
            (DAY_NAMES[weekday(self.day) as usize], MONTH_NAMES[self.civil.month as usize - 1]);
        let is_morning = self.second < 12 * 3600;
        match letter {
            b'A' => self.text(day_name.as_bytes(), name),
            b'a' => self.text(&day_name.as_bytes()[..3], name),
            b'B' => self.text(month_name.as_bytes(), name),
            b'b' | b'h' => self.text(&month_name.as_bytes()[..3], name),
            b'P' => self.text(if is_morning { b"am" } else { b"pm" }, name),
            b'p' => self.text(if is_morning { b"AM" } else { b"PM" }, directive),
            b'Z' if self.moment.zone.is_empty() => {}
            b'Z' => self.text(self.moment.zone, directive),
            b'n' => self.text(b"\n", directive),
            b't' => self.text(b"\t", directive),
            b'%' => self.text(b"%", directive),
            b'z' => self.offset(directive),
            b'L' | b'N' => {
                let count = directive.width.unwrap_or(if letter == b'L' { 3 } else { 9 });
                self.output.extend(self.moment.local.decimals(count).bytes());
            }
            _ => return false,
        }
        true
    }

    /// A numeric field with its usual width and padding.
    fn number_for(&self, letter: u8) -> Option<(i128, usize, u8)> {
        let (calendar, Civil { year, month, day }) = (self.moment.calendar, self.civil);
        let hour = self.second / 3600;
        let two_digits = |number: i32| (number.into(), 2, b'0');
        let full_year = |year: i128| (year, if year < 0 { 5 } else { 4 }, b'0');
        Some(match letter {
            b'Y' => full_year(year),
            b'G' => full_year(calendar.commercial(self.day).0),
            b'C' => (year.div_euclid(100), 2, b'0'),
            b'y' => (year.rem_euclid(100), 2, b'0'),
            b'g' => (calendar.commercial(self.day).0.rem_euclid(100), 2, b'0'),
            b'm' => two_digits(month),
            b'd' => two_digits(day),
            b'e' => (day.into(), 2, b' '),
            b'j' => (calendar.year_day(self.day).into(), 3, b'0'),
            b'H' => two_digits(hour),
            b'k' => (hour.into(), 2, b' '),
            b'I' => two_digits((hour + 11) % 12 + 1),
            b'l' => (((hour + 11) % 12 + 1).into(), 2, b' '),
            b'M' => two_digits(self.second / 60 % 60),
            b'S' => two_digits(self.second % 60),
            b's' => (self.moment.since_epoch.floor(), 1, b'0'),
            b'Q' if self.moment.is_date => (self.moment.since_epoch.nanos().div_euclid(1_000_000), 1, b'0'),
            b'w' => (weekday(self.day).into(), 1, b'0'),
            b'u' => (((weekday(self.day) + 6) % 7 + 1).into(), 1, b'0'),
            b'U' => two_digits(calendar.week_number(self.day, 0)),
            b'W' => two_digits(calendar.week_number(self.day, 1)),
            b'V' => two_digits(calendar.commercial(self.day).1),
            _ => return None,
        })
    }

    fn combination_for(&self, letter: u8) -> Option<&'static str> {
        match letter {
            b'+' if !self.moment.is_date => None,
            _ => combination(letter),
        }
    }

    fn fill(&mut self, pad: u8, count: usize) {
        self.output.resize(self.output.len() + count, pad);
    }

    /// Zeros go after the sign, and blanks before it.
    fn signed(&mut self, sign: &str, size: u128, width: usize, pad: u8) {
        let digits = size.to_string();
        let missing = width.saturating_sub(sign.len() + digits.len());
        self.fill(b' ', if pad == b' ' { missing } else { 0 });
        self.output.extend(sign.bytes());
        self.fill(b'0', if pad == b'0' { missing } else { 0 });
        self.output.extend(digits.bytes());
    }

    fn text(&mut self, text: &[u8], directive: Directive) {
        if !directive.unpadded {
            self.fill(directive.pad.unwrap_or(b' '), directive.width.unwrap_or(0).saturating_sub(text.len()));
        }
        let start = self.output.len();
        self.output.extend(text);
        if directive.swap_case {
            self.output[start..].make_ascii_lowercase();
        } else if directive.upcase {
            self.output[start..].make_ascii_uppercase();
        }
    }

    fn offset(&mut self, directive: Directive) {
        let size = self.moment.offset.unsigned_abs();
        let (hours, minutes, seconds) = (size / 3600, size / 60 % 60, size % 60);
        let tail = match directive.colons {
            0 => format!("{minutes:02}"),
            3 if minutes == 0 && seconds == 0 => String::new(),
            colons if colons == 1 || (colons == 3 && seconds == 0) => format!(":{minutes:02}"),
            _ => format!(":{minutes:02}:{seconds:02}"),
        };
        // RFC 3339 writes an unknown local offset as -00:00, which `%-z` gives for UTC.
        let unknown = directive.unpadded && self.moment.is_utc;
        let sign = if self.moment.offset < 0 || unknown { "-" } else { "+" };
        let least = if directive.unpadded && self.moment.is_date { 2 } else { 3 };
        let width = directive.width.unwrap_or(0).saturating_sub(tail.len()).max(least);
        self.signed(sign, hours.into(), width, directive.pad.unwrap_or(b'0'));
        self.output.extend(tail.bytes());
    }
}

/// The format that a letter such as `%F` stands for.
pub fn combination(letter: u8) -> Option<&'static str> {
    Some(match letter {
        b'c' => "%a %b %e %H:%M:%S %Y",
        b'D' | b'x' => "%m/%d/%y",
        b'F' => "%Y-%m-%d",
        b'T' | b'X' => "%H:%M:%S",
        b'R' => "%H:%M",
        b'r' => "%I:%M:%S %p",
        b'v' => "%e-%^b-%Y",
        b'+' => "%a %b %e %H:%M:%S %Z %Y",
        _ => return None,
    })
}
