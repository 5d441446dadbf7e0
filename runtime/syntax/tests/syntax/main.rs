//! Tests of the crate through its public interface.

mod eras;
mod input;
mod locals;
mod ruby18;
mod structure;

use tu2rs_syntax::tree::{Kind, Text};
use tu2rs_syntax::{Diagnostic, Program, Version, parse};

fn lowered(source: impl AsRef<[u8]>, ruby: Version) -> Program {
    let source = source.as_ref();
    parse("test.rb", source, ruby).unwrap_or_else(|faults| panic!("{}\n{}", faults[0], source.escape_ascii()))
}

fn refusal(source: impl AsRef<[u8]>) -> Diagnostic {
    parse("test.rb", source.as_ref(), Version::V3_1).expect_err("the source should be refused").remove(0)
}

fn strings(program: &Program) -> Vec<Text> {
    let mut found = Vec::new();
    program.body.walk(&mut |node| {
        if let Kind::String { text, .. } = &node.kind {
            found.push(text.clone());
        }
    });
    found
}

/// The name and line of every call, outermost first.
fn calls(program: &Program) -> Vec<(&'static str, u32)> {
    let mut found = Vec::new();
    program.body.walk(&mut |node| {
        if let Kind::Call(call) = &node.kind {
            found.push((call.name, node.line));
        }
    });
    found
}
