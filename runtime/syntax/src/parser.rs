//! Runs lib-ruby-parser, and words what it refuses.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use lib_ruby_parser::source::{Decoder, DecoderResult};
use lib_ruby_parser::{DiagnosticMessage as Message, Lexer, Parser, ParserOptions, ParserResult, Token};

use crate::eras::Uses;
use crate::source::Source;
use crate::{Diagnostic, Name, captures, newer, ruby18};

const MOST_FAULTS: usize = 10;
/// Stands before such a name until it is lowered.
pub(crate) const CASELESS: &str = "__caseless__";

/// Parses `source`, first rewriting its text where the parser would refuse or misread it.
pub(crate) fn parse(source: &mut Source, locals: &[Name], uses: &mut Uses) -> Result<ParserResult, Vec<Diagnostic>> {
    let mut rewriting =
        source.grammar.has_early_forms || source.grammar.captures_assign_locals && captures::may_declare(&source.text);
    // The parser may stop before it has seen them all.
    let mut has_numbered_locals = false;
    loop {
        let Some(mut parsed) = run(source.bytes(), locals, rewriting) else {
            return Err(vec![crash(source, locals)]);
        };
        if source.grammar.captures_assign_locals
            && let Some(text) = captures::rewrite(&source.text, &parsed.tokens)
        {
            source.replace_text(text);
            continue;
        }
        if source.grammar.has_early_forms
            && let Some(text) = ruby18::close_up_calls(&source.text, &parsed.tokens)
        {
            source.replace_text(text);
            continue;
        }
        has_numbered_locals |= !source.grammar.reserves_numbered_parameters
            && parsed.diagnostics.iter().any(|found| matches!(found.message, Message::ReservedForNumparam { .. }));
        let is_fault = |found: &lib_ruby_parser::Diagnostic| found.is_error() && !is_allowed(&found.message, source);
        if !parsed.diagnostics.iter().any(is_fault) && !has_numbered_locals {
            return Ok(parsed);
        }
        parsed.diagnostics.retain(is_fault);
        // Only the rewriters need tokens, so most files are spared recording them.
        if !std::mem::replace(&mut rewriting, true) {
            continue;
        }
        if has_numbered_locals && let Some(text) = rename_numbered_locals(source, &parsed) {
            source.replace_text(text);
            continue;
        }
        let Some(first) = parsed.diagnostics.first() else { return Ok(parsed) };
        if let Some(text) = mark_caseless_keyword(source, first) {
            source.replace_text(text);
            continue;
        }
        if let Some(found) = newer::rewrite(&source.text, &parsed) {
            source.replace_text(found.text);
            uses.add(source, found.what, found.era, found.loc);
            continue;
        }
        let is_lone_else = matches!(first.message, Message::ElseWithoutRescue {});
        if (source.grammar.has_early_forms || (is_lone_else && source.grammar.allows_else_without_rescue))
            && let Some(text) = ruby18::rewrite(&source.text, &parsed)
        {
            source.replace_text(text);
            continue;
        }
        let mut faults: Vec<_> =
            parsed.diagnostics.iter().take(MOST_FAULTS).map(|found| describe(source, found)).collect();
        faults.dedup_by_key(|fault| fault.line);
        return Err(faults);
    }
}

/// The parser drops the definition in which it meets a parameter named `_1`, so that becomes `_1_`.
fn rename_numbered_locals(source: &Source, parsed: &ParserResult) -> Option<String> {
    let is_numbered =
        |token: &&Token| token.token_type == Lexer::tIDENTIFIER && matches!(token.as_bytes()[..], [b'_', b'1'..=b'9']);
    let ends: BTreeSet<_> = parsed.tokens.iter().filter(is_numbered).map(|token| token.loc.end).collect();
    let mut text = source.text.to_string();
    ends.iter().rev().for_each(|end| text.insert(*end, '_'));
    (!ends.is_empty()).then_some(text)
}

/// The parser takes a keyword parameter for a constant unless its first letter is a small one, which `名前` has not.
fn mark_caseless_keyword(source: &Source, found: &lib_ruby_parser::Diagnostic) -> Option<String> {
    let (before, name) = source.text.split_at_checked(found.loc.begin)?;
    let is_caseless = matches!(found.message, Message::ConstArgument {}) && !name.starts_with(char::is_uppercase);
    (is_caseless && !name.starts_with(CASELESS)).then(|| format!("{before}{CASELESS}{name}"))
}

/// `None` if the parser panics.
fn run(text: &[u8], locals: &[Name], record_tokens: bool) -> Option<ParserResult> {
    thread_local!(static PARSING: Cell<bool> = const { Cell::new(false) });
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !PARSING.get() {
                report(panic);
            }
        }));
    });
    // The text is already decoded, whatever its encoding comment says.
    let decoder = Decoder::new(Box::new(|_, bytes| DecoderResult::Ok(bytes)));
    let options = ParserOptions { buffer_name: String::new(), decoder: Some(decoder), record_tokens };
    PARSING.set(true);
    let parsed = panic::catch_unwind(AssertUnwindSafe(|| {
        let parser = Parser::new(text, options);
        locals.iter().for_each(|name| parser.static_env.declare(name));
        parser.do_parse()
    }));
    PARSING.set(false);
    parsed.ok()
}

/// A panic does not say where it was, so this finds the fewest lines that cause it.
fn crash(source: &Source, locals: &[Name]) -> Diagnostic {
    let starts = source.line_starts();
    let lines = starts.partition_point(|&end| run(&source.bytes()[..end], locals, false).is_some());
    let line = source.line_around(starts[lines.saturating_sub(1)]);
    source
        .fault(line, "the parser failed at or just before this line")
        .our_limit("if Ruby accepts it, write this statement another way")
}

/// Errors that the parser carries on after, and that do not apply to this source.
fn is_allowed(message: &Message, source: &Source) -> bool {
    let grammar = source.grammar;
    match message {
        Message::InvalidSymbol { .. } => !grammar.has_encodings || source.encoding() != "UTF-8",
        Message::CircularArgumentReference { .. } => !grammar.refuses_circular_defaults,
        Message::ReservedForNumparam { .. } => !grammar.reserves_numbered_parameters,
        // Lowering refuses it in a method.
        Message::DuplicatedArgumentName {} => grammar.block_parameters_assign,
        _ => false,
    }
}

fn describe(source: &Source, found: &lib_ruby_parser::Diagnostic) -> Diagnostic {
    let bytes = source.bytes();
    let start = found.loc.begin.min(bytes.len());
    let range = start..found.loc.end.clamp(start, bytes.len());
    let Message::UnexpectedToken { token_name } = &found.message else {
        return source.fault(range, source.readable(found.render_message().as_bytes()));
    };
    let token = &bytes[range.clone()];
    let token = match token_name.as_str() {
        "END_OF_INPUT" => "end-of-input".to_owned(),
        "tNL" => "end of line".to_owned(),
        "tSTRING_BEG" => "string literal".to_owned(),
        _ => format!(
            "`{}'",
            source.readable(token).chars().take_while(|&letter| letter != '\n').take(40).collect::<String>()
        ),
    };
    source.fault(range, format!("syntax error, unexpected {token}"))
}
