//! Reads a pattern into a tree. `None` means only that the pattern is not for this engine, so whatever is wrong,
//! rare or read differently by different engines is refused.

use super::set::Set;
use crate::regexp::program::{EXTENDED, GroupName, IGNORECASE, MULTILINE};

const DEEPEST: usize = 40;
const MOST_REPEATS: usize = 1000;
pub const UNBOUNDED: usize = usize::MAX;

pub enum Node {
    One(Set),
    /// The bytes of a character beyond ASCII.
    Wide(Vec<u8>),
    Anchor(Anchor),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Capture(usize, Box<Node>),
    Repeat {
        body: Box<Node>,
        least: usize,
        most: usize,
        is_lazy: bool,
    },
    /// It is matched once, and never backtracked into. It has no captures.
    Closed(Closure, Box<Node>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Closure {
    Atomic,
    Ahead,
    NotAhead,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    TextStart,
    SearchStart,
    LineStart,
    LineEnd,
    TextEnd,
    BeforeLastNewline,
    /// `\b`, or with `false` `\B`.
    Boundary(bool),
    /// Whether the character before is in the set.
    After(Set, bool),
}

impl Node {
    pub fn may_be_empty(&self) -> bool {
        match self {
            Node::One(_) | Node::Wide(_) => false,
            Node::Anchor(_) | Node::Closed(Closure::Ahead | Closure::NotAhead, _) => true,
            Node::Sequence(items) => items.iter().all(Node::may_be_empty),
            Node::Choice(items) => items.iter().any(Node::may_be_empty),
            Node::Capture(_, body) | Node::Closed(_, body) => body.may_be_empty(),
            Node::Repeat { body, least, .. } => *least == 0 || body.may_be_empty(),
        }
    }
}

pub struct Tree {
    pub root: Node,
    pub captures: usize,
    pub names: Vec<GroupName>,
}

struct Reader<'a> {
    rest: &'a [u8],
    options: u8,
    is_utf8: bool,
    depth: usize,
    captures: usize,
    names: Vec<GroupName>,
    /// Plain parentheses capture only in a pattern that has no names.
    numbers_groups: bool,
}

pub fn read(pattern: &[u8], options: u8, is_utf8: bool) -> Option<Tree> {
    if is_utf8 {
        str::from_utf8(pattern).ok()?;
    }
    let attempt = |numbers_groups| {
        let mut reader =
            Reader { rest: pattern, options, is_utf8, depth: 0, captures: 0, names: Vec::new(), numbers_groups };
        let root = reader.choice().filter(|_| reader.rest.is_empty())?;
        Some(Tree { root, captures: reader.captures, names: reader.names })
    };
    attempt(true).and_then(|tree| if tree.names.is_empty() { Some(tree) } else { attempt(false) })
}

fn joined(mut items: Vec<Node>, join: fn(Vec<Node>) -> Node) -> Option<Node> {
    if items.len() == 1 { items.pop() } else { Some(join(items)) }
}

impl Reader<'_> {
    fn next(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn eat(&mut self, text: &[u8]) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn skip_layout(&mut self) {
        while self.options & EXTENDED != 0 {
            match self.rest {
                [b' ' | b'\t' | b'\n' | b'\r' | b'\x0C', rest @ ..] => self.rest = rest,
                [b'#', ..] => while self.next().is_some_and(|byte| byte != b'\n') {},
                _ => break,
            }
        }
    }

    fn choice(&mut self) -> Option<Node> {
        // Beyond ASCII, letters fold in ways that a set of bytes cannot say.
        if self.depth > DEEPEST || (self.is_utf8 && self.options & IGNORECASE != 0) {
            return None;
        }
        let (mut branches, mut items) = (Vec::new(), Vec::new());
        loop {
            self.skip_layout();
            if let [] | [b'|' | b')', ..] = self.rest {
                branches.push(joined(std::mem::take(&mut items), Node::Sequence)?);
                if !self.eat(b"|") {
                    return joined(branches, Node::Choice);
                }
            } else {
                let (captures, atom) = (self.captures, self.atom()?);
                self.skip_layout();
                items.push(self.repeated(atom, self.captures > captures)?);
            }
        }
    }

    fn repeated(&mut self, body: Node, has_captures: bool) -> Option<Node> {
        let is_counted = matches!(self.rest, [b'{', b'0'..=b'9' | b',', ..]);
        if !is_counted && !matches!(self.rest, [b'*' | b'+' | b'?', ..]) {
            return Some(body);
        }
        let (least, most) = match self.next()? {
            b'*' => (0, UNBOUNDED),
            b'+' => (1, UNBOUNDED),
            b'?' => (0, 1),
            _ => self.counts()?,
        };
        // Each engine has its own rule for ending a loop that consumes nothing.
        if (most > 1 && body.may_be_empty()) || matches!(body, Node::Anchor(_)) {
            return None;
        }
        let is_lazy = least != most && self.eat(b"?");
        let repeat = Node::Repeat { body: Box::new(body), least, most, is_lazy };
        if !is_lazy && !is_counted && self.eat(b"+") {
            return (!has_captures).then(|| Node::Closed(Closure::Atomic, Box::new(repeat)));
        }
        Some(repeat)
    }

    fn number(&mut self) -> Option<usize> {
        let mut number = None;
        while let [digit @ b'0'..=b'9', rest @ ..] = self.rest {
            number = Some((number.unwrap_or(0) * 10 + usize::from(digit - b'0')).min(MOST_REPEATS));
            self.rest = rest;
        }
        number
    }

    fn counts(&mut self) -> Option<(usize, usize)> {
        let least = self.number();
        let most = if self.eat(b",") { self.number() } else { least };
        let is_plain = least.max(most)? < MOST_REPEATS && self.eat(b"}");
        Some((least.unwrap_or(0), most.unwrap_or(UNBOUNDED))).filter(|&(least, most)| is_plain && least.max(1) <= most)
    }

    fn folded(&self, set: Set) -> Set {
        if self.options & IGNORECASE != 0 { set.folded() } else { set }
    }

    fn atom(&mut self) -> Option<Node> {
        let anchor = match self.rest {
            [b'^', ..] => Anchor::LineStart,
            [b'$', ..] => Anchor::LineEnd,
            [b'\\', b'A', ..] => Anchor::TextStart,
            [b'\\', b'G', ..] => Anchor::SearchStart,
            [b'\\', b'z', ..] => Anchor::TextEnd,
            [b'\\', b'Z', ..] => Anchor::BeforeLastNewline,
            [b'\\', letter @ (b'b' | b'B'), ..] if !self.is_utf8 => Anchor::Boundary(*letter == b'b'),
            [b'(', ..] => return self.group(),
            [first @ 0x80..=0xFF, ..] if self.is_utf8 => {
                let bytes = self.rest.split_off(..first.leading_ones() as usize)?;
                return Some(Node::Wide(bytes.to_vec()));
            }
            _ => return self.one().map(Node::One),
        };
        self.eat(b"\\");
        self.next().and(Some(Node::Anchor(anchor)))
    }

    fn one(&mut self) -> Option<Set> {
        match self.rest {
            [b'*' | b'+' | b'?' | b'(' | b')' | b'|' | b'^' | b'$', ..] | [b'{', b'0'..=b'9' | b',', ..] => None,
            [b'[', ..] => self.class(),
            [b'.', ..] => {
                self.next().and(Some(if self.options & MULTILINE != 0 { Set::ALL } else { Set::of(b'\n').inverse() }))
            }
            _ => self.shorthand().or_else(|| self.byte().map(|byte| self.folded(Set::of(byte)))),
        }
    }

    fn shorthand(&mut self) -> Option<Set> {
        let [b'\\', letter, rest @ ..] = self.rest else { return None };
        let set = match letter.to_ascii_lowercase() {
            b'd' => Set::DIGIT,
            b'w' => Set::WORD,
            b's' => Set::SPACE,
            b'h' => Set::HEX,
            _ => return None,
        };
        self.rest = rest;
        Some(if letter.is_ascii_uppercase() { set.inverse() } else { set })
    }

    /// A character that stands for itself.
    fn byte(&mut self) -> Option<u8> {
        let first = self.next()?;
        if first != b'\\' {
            return (first.is_ascii() || !self.is_utf8).then_some(first);
        }
        match self.next()? {
            b'x' => {
                let mut digit = || char::from(self.next()?).to_digit(16);
                Some((digit()? * 16 + digit()?) as u8).filter(u8::is_ascii)
            }
            other if other == b' ' || other.is_ascii_punctuation() => Some(other),
            letter => {
                b"ntrfvae".iter().position(|&known| known == letter).map(|index| b"\n\t\r\x0C\x0B\x07\x1B"[index])
            }
        }
    }

    fn class(&mut self) -> Option<Set> {
        self.next();
        let is_inverted = self.eat(b"^");
        let mut set = if self.rest.starts_with(b"--") || !self.eat(b"-") { Set::NONE } else { Set::of(b'-') };
        loop {
            set = set.or(match self.rest {
                [b']', rest @ ..] if set != Set::NONE => {
                    self.rest = rest;
                    return Some(if is_inverted { self.folded(set).inverse() } else { self.folded(set) });
                }
                [b'[', b':', ..] if !self.is_utf8 => self.posix_bracket()?,
                [b'-', b']', ..] => Set::of(self.next()?),
                [b'[' | b']' | b'-' | b':', ..] if set == Set::NONE => return None,
                [b'[' | b'-', ..] | [b'&', b'&', ..] => return None,
                _ => self.shorthand().or_else(|| self.range())?,
            });
        }
    }

    fn range(&mut self) -> Option<Set> {
        let first = self.byte()?;
        if self.rest.starts_with(b"-]") || !self.eat(b"-") {
            return Some(Set::of(first));
        }
        let is_plain = !matches!(self.rest, [b'[' | b'-' | b'&', ..]);
        self.byte().filter(|&last| is_plain && first <= last).map(|last| Set::range(first, last))
    }

    fn posix_bracket(&mut self) -> Option<Set> {
        const BRACKETS: [(&[u8], Set); 7] = [
            (b"[:alpha:]", Set::LETTER),
            (b"[:digit:]", Set::DIGIT),
            (b"[:alnum:]", Set::LETTER.or(Set::DIGIT)),
            (b"[:upper:]", Set::range(b'A', b'Z')),
            (b"[:lower:]", Set::range(b'a', b'z')),
            (b"[:space:]", Set::SPACE),
            (b"[:xdigit:]", Set::HEX),
        ];
        BRACKETS.iter().find(|(name, _)| self.eat(name)).map(|(_, set)| *set)
    }

    fn group(&mut self) -> Option<Node> {
        const CLOSURES: [(&[u8], Closure); 3] =
            [(b"(?>", Closure::Atomic), (b"(?=", Closure::Ahead), (b"(?!", Closure::NotAhead)];
        if let Some(&(_, closure)) = CLOSURES.iter().find(|(opening, _)| self.eat(opening)) {
            let (captures, body) = (self.captures, self.inside(self.options)?);
            return (self.captures == captures).then(|| Node::Closed(closure, Box::new(body)));
        }
        if let [b'(', b'?', b'<', sign @ (b'=' | b'!'), rest @ ..] = self.rest {
            self.rest = rest;
            let Node::One(set) = self.inside(self.options)? else { return None };
            return Some(Node::Anchor(Anchor::After(set, *sign == b'=')));
        }
        if self.eat(b"(?<") {
            self.name()?;
        } else if self.eat(b"(?") {
            let options = self.group_options()?;
            return self.inside(options);
        } else if self.eat(b"(") && !self.numbers_groups {
            return self.inside(self.options);
        }
        self.captures += 1;
        Some(Node::Capture(self.captures, Box::new(self.inside(self.options)?)))
    }

    fn name(&mut self) -> Option<()> {
        let name = self.rest.split_off(..self.rest.iter().position(|&byte| !Set::WORD.has(byte))?)?;
        match self.names.iter_mut().find(|(known, _)| known == name) {
            Some((_, numbers)) => numbers.push(self.captures + 1),
            None => self.names.push((name.to_vec(), vec![self.captures + 1])),
        }
        (!name.first()?.is_ascii_digit() && self.eat(b">")).then_some(())
    }

    fn group_options(&mut self) -> Option<u8> {
        let (mut options, mut is_on) = (self.options, true);
        loop {
            let option = match self.next()? {
                b':' => return Some(options),
                b'-' if std::mem::take(&mut is_on) => 0,
                b'i' => IGNORECASE,
                b'm' => MULTILINE,
                b'x' => EXTENDED,
                _ => return None,
            };
            options = if is_on { options | option } else { options & !option };
        }
    }

    /// The rest of a group, with its closing parenthesis.
    fn inside(&mut self, options: u8) -> Option<Node> {
        let outer = std::mem::replace(&mut self.options, options);
        self.depth += 1;
        let body = self.choice()?;
        (self.options, self.depth) = (outer, self.depth - 1);
        self.eat(b")").then_some(body)
    }
}
