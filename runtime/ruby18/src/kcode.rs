//! `$KCODE`: the one encoding that regexps, `inspect` and a few more methods read bytes in.

use std::cell::{Cell, RefCell};
use tu2rs_object::*;

/// The discriminant is what `Regexp#options` shows in its upper bits.
#[derive(Clone, Copy, PartialEq, Default)]
pub enum Kcode {
    #[default]
    None = 1,
    Euc,
    ShiftJis,
    Utf8,
}

static CURRENT: Global<Cell<Kcode>> = Global::new(Cell::default);

/// Each file that has set it, with what it was before.
static SETTERS: Global<RefCell<Vec<(&'static str, Kcode)>>> = Global::new(RefCell::default);

pub fn define() {
    hook_global("$KCODE", Some(|| ok(Kcode::current().name().to_uppercase())), Some(assign));
    alias_global("$-K", "$KCODE");
}

fn assign(_: Symbol, name: Value) -> Result {
    let before =
        CURRENT.replace(name.to_str()?.bytes().first().copied().and_then(Kcode::of_letter).unwrap_or_default());
    let file = caller::site().file;
    if SETTERS.borrow().iter().all(|setter| setter.0 != file) {
        SETTERS.borrow_mut().push((file, before));
    }
    Ok(name)
}

/// Only for a file that has set it is there a record of what it was.
pub fn has_changed_since_reading(file: &str) -> bool {
    Kcode::current() != Kcode::None && SETTERS.borrow().iter().any(|it| it.1 != Kcode::current() && it.0 == file)
}

impl Kcode {
    pub const ALL: [Self; 4] = [Self::None, Self::Euc, Self::ShiftJis, Self::Utf8];

    pub fn current() -> Self {
        CURRENT.get()
    }

    pub fn of_letter(letter: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|code| code.letter() == letter.to_ascii_lowercase())
    }

    pub fn name(self) -> &'static str {
        ["none", "euc", "sjis", "utf8"][self as usize - 1]
    }

    pub fn letter(self) -> u8 {
        self.name().as_bytes()[0]
    }

    pub fn encoding(self) -> Encoding {
        match self {
            Self::None => Encoding::BINARY,
            Self::Utf8 => Encoding::UTF_8,
            Self::Euc => Encoding::find("EUC-JP").unwrap_or(Encoding::BINARY),
            Self::ShiftJis => Encoding::find("Windows-31J").unwrap_or(Encoding::BINARY),
        }
    }

    /// The length of a character, which 1.8 tells from its first byte alone.
    pub fn width(self, first: u8) -> usize {
        match (self, first) {
            (Self::Utf8, 0xC0..=0xFD) => first.leading_ones() as usize,
            (Self::Euc, 0x8F) => 3,
            (Self::Euc, 0x8E | 0xA1..=0xFE) | (Self::ShiftJis, 0x81..=0x9F | 0xE0..=0xFC) => 2,
            _ => 1,
        }
    }

    /// The last may be cut short.
    pub fn characters(self, mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
        std::iter::from_fn(move || bytes.split_off(..self.width(*bytes.first()?).min(bytes.len())))
    }
}
