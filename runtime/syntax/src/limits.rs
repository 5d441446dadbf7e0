//! Refuses nesting that would exhaust the parser, before it starts.
//!
//! The estimate is rough, so it only refuses what is far beyond the limit. Lowering
//! enforces the limit itself.

use std::ops::Range;

use crate::scan::{Scanner, Token};
use crate::source::Source;
use crate::{Diagnostic, MAX_NESTING};

const SURELY_TOO_DEEP: usize = 5 * MAX_NESTING;

pub(crate) fn too_deep(source: &Source, range: Range<usize>) -> Diagnostic {
    let message = format!("the code is nested deeper than the limit of {MAX_NESTING} levels");
    source.fault(range, message).our_limit("split the expression, or build the value in a loop")
}

pub(crate) fn check_nesting(source: &Source) -> Result<(), Box<Diagnostic>> {
    let bytes = source.bytes();
    if bytes.len() <= SURELY_TOO_DEEP {
        return Ok(());
    }
    // A chain such as `a + b + c` or `a.b.c` nests by one for each operator in it.
    let mut chain = 0;
    let mut outer_chains: Vec<usize> = Vec::new();
    let mut outer_depth = 0;
    let mut previous = (Token::Separator, &bytes[..0]);
    for (token, range) in Scanner::new(bytes, 0) {
        let text = &bytes[range.clone()];
        let is_name = matches!(previous.1, b"." | b":" | b"@") || bytes.get(range.end) == Some(&b':');
        let after_value = matches!(previous.0, Token::Word | Token::Literal | Token::Close);
        let role = match (token, text) {
            (Token::Word, _) if is_name => Token::Word,
            (Token::Word, b"begin" | b"case" | b"class" | b"module" | b"def" | b"do") => Token::Open,
            (Token::Word, b"if" | b"unless") if !after_value => Token::Open,
            (Token::Word, b"while" | b"until") if !after_value && !line_has_do(&bytes[range.end..]) => Token::Open,
            (Token::Word, b"end") => Token::Close,
            (Token::Word, b"if" | b"unless" | b"while" | b"until" | b"and" | b"or" | b"not" | b"rescue") => {
                Token::Operator
            }
            _ => token,
        };
        match role {
            Token::Open => {
                outer_depth += chain + 1;
                outer_chains.push(std::mem::take(&mut chain));
            }
            Token::Close => {
                chain = outer_chains.pop().unwrap_or(0);
                outer_depth = outer_depth.saturating_sub(chain + 1);
            }
            Token::Operator => chain += 1,
            Token::Comma | Token::Separator if previous.0 != Token::Operator => chain = 0,
            _ => {}
        }
        if outer_depth + chain > SURELY_TOO_DEEP {
            return Err(Box::new(too_deep(source, range)));
        }
        previous = (token, text);
    }
    Ok(())
}

fn line_has_do(rest: &[u8]) -> bool {
    let line = rest[..rest.len().min(200)].split(|&byte| byte == b'\n').next().unwrap_or_default();
    line.split(u8::is_ascii_whitespace).any(|word| word == b"do")
}
