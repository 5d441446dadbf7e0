//! Rewrites syntax that only Ruby 1.8 has into what the parser accepts, keeping every line.
//!
//! The parser's first error says where to look, and its tokens say what surrounds that place,
//! so the text of strings and comments is never mistaken for code. Each rewrite removes one
//! colon, comma, space, star or parameter that the parser refused, so repeating them ends.

use std::ops::Range;

use lib_ruby_parser::{DiagnosticMessage as Message, Lexer, ParserResult, Token};

use crate::scan::{self, Scanner};

/// How the rewriter names a block parameter that stands for `@a`, `$a` or `a.b`.
pub(crate) const PARAMETER_PREFIX: &str = "__block_parameter_";

/// The key of the pair that the rewriter makes of a splat after pairs.
pub(crate) const SPLAT_KEY: &str = "__splat_after_pairs__";

type Edit = (Range<usize>, String);

/// `text` with the construct at the first error rewritten, if it is one of Ruby 1.8's.
pub(crate) fn rewrite(text: &str, parsed: &ParserResult) -> Option<String> {
    let error = parsed.diagnostics.first()?;
    let count = parsed.tokens.iter().position(|token| token.loc.begin == error.loc.begin)?;
    let (before, found) = (&parsed.tokens[..count], &parsed.tokens[count]);
    let edits = match error.message {
        Message::ElseWithoutRescue {} => vec![(found.loc.begin..found.loc.end, ";".to_owned())],
        Message::IvarArgument {} | Message::GvarArgument {} | Message::CvarArgument {} | Message::ConstArgument {} => {
            block_parameters(text, before)?
        }
        Message::UnexpectedToken { .. } => colon(text, before, found)
            .or_else(|| hash_with_commas(text, before, found))
            .or_else(|| splat_after_pairs(before, found))
            .or_else(|| block_parameters(text, before))
            .or_else(|| spaced_arguments(text, before, found))?,
        _ => return None,
    };
    apply(text, edits)
}

/// `a.b (1) * 2` becomes `a.b(1) * 2`. The parser accepts it, as `a.b((1) * 2)`.
pub(crate) fn close_up_calls(text: &str, tokens: &[Token]) -> Option<String> {
    let spaced = tokens.windows(3).filter(|run| {
        matches!(run[0].token_type, Lexer::tDOT | Lexer::tCOLON2) && run[2].token_type == Lexer::tLPAREN_ARG
    });
    let gaps = spaced.map(|run| run[1].loc.end..run[2].loc.begin);
    let on_one_line = |gap: &Range<usize>| text.get(gap.clone()).is_some_and(|gap| !gap.contains('\n'));
    apply(text, gaps.filter(on_one_line).map(|gap| (gap, String::new())).collect())
}

fn apply(text: &str, edits: Vec<Edit>) -> Option<String> {
    let mut rewritten = String::with_capacity(text.len());
    let mut copied = 0;
    for (range, replacement) in edits {
        rewritten.push_str(text.get(copied..range.start)?);
        rewritten.push_str(&replacement);
        copied = range.end;
    }
    rewritten.push_str(text.get(copied..)?);
    (rewritten != text).then_some(rewritten)
}

/// The tokens before the error, last first, leaving out what closed brackets hold.
pub(crate) fn outward(before: &[Token]) -> impl Iterator<Item = &Token> {
    let mut depth = 0;
    before.iter().rev().filter(move |token| {
        if matches!(token.token_type, Lexer::tRPAREN | Lexer::tRBRACK | Lexer::tRCURLY | Lexer::tSTRING_DEND) {
            depth += 1;
        } else if depth == 0 {
            return true;
        } else if is_opening(token) {
            depth -= 1;
        }
        false
    })
}

pub(crate) fn is_opening(token: &Token) -> bool {
    matches!(
        token.token_type,
        Lexer::tLPAREN
            | Lexer::tLPAREN2
            | Lexer::tLPAREN_ARG
            | Lexer::tLBRACK
            | Lexer::tLBRACK2
            | Lexer::tLBRACE
            | Lexer::tLBRACE_ARG
            | Lexer::tLCURLY
            | Lexer::tLAMBEG
            | Lexer::tSTRING_DBEG
    )
}

/// `when 1: x` and `if a: b` become `when 1; x` and `if a; b`.
fn colon(text: &str, before: &[Token], found: &Token) -> Option<Vec<Edit>> {
    let at = match found.token_type {
        Lexer::tCOLON | Lexer::tSYMBEG => found.loc.begin,
        Lexer::tLABEL | Lexer::tLABEL_END => found.loc.end.checked_sub(1)?,
        _ => return None,
    };
    let opener = outward(before)
        .take_while(|token| !is_opening(token) && !matches!(token.token_type, Lexer::tNL | Lexer::tSEMI))
        .find(|token| {
            matches!(
                token.token_type,
                Lexer::kWHEN
                    | Lexer::kIF
                    | Lexer::kUNLESS
                    | Lexer::kELSIF
                    | Lexer::kWHILE
                    | Lexer::kUNTIL
                    | Lexer::kFOR
                    | Lexer::kRESCUE
            )
        });
    if text.as_bytes().get(at) != Some(&b':') {
        return None;
    }
    match opener {
        Some(_) => Some(vec![(at..at + 1, ";".to_owned())]),
        // Ruby 1.8 has no labels, so this is the colon of `a ? b:c`.
        None if found.token_type == Lexer::tLABEL => Some(vec![(at..at + 1, " : ".to_owned())]),
        None => None,
    }
}

/// `{1, 2, 3, 4}` becomes `{1 => 2, 3 => 4}`.
fn hash_with_commas(text: &str, before: &[Token], found: &Token) -> Option<Vec<Edit>> {
    if found.token_type != Lexer::tCOMMA
        || outward(before).find(|token| is_opening(token))?.token_type != Lexer::tLBRACE
    {
        return None;
    }
    let mut depth = 0;
    let mut commas = Vec::new();
    for (token, range) in Scanner::new(text.as_bytes(), found.loc.begin) {
        match token {
            scan::Token::Open => depth += 1,
            scan::Token::Close if depth == 0 => break,
            scan::Token::Close => depth -= 1,
            scan::Token::Comma if depth == 0 => commas.push(range),
            _ => {}
        }
    }
    Some(commas.into_iter().step_by(2).map(|comma| (comma, " =>".to_owned())).collect())
}

/// `foo(a => b, *c)` becomes `foo(a => b, :KEY => c)`, and lowering takes that pair out again.
fn splat_after_pairs(before: &[Token], found: &Token) -> Option<Vec<Edit>> {
    let is_in_call = outward(before)
        .find(|token| is_opening(token))
        .is_none_or(|token| !matches!(token.token_type, Lexer::tLBRACE | Lexer::tLBRACK));
    let mut argument =
        outward(before).skip(1).take_while(|token| !is_opening(token) && token.token_type != Lexer::tCOMMA);
    let follows_pair =
        before.last()?.token_type == Lexer::tCOMMA && argument.any(|token| token.token_type == Lexer::tASSOC);
    (found.token_type == Lexer::tSTAR && is_in_call && follows_pair)
        .then(|| vec![(found.loc.begin..found.loc.end, format!(":{SPLAT_KEY} => "))])
}

/// `foo (1, 2)` becomes `foo(1, 2)`.
fn spaced_arguments(text: &str, before: &[Token], found: &Token) -> Option<Vec<Edit>> {
    // `foo (a, b)` could start a multiple assignment, so its error comes after the parenthesis.
    let closed = before.split_last().filter(|(last, _)| last.token_type == Lexer::tRPAREN).map(|(_, inside)| inside);
    let around =
        closed.into_iter().chain([before]).filter_map(|tokens| outward(tokens).find(|token| is_opening(token)));
    let parenthesis = std::iter::once(found).chain(around).find(|token| token.token_type == Lexer::tLPAREN_ARG)?;
    let at = parenthesis.loc.begin;
    Some(vec![(text.get(..at)?.trim_end_matches([' ', '\t']).len()..at, String::new())])
}

/// `{ |@a, b| ... }` becomes `{ |p, b| @a = p; nil; ... }`.
fn block_parameters(text: &str, before: &[Token]) -> Option<Vec<Edit>> {
    let bar = before.iter().rposition(|token| token.token_type == Lexer::tPIPE)?;
    let opener = before[..bar].iter().rfind(|token| token.token_type != Lexer::tNL)?;
    if !matches!(opener.token_type, Lexer::tLCURLY | Lexer::tLBRACE_ARG | Lexer::kDO | Lexer::kDO_BLOCK) {
        return None;
    }
    let start = before[bar].loc.end;
    let end = start + text.get(start..)?.find('|')?;
    let mut edits = Vec::new();
    let mut assignments = String::new();
    let mut from = start;
    let mut depth = 0;
    for (at, character) in text[start..=end].char_indices().map(|(at, character)| (start + at, character)) {
        match character {
            '[' => depth += 1,
            ']' => depth -= 1,
            ',' | '(' | ')' | '*' | '&' | '|' if depth == 0 => {
                let target = text[from..at].trim();
                let is_local = !target.starts_with(char::is_uppercase)
                    && target.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
                if !is_local && !target.contains(['\n', '#', '=', ';']) {
                    let begin = at - text[from..at].trim_start().len();
                    let name = format!("{PARAMETER_PREFIX}{begin}");
                    assignments += &format!(" {target} = {name};");
                    edits.push((begin..begin + target.len(), name));
                }
                from = at + 1;
            }
            _ => {}
        }
    }
    (!edits.is_empty()).then(|| {
        edits.push((end + 1..end + 1, assignments + " nil;"));
        edits
    })
}
