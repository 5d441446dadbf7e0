//! What one file loads, what it defines and what it evaluates.

mod survey;

pub use self::survey::required_in;
use std::collections::HashSet;

pub(super) use self::survey::full_name;
pub use super::name::Name;

#[derive(Default)]
pub struct Facts {
    pub requests: Vec<Request>,
    /// What the code in its strings requires. `eval` or a child Ruby may run that.
    pub quoted_requires: Vec<QuotedRequire>,
    /// Whether a string names `ruby` or a folder of scripts, as a command line that starts Ruby would.
    pub names_ruby_program: bool,
    pub load_path: Vec<Name>,
    /// Constants and globals, which names in other files may be built from.
    pub definitions: Vec<(&'static str, Name)>,
    /// Short string literals, kept where a name is unknown: one of them may be that name.
    pub literals: Vec<String>,
    pub classes: Vec<Class>,
    pub methods: Vec<&'static str>,
    /// The method and line of each call that evaluates a string or captures a binding.
    pub evaluations: Vec<(&'static str, u32)>,
    pub mentions: Vec<Mention>,
    /// The names of all calls, and all symbols and short strings.
    pub words: HashSet<String>,
    /// The names that it tests for, as with `defined?`.
    pub probed: Vec<&'static str>,
    pub gems: Vec<GemCall>,
    pub bundles: Vec<BundleCall>,
    /// Symbols and strings that spell a name that the runtime lacks. The file may define it with one.
    pub spelled: Vec<&'static str>,
}

/// A constant, a method called without a receiver, a call such as `Ractor.new`, or as `#crypt`, a
/// call on any other receiver of a method that the runtime lacks.
#[derive(Clone, Copy)]
pub struct Mention {
    pub name: &'static str,
    pub line: u32,
    pub likelihood: Likelihood,
}

pub struct QuotedRequire {
    pub name: String,
    pub line: u32,
    pub is_rescued: bool,
}

/// `gem "name"`
pub struct GemCall {
    pub name: String,
    pub line: u32,
    pub likelihood: Likelihood,
    pub optional: bool,
}

/// `Bundler.require`
pub struct BundleCall {
    /// `None` if they are computed.
    pub groups: Option<Vec<String>>,
    pub line: u32,
}

/// A `require`, `require_relative`, `load` or `autoload`.
pub struct Request {
    pub method: Method,
    pub name: Name,
    pub line: u32,
    pub likelihood: Likelihood,
    /// Whether a `rescue` around it would take a `LoadError`.
    pub optional: bool,
    /// Whether that `rescue` supplies other code, and does not just go without.
    pub has_fallback: bool,
    /// The method that it is in.
    pub within: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Require,
    RequireRelative,
    Load,
}

/// How sure it is that something is loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likelihood {
    /// One of the files that an unknown name could mean.
    Guessed,
    /// Under a condition.
    Possible,
    /// When a method or block runs, or a constant is first used.
    Likely,
    Certain,
}

pub struct Class {
    pub name: String,
    pub superclass: Option<String>,
    pub line: u32,
    /// Those written out in its body. Running it may define more.
    pub tests: usize,
}

impl Facts {
    /// The classes, methods and constants that it defines, by their last names.
    pub fn defined_names(&self) -> impl Iterator<Item = &str> {
        let classes = self.classes.iter().filter_map(|class| class.name.rsplit("::").next());
        classes.chain(self.methods.iter().copied()).chain(self.definitions.iter().map(|(name, _)| *name))
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.mentions.iter().any(|mention| mention.name == name)
    }
}
