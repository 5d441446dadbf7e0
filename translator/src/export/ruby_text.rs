//! The names and comments of the Ruby tests, where their files are still there.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

use regex_lite::Regex;

use super::recording::Place;

pub struct RubyText {
    root: PathBuf,
    files: RefCell<HashMap<String, Rc<[String]>>>,
    assignment: Regex,
    trailing_comment: Regex,
}

/// Text that can only ever be a comment. rustc refuses a change of direction even there.
pub fn harmless(text: &str) -> String {
    let is_unsafe = |it: char| it.is_control() || matches!(it, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(is_unsafe, " ").trim().to_owned()
}

impl RubyText {
    pub fn new(root: PathBuf) -> Self {
        let [assignment, trailing_comment] = [r"^\s*@*([A-Za-z_]\w*)\s*=[^=~>]", r#"\s#\s([^"'{}/]*)$"#]
            .map(|pattern| Regex::new(pattern).expect("the pattern is valid"));
        Self { root, files: RefCell::default(), assignment, trailing_comment }
    }

    /// The lines up to and including this one. Empty if the file has no such line.
    fn up_to<T>(&self, (file, line): &Place, user: impl FnOnce(&[String]) -> T) -> T {
        let read = || {
            String::from_utf8_lossy(&std::fs::read(self.root.join(file)).unwrap_or_default())
                .lines()
                .map(str::to_owned)
                .collect()
        };
        let lines = self.files.borrow_mut().entry(file.clone()).or_insert_with(read).clone();
        user(lines.get(..*line).unwrap_or_default())
    }

    pub fn assigned_local(&self, place: &Place) -> Option<String> {
        self.up_to(place, |lines| Some(self.assignment.captures(lines.last()?)?[1].to_owned()))
    }

    /// The comment above the line and the one at its end, and whether an empty line comes before them.
    pub fn comments(&self, place: &Place) -> (Vec<String>, bool) {
        self.up_to(place, |lines| {
            let Some((line, above)) = lines.split_last() else { return Default::default() };
            let is_comment =
                |line: &&String| line.trim_start().starts_with('#') && !line.trim_start().starts_with("#{");
            let (before, comment) = above.split_at(above.len() - above.iter().rev().take_while(is_comment).count());
            let trailing = self.trailing_comment.captures(line).map(|found| harmless(&found[1]));
            let comments =
                comment.iter().map(|line| harmless(line.trim_start().trim_start_matches('#'))).chain(trailing);
            (comments.collect(), before.last().is_some_and(|line| line.trim().is_empty()))
        })
    }
}
