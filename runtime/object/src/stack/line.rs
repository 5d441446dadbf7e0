//! Where running code is in its file: at a Ruby line, or at a call site in converted Rust.
//!
//! Converted code holds no line numbers. Each of its calls notes its Rust place, which costs one
//! store, and the Ruby line is looked up only when something asks for it.

use super::frame::current;
use crate::heap::Local;
use std::cell::Cell;
use std::panic::Location;

pub type RustPlace = &'static Location<'static>;

/// What a call site in converted code was made from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub line: u32,
    /// The names of the parameters of the method or block that is written there, as a signature.
    pub parameters: Option<&'static str>,
}

type Trace = fn(RustPlace) -> Option<Origin>;

static TRACE: Local<Cell<Trace>> = Local::new(Cell::new(|_| None));

/// Says how to get from a Rust place to its Ruby. Code that the user has added has none.
pub fn trace_origins_with(trace: Trace) {
    TRACE.set(trace);
}

/// A number with the lowest bit set, or the address of a [`RustPlace`]. Every frame has one.
#[derive(Clone, Copy)]
pub struct Line(u64);

impl Line {
    #[inline(always)]
    pub const fn numbered(number: u32) -> Self {
        Self((number as u64) << 1 | 1)
    }

    #[inline(always)]
    pub fn of_rust(place: RustPlace) -> Self {
        Self(std::ptr::from_ref(place).expose_provenance() as u64)
    }

    pub fn rust_place(self) -> Option<RustPlace> {
        // SAFETY: only `of_rust` makes an even word, from a reference that lives for ever.
        (self.0 & 1 == 0).then(|| unsafe { &*std::ptr::with_exposed_provenance(self.0 as usize) })
    }

    /// The file and line to show, for code of the Ruby file `file`.
    pub fn within(self, file: &'static str) -> (&'static str, u32) {
        match self.rust_place() {
            Some(place) => TRACE.get()(place).map_or((place.file(), place.line()), |origin| (file, origin.line)),
            None => (file, (self.0 >> 1) as u32),
        }
    }

    pub fn number(self) -> u32 {
        self.within("").1
    }

    /// The names of `count` parameters that are written here, which converted code does not repeat.
    pub fn parameter_names(self, count: usize) -> Option<&'static str> {
        let names = TRACE.get()(self.rust_place().filter(|_| count > 0)?)?.parameters?;
        (names.split(',').count() == count).then_some(names)
    }
}

impl Default for Line {
    #[inline(always)]
    fn default() -> Self {
        Self::numbered(0)
    }
}

/// Records the Ruby line that the following calls are on.
#[inline(always)]
pub fn line(number: u32) {
    current().line.set(Line::numbered(number));
}

/// Records the place in converted code that the following call is at.
#[inline(always)]
pub fn note_place(place: RustPlace) {
    current().line.set(Line::of_rust(place));
}
