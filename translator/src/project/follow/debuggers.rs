//! Debuggers, which a helper requires for the day that somebody wants to stop a test.
//!
//! They are large, mostly in C, and seldom installed any more, so a stand-in takes their place.

use super::{Edge, Reached, Target};
use crate::project::RubyVersion;

const NAMES: [&str; 5] = ["pry", "byebug", "debugger", "ruby-debug", "ruby-debug19"];
/// A project that names one of these has a use for the real thing.
const CONSTANTS: [&str; 4] = ["Pry", "Byebug", "Debugger", "DEBUGGER__"];
pub const OUTLINE: &str = "public Object pry\npublic Kernel byebug debugger\npublic Binding break\n";

impl Reached<'_> {
    pub(super) fn stand_in_for_debuggers(&self, edges: &mut [Edge]) {
        let is_debugger = |name: &str| {
            NAMES.contains(&name) || name.starts_with("pry-") || (name == "debug" && self.ruby >= RubyVersion::V3_1)
        };
        let is_wanted = || {
            let own = self.files.iter().filter(|file| file.library.is_none());
            own.map(|file| &file.facts).any(|facts| CONSTANTS.iter().any(|name| facts.mentions(name)))
        };
        for edge in edges.iter_mut().filter(|edge| is_debugger(&edge.name) && self.is_from_project(edge)) {
            let stays = match &edge.target {
                Target::File(path) => self.resolver.library_of(path).is_none(),
                Target::Missing => edge.optional,
                _ => false,
            };
            if !stays && !is_wanted() {
                edge.target = Target::Debugger;
            }
        }
    }
}
