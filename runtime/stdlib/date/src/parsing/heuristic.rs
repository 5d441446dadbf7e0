//! `Date._parse`: finds a date in free text by trying the usual notations in turn.

use super::fields::{Field, Fields, first_number};
use super::pattern::{Match, pattern, zone};
use super::{packed, standards, zones};

pub(super) struct Reader {
    /// What no notation has claimed yet.
    pub text: String,
    pub fields: Fields,
    /// Whether a year below 100 still stands for one near today.
    pub short_year: bool,
    before_christ: bool,
}

macro_rules! era {
    () => {
        r"(c(?:e|\.e\.)|b(?:ce|\.c\.e\.)|a(?:d|\.d\.)|b(?:c|\.c\.))?"
    };
}

const NOTATIONS: &[fn(&mut Reader) -> Option<()>] = &[
    Reader::day_then_month,
    Reader::month_then_day,
    Reader::dashed,
    Reader::japanese,
    Reader::dashed_with_name,
    Reader::slashed_or_dotted,
    Reader::partial,
    packed::read,
];

pub fn read(text: &str, complete_year: bool) -> Fields {
    let is_noise = |letter: char| !letter.is_alphanumeric() && !"-+',./:@[]".contains(letter);
    let mut cleaned = String::with_capacity(text.len());
    for letter in text.chars().map(|letter| if is_noise(letter) { ' ' } else { letter }) {
        if letter != ' ' || !cleaned.ends_with(' ') {
            cleaned.push(letter);
        }
    }
    let mut reader =
        Reader { text: cleaned, fields: Fields::default(), short_year: complete_year, before_christ: false };
    if let Some(found) = pattern!(r"\b(DAY)[^-/\d\s]*").take(&mut reader.text) {
        found.read_into(&mut reader.fields, "wday");
    }
    reader.time_of_day();
    NOTATIONS.iter().find_map(|notation| notation(&mut reader));
    reader.before_christ |= pattern!(r"\b(bce?\b|b\.c\.)").take(&mut reader.text).is_some();
    reader.lone_number();
    reader.finish()
}

impl Reader {
    fn time_of_day(&mut self) -> Option<()> {
        let found = pattern!(
            r"(?<!\d)(\d+)(?:\s*:\s*(\d+)(?:\s*:\s*(\d+)(?:[,.](\d*))?(?:\s*s\b)?)?",
            r"|\s*h(?:\s*(\d+)m?(?:\s*(\d+)s?)?)?|(?=\s*[ap](?:m\b|\.m\.)))",
            r"(?:\s*([ap])(?:m\b|\.m\.))?(?:\s*",
            zone!(),
            ")?"
        )
        .take(&mut self.text)?;
        found.read_into(&mut self.fields, "hour min sec _ min sec");
        self.fields.read("sec_fraction", found.group(4).filter(|digits| !digits.is_empty()));
        if let Some(half) = found.group(7) {
            self.fields.update("hour", |hour| hour % 12 + if half.eq_ignore_ascii_case("p") { 12 } else { 0 });
        }
        self.fields.0.insert(usize::from(self.fields.has("wday")), ("zone", Field::Text(found.group(8)?.into())));
        Some(())
    }

    fn day_then_month(&mut self) -> Option<()> {
        let found = pattern!(
            r"('?(?<!\d)\d+)[^-\d\s]*\s*(MONTH)[^-\d\s']*(?:\s*",
            era!(),
            r"\s*('?-?\d+(?:(?:st|nd|rd|th)\b)?))?"
        )
        .take(&mut self.text)?;
        self.named_month(&found, [4, 2, 1], found.group(3))
    }

    fn month_then_day(&mut self) -> Option<()> {
        let found = pattern!(r"\b(MONTH)[^-\d\s']*\s*('?\d+)[^-\d\s']*(?:\s*,?\s*", era!(), r"\s*('?-?\d+))?")
            .take(&mut self.text)?;
        self.named_month(&found, [4, 1, 2], found.group(3))
    }

    fn dashed_with_name(&mut self) -> Option<()> {
        if let Some(found) = pattern!(r"('?-?(?<!\d)\d+)-(MONTH)[^-.]*-('?-?\d+)").take(&mut self.text) {
            return self.named_month(&found, [3, 2, 1], None);
        }
        let found = pattern!(r"\b(MONTH)[^-.]*-('?-?\d+)(?:-('?-?\d+))?").take(&mut self.text)?;
        self.named_month(&found, [3, 1, 2], None)
    }

    fn named_month(&mut self, found: &Match, [year, month, day]: [usize; 3], era: Option<&str>) -> Option<()> {
        let mut name = Fields::default();
        name.read("mon", found.group(month));
        self.before_christ = era.is_some_and(|era| era.starts_with(['b', 'B']));
        self.assign(found.group(year), Some(&name.small("mon")?.to_string()), found.group(day))
    }

    fn dashed(&mut self) -> Option<()> {
        let found = pattern!(r"('?[-+]?(?<!\d)\d+)-(\d+)-('?-?\d+)").take(&mut self.text)?;
        self.assign(found.group(1), found.group(2), found.group(3))
    }

    fn japanese(&mut self) -> Option<()> {
        let found = pattern!(r"\b([mtshr])(\d+)\.(\d+)\.(\d+)").take(&mut self.text)?;
        found.read_into(&mut self.fields, "_ year mon mday");
        self.fields.update("year", |year| year + standards::year_before_era(found.group(1)));
        Some(())
    }

    fn slashed_or_dotted(&mut self) -> Option<()> {
        let found = pattern!(r"('?-?(?<!\d)\d+)/\s*('?\d+)(?:[^\d]\s*('?-?\d+))?")
            .take(&mut self.text)
            .or_else(|| pattern!(r"('?-?(?<!\d)\d+)\.\s*('?\d+)\.\s*('?-?\d+)").take(&mut self.text))?;
        self.assign(found.group(1), found.group(2), found.group(3))
    }

    /// Week dates, ordinal dates, and a year, month or day alone.
    fn partial(&mut self) -> Option<()> {
        let notations = [
            (pattern!(r"\b(\d{2}|\d{4})?-?w(\d{2})(?:-?(\d))?\b"), "cwyear cweek cwday", None),
            (pattern!(r"-w-(\d)\b"), "cwday", None),
            (pattern!(r"--(\d{2})?-(\d{2})\b"), "mon mday", None),
            (pattern!(r"--(\d{2})(\d{2})?\b"), "mon mday", None),
            (pattern!(r"\b(\d{2}|\d{4})-(\d{3})\b"), "year yday", Some(pattern!(r"[,.](?:\d{2}|\d{4})-\d{3}\b"))),
            (pattern!(r"\B-(\d{3})\b"), "yday", Some(pattern!(r"\d-\d{3}\b"))),
            (pattern!(r"'(\d+)\b"), "year", None),
            (pattern!(r"\b(MONTH)\S*"), "mon", None),
            (pattern!(r"((?<!\d)\d+)(?:st|nd|rd|th)\b"), "mday", None),
        ];
        notations.into_iter().find_map(|(notation, names, lookalike)| {
            lookalike.and_then(|lookalike| lookalike.find(&self.text)).is_none().then_some(())?;
            notation.take(&mut self.text).map(|found| found.read_into(&mut self.fields, names))
        })
    }

    /// Decides which number is which: only a year has an apostrophe or more than two characters,
    /// and only a day has a suffix.
    fn assign<'a>(
        &mut self,
        mut year: Option<&'a str>,
        mut month: Option<&'a str>,
        mut day: Option<&'a str>,
    ) -> Option<()> {
        let is_year = |text: Option<&str>| text.is_some_and(|text| text.len() > 2 || text.starts_with('\''));
        if year.is_some() && day.is_none() {
            (year, month, day) = (None, year, month);
        }
        if year.is_none() && is_year(day) {
            year = day.take();
        }
        if let Some(text) = year.filter(|text| text.ends_with(char::is_alphabetic)) {
            (year, day) = (day, Some(first_number(text)));
        }
        if is_year(month) {
            (year, month, day) = (month, day, year);
        }
        if is_year(day) {
            (year, day) = (day, year);
        }
        self.short_year &= year.map(first_number).is_none_or(|year| year.len() <= 2 && !year.starts_with(['-', '+']));
        self.fields.read("year", year);
        for (name, text) in [("mon", month), ("mday", day)] {
            self.fields.read(name, text.map(|text| text.trim_start_matches(['\'', '-', '+'])));
        }
        Some(())
    }

    /// A number left over is the day that goes with an hour, or the hour that goes with a day.
    fn lone_number(&mut self) -> Option<()> {
        let number: i32 = pattern!(r"\A\s*(\d{1,2})\s*\z").find(&self.text)?.group(1)?.parse().ok()?;
        match (self.fields.has("hour"), self.fields.has("mday"), number) {
            (true, false, 1..=31) => self.fields.set("mday", number),
            (false, true, 0..=24) => self.fields.set("hour", number),
            _ => {}
        }
        Some(())
    }

    fn finish(mut self) -> Fields {
        for name in ["cwyear", "year"] {
            if self.before_christ {
                self.fields.update(name, |year| 1 - year);
            }
            if self.short_year {
                self.fields.add_century(name, 69);
            }
        }
        if let (Some(Field::Text(zone)), false) = (self.fields.get("zone"), self.fields.has("offset")) {
            self.fields.put("offset", zones::offset_of(&String::from_utf8_lossy(zone)));
        }
        self.fields
    }
}
