//! Regexp and MatchData.

mod class;
mod compiled;
mod dialect;
mod escapes;
mod groups;
mod match_data;
mod matching;
pub mod program;
mod quick;
pub mod source;
mod union;

pub use compiled::{Chooser, FIXED_ENCODING, Matcher, NO_ENCODING, Regexp, choose_encodings_with};
pub(crate) use matching::group_named;
pub use matching::{Match, Matches, Pattern, to_regexp};

pub(crate) fn define() {
    class::define();
    match_data::define();
}
