//! Rewrites syntax that came after Ruby 3.1 into what the parser accepts, keeping every line.
//!
//! As in `ruby18`, the parser's first error says where to look.

use lib_ruby_parser::{DiagnosticMessage as Message, Lexer, Loc, ParserResult, Token};
use tu2rs_version::*;

use crate::ruby18::{is_opening, outward};
use crate::scan::{self, Scanner};

/// The names that the rewriter gives to the `*` and `**` of `f(*, **)`.
pub(crate) const ANONYMOUS_REST: &str = "__anonymous_rest__";
pub(crate) const ANONYMOUS_KEYWORDS: &str = "__anonymous_keywords__";

pub(crate) struct Rewrite {
    pub text: String,
    pub what: &'static str,
    pub era: Era,
    pub loc: Loc,
}

/// `text` with the construct at the first error rewritten, if it is a later Ruby's.
pub(crate) fn rewrite(text: &str, parsed: &ParserResult) -> Option<Rewrite> {
    let error = parsed.diagnostics.first().filter(|error| matches!(error.message, Message::UnexpectedToken { .. }))?;
    let count = parsed.tokens.iter().position(|token| token.loc.begin == error.loc.begin)?;
    let previous = parsed.tokens[..count].iter().rfind(|token| token.token_type != Lexer::tNL)?;
    anonymous_argument(text, previous, &parsed.tokens[count])
        .or_else(|| leading_operator(text, previous, error.loc))
        .or_else(|| spaced_statements(text, &parsed.tokens[..count], &parsed.tokens[count]))
}

/// `m (a; b)` becomes `m ((a; b))`.
fn spaced_statements(text: &str, before: &[Token], found: &Token) -> Option<Rewrite> {
    let follows_line = before.last()?.token_type == Lexer::tNL && found.token_type != Lexer::tRPAREN;
    let open =
        outward(before).find(|token| is_opening(token)).filter(|token| token.token_type == Lexer::tLPAREN_ARG)?;
    if !follows_line && found.token_type != Lexer::tSEMI {
        return None;
    }
    let mut depth = 1;
    let (_, close) = Scanner::new(text.as_bytes(), open.loc.end).find(|(token, _)| {
        depth += i32::from(*token == scan::Token::Open) - i32::from(*token == scan::Token::Close);
        depth == 0
    })?;
    Some(Rewrite {
        text: format!(
            "{}({}){}",
            text.get(..open.loc.end)?,
            text.get(open.loc.end..close.start)?,
            text.get(close.start..)?
        ),
        what: "an argument of several statements in parentheses",
        era: since(V3_3),
        loc: open.loc,
    })
}

/// `f(*)` becomes `f(*NAME)`.
fn anonymous_argument(text: &str, previous: &Token, found: &Token) -> Option<Rewrite> {
    let name = match previous.token_type {
        Lexer::tSTAR => ANONYMOUS_REST,
        Lexer::tDSTAR => ANONYMOUS_KEYWORDS,
        _ => return None,
    };
    let (before, after) = text.split_at_checked(previous.loc.end)?;
    matches!(found.token_type, Lexer::tCOMMA | Lexer::tRPAREN | Lexer::tRBRACK | Lexer::tRCURLY).then(|| Rewrite {
        text: format!("{before}{name}{after}"),
        what: "passing on an anonymous `*` or `**`",
        era: since(V3_2),
        loc: previous.loc,
    })
}

/// An `&&` that starts a line moves to the end of the code before it.
fn leading_operator(text: &str, previous: &Token, found: Loc) -> Option<Rewrite> {
    // Where an expression may start, `||` is two tokens.
    let token = text.get(found.begin..found.end.max(found.begin + 2))?;
    let operator = ["&&", "||", "and", "or"].into_iter().find(|operator| *operator == token)?;
    let end = found.begin + operator.len();
    let gap = text.get(previous.loc.end..found.begin).filter(|gap| gap.contains('\n'))?;
    let is_moved = matches!(previous.token_type, Lexer::tANDOP | Lexer::tOROP | Lexer::kAND | Lexer::kOR);
    (!is_moved).then(|| Rewrite {
        text: format!("{} {operator}{gap}{}", &text[..previous.loc.end], &text[end..]),
        what: "a logical operator at the start of a line",
        era: since(V4_0),
        loc: Loc { begin: end + 1, end: end + 1 },
    })
}
