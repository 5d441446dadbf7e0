//! Rewrites a pattern from Ruby's engine, Onigmo, for its relative Oniguruma.
//!
//! In Ruby `\w`, `\d` and `\s` are ASCII while `\b` and `[[:alpha:]]` are Unicode, and `(?a)` and
//! `(?u)` change that. Oniguruma has neither the split nor those options, and gives a meaning to
//! some escapes, such as `\y`, that are plain letters in Ruby.

use super::program::{EXTENDED, IGNORECASE};
use crate::charset::Charset;
use tu2rs_object::version::{Era, V1_9, V2_4, since};

/// In Unicode text, `[[:punct:]]` leaves out `$`, `+`, `<` and their like.
const SIGNS_ARE_NOT_PUNCTUATION: Era = since(V1_9).before(V2_4);

/// Whether the pattern means the same for ASCII text whatever that is encoded in.
pub(super) fn treats_ascii_alike(pattern: &[u8]) -> bool {
    !(tu2rs_object::dialect().has(SIGNS_ARE_NOT_PUNCTUATION) && pattern.windows(7).any(|part| part == b"punct:]"))
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Mixed,
    Ascii,
    Unicode,
}

/// The options in force inside one group.
#[derive(Clone, Copy)]
struct Scope {
    reach: Reach,
    extended: bool,
    ignores_case: bool,
    looks_behind: bool,
    /// The group is a look-around inside a group of ours, which closes with it.
    wrapped: bool,
}

pub struct Rewritten {
    pub pattern: Vec<u8>,
    /// Folding case beyond ASCII would go wrong: `[\W]` holds ſ, which folds to `s`, and a
    /// look-behind of `ss` would have two lengths.
    pub folds_only_ascii: bool,
    /// False if the pattern has something that Oniguruma reads differently and that is not rewritten.
    pub is_faithful: bool,
    pub has_open_look_behind: bool,
}

struct Rewriter<'a> {
    rest: &'a [u8],
    charset: Charset,
    out: Vec<u8>,
    scope: Scope,
    outer_scopes: Vec<Scope>,
    class_depth: usize,
    /// Where the items of the innermost character class begin in `out`.
    class_start: usize,
    folding_is_risky: bool,
    is_faithful: bool,
    has_open_look_behind: bool,
    wraps_anchors: bool,
}

const WORD: &str = "a-zA-Z0-9_";

/// Ruby lets an anchor be repeated, as in `(?:^|,)?`. Oniguruma does only if it is in a group of
/// its own, which `wraps_anchors` gives it.
pub fn rewrite(pattern: &[u8], charset: Charset, options: u8, wraps_anchors: bool) -> Rewritten {
    let (extended, ignores_case) = (options & EXTENDED != 0, options & IGNORECASE != 0);
    let mut rewriter = Rewriter {
        rest: pattern,
        charset,
        out: Vec::with_capacity(pattern.len()),
        scope: Scope { reach: Reach::Mixed, extended, ignores_case, looks_behind: false, wrapped: false },
        outer_scopes: Vec::new(),
        class_depth: 0,
        class_start: 0,
        folding_is_risky: false,
        is_faithful: true,
        has_open_look_behind: false,
        wraps_anchors,
    };
    while !rewriter.rest.is_empty() {
        rewriter.next_item();
    }
    Rewritten {
        pattern: rewriter.out,
        folds_only_ascii: rewriter.folding_is_risky && pattern.is_ascii(),
        is_faithful: rewriter.is_faithful,
        has_open_look_behind: rewriter.has_open_look_behind,
    }
}

/// Whether the text starts with a repetition whose count is not fixed.
fn is_open_repeat(text: &[u8]) -> bool {
    let Some(counts) = text.strip_prefix(b"{") else { return true };
    let length = counts.iter().take_while(|byte| byte.is_ascii_digit() || **byte == b',').count();
    let bounds: Vec<_> = counts[..length].split(|&byte| byte == b',').collect();
    counts.get(length) == Some(&b'}') && matches!(bounds[..], [least, most] if least != most)
}

impl Rewriter<'_> {
    fn copy(&mut self, len: usize) {
        self.out.extend_from_slice(&self.rest[..len]);
        self.rest = &self.rest[len..];
    }

    fn replace(&mut self, len: usize, text: &str) {
        self.out.extend_from_slice(text.as_bytes());
        self.rest = &self.rest[len..];
    }

    /// Copies up to and including `closer`, minding backslashes if `escapes`.
    fn copy_through(&mut self, closer: u8, escapes: bool) {
        while let Some(&byte) = self.rest.first() {
            let escaped = escapes && byte == b'\\' && self.rest.len() > 1;
            self.copy(usize::from(escaped));
            self.copy(self.charset.char_len(self.rest));
            if byte == closer {
                break;
            }
        }
    }

    fn next_item(&mut self) {
        let in_class = self.class_depth > 0;
        let rest = self.rest;
        let wraps = self.wraps_anchors && !in_class;
        match rest {
            [anchor @ (b'^' | b'$'), ..] if wraps => self.replace(1, &format!("(?-i:{})", *anchor as char)),
            [b'\\', anchor, ..] if wraps && b"AzZbBGK".contains(anchor) => {
                self.out.extend(b"(?-i:");
                self.escape(*anchor);
                self.out.push(b')');
            }
            [b'\\', letter @ ..0x80, ..] => self.escape(*letter),
            [b'[', b':', ..] if in_class && self.posix_bracket() => {}
            [b'[', ..] => {
                self.class_depth += 1;
                self.copy(if self.rest.starts_with(b"[^") { 2 } else { 1 });
                self.class_start = self.out.len();
                self.copy(usize::from(self.rest.starts_with(b"]")));
            }
            [b']', ..] if in_class => {
                self.class_depth -= 1;
                self.copy(1);
            }
            [b'(', b'?', b'#', ..] if !in_class => self.copy_through(b')', true),
            [b'(', b'?', b'=' | b'!', ..] | [b'(', b'?', b'<', b'=' | b'!', ..] if !in_class => {
                self.folding_is_risky |= rest[2] == b'<';
                self.enter_group(wraps);
                self.scope.looks_behind |= rest[2] == b'<';
                self.replace(2, if wraps { "(?>(?" } else { "(?" });
            }
            [b'*' | b'+' | b'?' | b'{', ..] if !in_class && self.scope.looks_behind => {
                self.has_open_look_behind |= is_open_repeat(rest) && !self.out.ends_with(b"(");
                self.copy(1);
            }
            [b'(', b'?', b'~', ..] if !in_class => self.absence(),
            [b'(', ..] if !in_class => self.open_group(),
            [b')', ..] if !in_class => {
                self.replace(1, if self.scope.wrapped { "))" } else { ")" });
                self.scope = self.outer_scopes.pop().unwrap_or(self.scope);
            }
            [b'#', ..] if !in_class && self.scope.extended => self.copy_through(b'\n', false),
            _ => self.copy(self.charset.char_len(self.rest)),
        }
    }

    fn enter_group(&mut self, wrapped: bool) {
        self.outer_scopes.push(self.scope);
        self.scope.wrapped = wrapped;
    }

    fn open_group(&mut self) {
        let options = self.rest.strip_prefix(b"(?").unwrap_or_default();
        let len = options.iter().take_while(|byte| b"imxadu-".contains(byte)).count();
        let (letters, Some(&closer @ (b':' | b')'))) = (&options[..len], options.get(len)) else {
            self.enter_group(false);
            return self.copy(1);
        };
        if closer == b':' {
            self.enter_group(false);
        }
        let (mut kept, mut on) = (String::new(), true);
        for &letter in letters {
            match letter {
                b'a' if on => self.scope.reach = Reach::Ascii,
                b'd' if on => self.scope.reach = Reach::Mixed,
                b'u' if on => self.scope.reach = Reach::Unicode,
                _ => {
                    on &= letter != b'-';
                    self.scope.extended = if letter == b'x' { on } else { self.scope.extended };
                    self.scope.ignores_case = if letter == b'i' { on } else { self.scope.ignores_case };
                    kept.push(letter.into());
                }
            }
        }
        // Options without a colon still make a group of what follows, so one must remain.
        if kept.is_empty() && len > 0 {
            kept.push_str(if self.scope.extended { "x" } else { "-x" });
        }
        self.replace(len + 3, &format!("(?{kept}{}", closer as char));
    }

    /// `(?~text)` matches anything that does not hold the text, so it may end inside it, where
    /// Oniguruma's stops before it. Only plain text, whose length is known, can be rewritten.
    fn absence(&mut self) {
        let (body, mut len, mut count) = (&self.rest[3..], 0, 0);
        let extended = self.scope.extended;
        let is_special = |byte| b"\\()[]{}|?*+.^$".contains(&byte) || (extended && b"# \t\r\n".contains(&byte));
        loop {
            len += match body[len..] {
                [b')', ..] if count > 0 => break,
                [b'\\', escaped, ..] if escaped.is_ascii_punctuation() || b"nrt ".contains(&escaped) => 2,
                [byte, ..] if !is_special(byte) => self.charset.char_len(&body[len..]),
                _ => {
                    self.is_faithful = false;
                    return self.open_group();
                }
            };
            count += 1;
        }
        let (text, tail) = (&body[..len], format!(")(?m:.){{0,{}}})?)", count - 1));
        self.out.extend([b"(?:(?:(?!", text, b")(?m:.))*(?:(?=", text].concat());
        self.replace(len + 4, &tail);
    }

    /// Whether the class item of this length is one end of a range, which the engine must refuse.
    fn ends_a_range(&self, len: usize) -> bool {
        let dash_before = matches!(self.out[self.class_start..], [.., before, b'-'] if before != b'\\')
            && !matches!(self.out[self.class_start..], [.., b'-', _, b'-']);
        dash_before || matches!(self.rest[len..], [b'-', next, ..] if !b"]&".contains(&next))
    }

    fn escape(&mut self, letter: u8) {
        let in_class = self.class_depth > 0;
        let is_ascii = self.charset == Charset::Ascii;
        let members = match letter.to_ascii_lowercase() {
            b'w' => WORD,
            b'd' => "0-9",
            b's' => r"\t-\r\x{20}",
            _ => "",
        };
        let negated = letter.is_ascii_uppercase();
        self.folding_is_risky |= in_class && b"WDSH".contains(&letter);
        match letter {
            b'y' | b'Y' | b'O' | b'N' | b'o' => self.rest = &self.rest[1..],
            b'p' | b'P' if self.rest[2..].starts_with(b"{XPosixPunct}") => self.punctuation(15, negated),
            // Oniguruma folds a property's case only inside a class.
            b'p' | b'P' if self.scope.ignores_case && !in_class && self.rest[2..].starts_with(b"{") => {
                let is_inverted = self.rest[3..].starts_with(b"^");
                self.replace(3 + usize::from(is_inverted), if negated == is_inverted { r"[\p{" } else { r"[^\p{" });
                self.copy_through(b'}', false);
                self.out.push(b']');
            }
            b'b' | b'B' if !in_class && !is_ascii && self.scope.reach == Reach::Ascii => {
                let (after_word, after_other) = if negated { ('=', '!') } else { ('!', '=') };
                let word = format!("[{WORD}]");
                self.replace(2, &format!("(?-i:(?<={word})(?{after_word}{word})|(?<!{word})(?{after_other}{word}))"));
            }
            _ if members.is_empty() || is_ascii || self.scope.reach == Reach::Unicode => self.copy(2),
            _ if in_class && self.ends_a_range(2) => self.copy(2),
            _ => {
                // Ruby does not let ſ and the Kelvin sign, which are no word's, fold into `s` and `k`.
                let folds_into_words =
                    in_class && letter == b'W' && self.scope.ignores_case && self.charset.is_unicode();
                let strays = if folds_into_words { r"\x{17f}\x{212a}" } else { "" };
                let class = format!("[{}{members}{strays}]", if negated { "^" } else { "" });
                let may_fold = !in_class && (negated || letter == b'w');
                self.replace(2, &if may_fold { format!("(?-i:{class})") } else { class });
            }
        }
    }

    fn punctuation(&mut self, len: usize, negated: bool) {
        let caret = if negated { "^" } else { "" };
        let beyond_ascii = if self.charset.is_unicode() { r"\p{P}" } else { "" };
        self.replace(len, &format!(r"[{caret}!-/:-@\[-`{{-~{beyond_ascii}]"));
    }

    /// Handles `[:name:]`, or returns false if this is none.
    fn posix_bracket(&mut self) -> bool {
        let negated = self.rest.get(2) == Some(&b'^');
        let rest = &self.rest[2 + usize::from(negated)..];
        let (name, after) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_lowercase()).count());
        if !after.starts_with(b":]") {
            return false;
        }
        let len = self.rest.len() - after.len() + 2;
        if self.scope.reach == Reach::Ascii {
            let (caret, name) = (if negated { "^" } else { "" }, String::from_utf8_lossy(name));
            self.replace(len, &format!("[{caret}[:{name}:]&&[:ascii:]]"));
        } else if name == b"punct"
            && self.charset.is_unicode()
            && tu2rs_object::dialect().has(SIGNS_ARE_NOT_PUNCTUATION)
        {
            self.replace(len, if negated { r"\P{P}" } else { r"\p{P}" });
        } else if name == b"punct" && self.charset.is_unicode() {
            self.punctuation(len, negated);
        } else {
            self.copy(len);
        }
        true
    }
}
