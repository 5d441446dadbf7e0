//! Whose code a method is: the tests', that of the library under test, or neither.

use super::Installed;
use std::path::Path;
use tu2rs_object::{Class, Method, Value};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Author {
    Tests,
    Library,
    /// Ruby itself, a test framework or another gem.
    Others,
}

const TEST_CLASSES: [&str; 3] = ["Test::Unit::TestCase", "Minitest::Test", "MiniTest::Unit::TestCase"];

pub(super) fn is_test_class(class: Class) -> bool {
    class.lineage().any(|class| class.name().is_some_and(|name| TEST_CLASSES.contains(&name)))
}

/// The class or module that a method is listed under, also if it is a class method.
pub(super) fn home(holder: Class) -> Class {
    holder.attached().and_then(Value::as_class).unwrap_or(holder)
}

impl Installed {
    pub(super) fn shown<'a>(&self, file: &'a str) -> &'a str {
        let inside = Path::new(file).strip_prefix(&self.root).ok().and_then(Path::to_str);
        inside.unwrap_or(file).trim_start_matches("./")
    }

    pub(super) fn author_of_file(&self, file: &'static str) -> Author {
        *self.authors.borrow_mut().entry(file).or_insert_with(|| {
            let file = self.shown(file);
            let (folders, name) = file.rsplit_once('/').unwrap_or(("", file));
            let is_under = |names: &[&str]| folders.split('/').any(|folder| names.contains(&folder));
            let is_named_as_test = ["test_", "tc_", "ts_"].iter().any(|start| name.starts_with(start))
                || ["_test.rb", "_tests.rb", "_spec.rb", ".rs"].iter().any(|end| name.ends_with(end));
            if file.starts_with(['/', '(', '<']) || is_under(&["..", "vendor"]) {
                Author::Others
            } else if !file.starts_with("lib/") && (is_under(&["test", "tests", "spec", "t"]) || is_named_as_test) {
                Author::Tests
            } else {
                Author::Library
            }
        })
    }

    /// A class that has a port is the library's, even if it shares a file with its tests.
    pub(super) fn author_of(&self, method: &Method) -> Author {
        let Some((file, _)) = self.place_of(method.owner, method) else { return Author::Others };
        let class = home(method.defined_in);
        match self.author_of_file(file) {
            Author::Library if is_test_class(class) => Author::Tests,
            Author::Tests if self.is_ported_itself(class) => Author::Library,
            author => author,
        }
    }

    pub(super) fn is_ported_itself(&self, class: Class) -> bool {
        class.name().is_some_and(|name| self.ported_classes.contains(name))
    }
}
