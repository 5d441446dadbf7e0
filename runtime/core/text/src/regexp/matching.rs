//! Searching a String for a pattern, and what a search finds.

use super::compiled::{LONG_TEXT, Matcher, Regexp};
use super::program::{GroupName, Groups};
use super::source;
use crate::string::Characters;
use crate::text::Text;
use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;
use tu2rs_object::overlay::taint;
use tu2rs_object::{
    Global, NIL, RString, Result, Value, classes, index_error, set_last_match, type_error, unsupported,
};

/// What `sub`, `scan`, `split` and their like look for.
#[derive(Clone, Copy)]
pub enum Pattern {
    Regexp(Value),
    Literal(RString),
}

/// What a MatchData object holds.
pub struct Match {
    pub pattern: Pattern,
    /// A frozen copy of the text that was searched.
    pub subject: RString,
    pub groups: Groups,
    regexp: Option<Rc<Regexp>>,
}

/// A frozen string with the same text. A lexer matches one string over and over, so the last copy
/// serves again while it is still equal. A long copy shares its bytes, which saves comparing them.
fn freeze_copy(string: RString) -> RString {
    static LAST: Global<Cell<Option<RString>>> = Global::new(Cell::default);
    if string.value().is_frozen() {
        return string;
    }
    let is_same = |last: &RString| {
        let (old, new) = (last.bytes(), string.bytes());
        last.encoding() == string.encoding() && (std::ptr::eq(&*old, &*new) || (new.len() < LONG_TEXT && *old == *new))
    };
    let copy = LAST
        .get()
        .filter(|last| is_same(last) && taint::is_alike(last.value(), string.value()))
        .unwrap_or_else(|| string.copy());
    copy.value().freeze();
    LAST.set(Some(copy));
    copy
}

/// The Regexp that `String#match` makes of its argument.
pub fn to_regexp(value: Value) -> Result {
    match Pattern::of(value)? {
        Pattern::Regexp(regexp) => Ok(regexp),
        Pattern::Literal(source) => Regexp::object(source, 0),
    }
}

impl Pattern {
    #[inline]
    pub fn of_regexp(value: Value) -> Option<Pattern> {
        (value.is_plain() && value.is_a(classes::regexp())).then_some(Pattern::Regexp(value))
    }

    /// A Regexp, or anything that converts to a String.
    pub fn of(value: Value) -> Result<Pattern> {
        match Pattern::of_regexp(value) {
            Some(pattern) => Ok(pattern),
            None => value
                .try_to_str()?
                .map(Pattern::Literal)
                .ok_or_else(|| type_error(format!("wrong argument type {} (expected Regexp)", value.description()))),
        }
    }

    /// The pattern as a Regexp object.
    pub fn regexp(self) -> Result {
        match self {
            Pattern::Regexp(regexp) => Ok(regexp),
            Pattern::Literal(text) => {
                let quoted = source::quote(text.view().text());
                Regexp::object(RString::from_bytes(quoted, text.encoding()), 0)
            }
        }
    }

    /// The first match from offset `from` on. Like the two below, it sets `$~`.
    pub fn search(self, subject: RString, from: usize) -> Result<Option<Rc<Match>>> {
        Ok(Match::remember(Matches::new(self, subject)?.find(from, false)?.map(Rc::new)))
    }

    /// The match that starts at this offset.
    pub fn match_at(self, subject: RString, offset: usize) -> Result<Option<Rc<Match>>> {
        Ok(Match::remember(Matches::new(self, subject)?.find(offset, true)?.map(Rc::new)))
    }

    /// The last match that starts at or before offset `from`.
    pub fn search_backward(self, subject: RString, mut from: usize) -> Result<Option<Rc<Match>>> {
        // Oniguruma's own backward search does not let a match reach past `from`.
        let mut matches = Matches::new(self, subject)?;
        if matches.engine.as_ref().is_some_and(|(regexp, _)| regexp.has_start_anchor()) {
            return Err(unsupported("\\G in a backward search"));
        }
        loop {
            let found = matches.find(from, true)?;
            if found.is_some() || from == 0 {
                return Ok(Match::remember(found.map(Rc::new)));
            }
            from = matches.with_text(|text| text.char_start(from - 1));
        }
    }
}

/// The successive matches of a pattern. From the first on they are in a frozen copy of the
/// subject, so Ruby code may run between them.
pub struct Matches {
    pattern: Pattern,
    subject: RString,
    engine: Option<(Rc<Regexp>, Matcher)>,
    next: usize,
}

impl Matches {
    #[inline]
    pub fn new(pattern: Pattern, subject: RString) -> Result<Matches> {
        let engine = match pattern {
            Pattern::Regexp(regexp) => {
                let regexp = Regexp::of(regexp)?;
                let matcher = regexp.matcher(subject)?;
                Some((regexp, matcher))
            }
            // Ruby makes a regexp of broken text, which fails.
            Pattern::Literal(needle) if !needle.is_valid() => pattern.regexp().map(|_| None)?,
            Pattern::Literal(needle) => subject.common_encoding(needle).map(|_| None)?,
        };
        Ok(Matches { pattern, subject, engine, next: 0 })
    }

    fn with_text<T>(&self, read: impl FnOnce(Text) -> T) -> T {
        match &self.engine {
            Some((_, matcher)) => read(matcher.text(&self.subject.bytes())),
            None => read(self.subject.view().text()),
        }
    }

    fn find(&mut self, from: usize, anchored: bool) -> Result<Option<Match>> {
        let groups = match (&self.engine, self.pattern) {
            (Some((_, matcher)), _) => matcher.search(&self.subject.bytes(), from, anchored)?,
            (None, Pattern::Literal(needle)) => {
                let start = self.with_text(|text| text.find(&needle.bytes(), from));
                start
                    .filter(|&start| !anchored || start == from)
                    .map(|start| Groups::whole(start..start + needle.len()))
            }
            _ => None,
        };
        Ok(groups.map(|groups| {
            self.subject = freeze_copy(self.subject);
            let regexp = self.engine.as_ref().map(|(regexp, _)| regexp.clone());
            Match { pattern: self.pattern, subject: self.subject, groups, regexp }
        }))
    }

    pub fn next_match(&mut self) -> Result<Option<Match>> {
        let found = self.find(self.next, false)?;
        if let Some(whole) = found.as_ref().map(Match::whole) {
            self.next = match &self.engine {
                _ if !whole.is_empty() => whole.end,
                Some((_, matcher)) => matcher.next_offset(&self.subject.bytes(), whole.end),
                None => self.subject.view().text().next_offset(whole.end),
            };
        }
        Ok(found)
    }
}

/// The number of the last group of this name that took part in the match, or else of its last.
pub(crate) fn group_named(names: &[GroupName], groups: &Groups, name: &[u8]) -> Result<usize> {
    let numbers = names.iter().find(|(known, _)| known == name).map_or(&[][..], |(_, numbers)| numbers);
    let number = numbers.iter().rfind(|&&number| groups[number].is_some()).or(numbers.last());
    number
        .copied()
        .ok_or_else(|| index_error(format!("undefined group name reference: {}", String::from_utf8_lossy(name))))
}

impl Match {
    /// Makes this `$~`, and gives it back.
    pub fn remember(found: Option<Rc<Match>>) -> Option<Rc<Match>> {
        let object = |found: &Rc<Match>| found.mark(Value::with_shared_data(classes::match_data(), found.clone()));
        set_last_match(found.as_ref().map_or(NIL, object));
        found
    }

    /// Gives the taint of the subject and the pattern to what is made of the match.
    #[inline]
    fn mark(&self, made: Value) -> Value {
        if taint::is_tracked() {
            taint::pass(self.subject.value(), made);
            match self.pattern {
                Pattern::Regexp(regexp) => taint::pass(regexp, made),
                Pattern::Literal(text) => taint::pass(text.value(), made),
            }
        }
        made
    }

    #[inline]
    pub fn group(&self, number: usize) -> Option<Range<usize>> {
        self.groups.get(number)?.clone()
    }

    #[inline]
    pub fn whole(&self) -> Range<usize> {
        self.group(0).unwrap_or_default()
    }

    /// The index of the character at which the match starts.
    pub fn index(&self) -> usize {
        self.subject.view().text().index_of(self.whole().start)
    }

    /// A group's text, or nil.
    pub fn text(&self, number: usize) -> Value {
        self.group(number).map_or(NIL, |range| self.mark(self.subject.part(range).value()))
    }

    /// The texts of the groups from `first` on.
    pub fn texts(&self, first: usize) -> Vec<Value> {
        (first..self.groups.len()).map(|number| self.text(number)).collect()
    }

    pub fn names(&self) -> &[GroupName] {
        self.regexp.as_ref().map_or(&[], |regexp| &regexp.names)
    }

    pub fn number_named(&self, name: &[u8]) -> Result<usize> {
        group_named(self.names(), &self.groups, name)
    }

    /// Reads a group's name or number.
    pub fn number_of(&self, group: Value) -> Result<i64> {
        match (group.as_symbol(), group.as_string()) {
            (Some(name), _) => Ok(self.number_named(name.bytes())? as i64),
            (_, Some(name)) => Ok(self.number_named(&name.to_vec())? as i64),
            _ => group.to_i64(),
        }
    }

    /// Where the group of this name or number lies. Negative numbers count back to group 1.
    pub fn locate(&self, group: Value) -> Result<Option<Range<usize>>> {
        Ok(match self.number_of(group)? {
            number @ 0.. => self.group(number as usize),
            number => usize::try_from(number + self.groups.len() as i64)
                .ok()
                .filter(|&number| number > 0)
                .and_then(|number| self.group(number)),
        })
    }
}
