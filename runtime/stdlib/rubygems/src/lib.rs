//! What suites use of RubyGems and Bundler, and the coverage tools that their helpers start.
//!
//! Gems are found when the suite is converted, and their folders are on the load path from the
//! start. So activating one only checks that it is there.
#![forbid(unsafe_code)]

mod bundler;
mod coverage;
mod deprecate;
mod gem;
mod installed;
mod present;
mod specification;
mod version;

pub use bundler::add_to_bundle;
pub use present::add_gem;
use tu2rs_object::*;

pub const LIBRARIES: &[Library] = &[
    Library::new("bundler", bundler::load),
    Library::new("bundler/setup", || program::require("bundler")),
    Library::new("rubygems", gem::load),
    Library::new("rubygems/dependency", load_rubygems),
    Library::new("rubygems/deprecate", load_rubygems),
    Library::new("rubygems/exceptions", load_rubygems),
    Library::new("rubygems/platform", load_rubygems),
    Library::new("rubygems/requirement", load_rubygems),
    Library::new("rubygems/specification", load_rubygems),
    Library::new("rubygems/version", load_rubygems),
    Library::new("ubygems", load_rubygems),
    Library::new("codacy-coverage", || coverage::load(&["Codacy"])),
    Library::new("codeclimate-test-reporter", || coverage::load(&["CodeClimate", "SimpleCov"])),
    Library::new("codecov", || coverage::load(&["Codecov", "SimpleCov"])),
    Library::new("cover_me", || coverage::load(&["CoverMe"])),
    Library::new("coveralls", || coverage::load(&["Coveralls", "SimpleCov"])),
    Library::new("scrutinizer/ocular", || coverage::load(&["Scrutinizer", "SimpleCov"])),
    Library::new("simplecov", load_simplecov),
    Library::new("simplecov-cobertura", load_simplecov),
    Library::new("simplecov-console", load_simplecov),
    Library::new("simplecov-gem-adapter", load_simplecov),
    Library::new("simplecov-html", load_simplecov),
    Library::new("simplecov-json", load_simplecov),
    Library::new("simplecov-lcov", load_simplecov),
    Library::new("simplecov-rcov", load_simplecov),
    Library::new("simplecov-rcov-text", load_simplecov),
    Library::new("simplecov_json_formatter", load_simplecov),
];

/// From Ruby 1.9 on RubyGems is loaded from the start; here it loads on first use.
pub fn define() {
    classes::object().autoload("Gem", "rubygems").autoload("RbConfig", "rbconfig");
    classes::kernel().defn("gem", 1.., |_, args| present::activate(args)).private("gem");
}

fn load_rubygems() -> Result<()> {
    program::require("rubygems")
}

fn load_simplecov() -> Result<()> {
    coverage::load(&["SimpleCov"])
}

/// Makes a gap of any method of `class`'s instances that it lacks. The real class has many more.
fn lacks_the_rest(class: Class) {
    class.defn("method_missing", 1.., |this, args| match args[0].to_name()? {
        // An implicit conversion, such as `flatten`'s, only asks.
        name if matches!(name.name(), "to_ary" | "to_str" | "to_hash" | "to_a" | "to_io") => call_super(args),
        name => Err(unsupported(match this.as_class() {
            Some(class) => format!("the method {class}.{name}"),
            None => format!("the method {}#{name}", this.class()),
        })),
    });
}

/// The same for a module's own methods and constants.
fn module_lacks_the_rest(module: Class) {
    lacks_the_rest(module.metaclass());
    module.metaclass().def1("const_missing", |this, name| {
        Err(unsupported(format!("the constant {}::{}", this.to_s()?.text(), name.to_name()?)))
    });
}
