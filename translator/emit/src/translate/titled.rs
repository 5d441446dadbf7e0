//! Blocks with a title. That of `must "pop"` becomes a function named after it, as a `def` would.

use tu2rs_syntax::tree::{BlockArgument, Call, Function, Kind};

use super::Translator;
use crate::names::title_name;
use crate::quote::comment_text;
use crate::rust::Expr;

const TESTS: [&str; 4] = ["it", "must", "should", "test"];
const CONTEXTS: [&str; 3] = ["context", "describe", "sub_test_case"];

/// A name may be cut to keep its call on one line, but not below this.
const SHORTEST_NAME: usize = 32;

/// What is left of a line beside `this.("", )?;`.
const ROOM: usize = 106;

impl Translator<'_> {
    /// The title of a test whose block can be a function, since it captures no local.
    pub(super) fn test_title(&self, call: &Call) -> Option<String> {
        let Some(BlockArgument::Literal(block)) = &call.arguments.block else { return None };
        let stands_alone = block.parameters.len() <= 1 && self.program.scope(block.scope).captures.is_empty();
        (stands_alone && TESTS.contains(&call.name)).then(|| title(call))?
    }

    /// The function or closure for the block of a call.
    pub(super) fn titled_block(&mut self, call: &Call, block: &Function) -> Expr {
        if let Some(title) = self.test_title(call).filter(|_| !self.is_unreachable()) {
            return self.test_function(call.name, &title, block);
        }
        let outer = self.contexts.len();
        self.contexts.extend(title(call).filter(|_| CONTEXTS.contains(&call.name)));
        let closure = self.closure(block, false);
        self.contexts.truncate(outer);
        closure
    }

    fn test_function(&mut self, verb: &str, title: &str, block: &Function) -> Expr {
        let room = ROOM.saturating_sub(4 * (self.indent + 1) + verb.len() + title.len()).max(SHORTEST_NAME);
        let name = title_name(title, room);
        if name != title_name(title, usize::MAX) {
            self.docs.push(comment_text(&format!("{verb} {title}")));
        }
        let qualified = self.contexts.last().map(|context| format!("{}_{name}", title_name(context, SHORTEST_NAME)));
        let id = self.function(&name, false, block.scope, &mut |it, parameters| it.routine(block, parameters));
        self.file.functions[id.0].qualified_name = qualified;
        Expr::Function(id)
    }
}

fn title(call: &Call) -> Option<String> {
    match &call.arguments.positional.first().filter(|_| call.receiver.is_none())?.kind {
        Kind::String { text, .. } | Kind::Symbol(text) => Some(String::from_utf8_lossy(&text.bytes).into_owned()),
        _ => None,
    }
}
