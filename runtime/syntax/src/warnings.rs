//! What Ruby warns of in verbose mode while it parses. Only a string given to `eval` is looked at.

use lib_ruby_parser::nodes::{Begin, KwBegin};
use lib_ruby_parser::traverse::visitor::{self, Visitor};
use lib_ruby_parser::{DiagnosticMessage as Message, Node as Ast, ParserResult};
use tu2rs_version::*;

use crate::source::Source;
use crate::tree::{Kind, Local, Part, Program, ScopeKind, Target, Warning};

/// Ruby 1.8 has some of them, in other words.
const WARNS: Era = since(V1_9);
const NAMES_AMBIGUOUS_OPERATORS: Era = since(V2_2);
const TRUSTS_SYMBOL_BLOCKS: Era = since(V2_5);
const EXPLAINS_AMBIGUOUS_REGEXPS: Era = since(V3_0);
const HAS_PRISMS_WORDS: Era = since(V3_4);

const PURE_OPERATORS: &[&str] =
    &["+", "-", "*", "/", "%", "**", "+@", "-@", "|", "^", "&", "<=>", ">", ">=", "<", "<=", "==", "!="];

/// Those that the parser's own warnings and tree show.
pub(crate) fn of_text(source: &Source, parsed: &ParserResult) -> Vec<Warning> {
    let mut finder = Finder { source, found: Vec::new() };
    if source.grammar.ruby.has(WARNS) {
        for diagnostic in &parsed.diagnostics {
            let passes_symbol = source.bytes().get(diagnostic.loc.begin..).is_some_and(|rest| rest.starts_with(b"&:"));
            if !(passes_symbol && source.grammar.ruby.has(TRUSTS_SYMBOL_BLOCKS)) {
                finder.add(diagnostic.loc.begin, ambiguity(&diagnostic.message, source.grammar.ruby));
            }
        }
        parsed.ast.iter().for_each(|ast| finder.visit(ast));
    }
    finder.found
}

fn ambiguity(message: &Message, ruby: Version) -> Option<String> {
    let first_argument = |sign: char| match ruby {
        _ if ruby.has(HAS_PRISMS_WORDS) => {
            format!("ambiguous first argument; put parentheses or a space even after `{sign}` operator")
        }
        _ if ruby.has(NAMES_AMBIGUOUS_OPERATORS) => {
            format!("ambiguous first argument; put parentheses or a space even after `{sign}' operator")
        }
        _ => "ambiguous first argument; put parentheses or even spaces".to_owned(),
    };
    let prefix = |sign: &str| match ruby.has(HAS_PRISMS_WORDS) {
        true => format!("ambiguous `{sign}` has been interpreted as an argument prefix"),
        false => format!("`{sign}' interpreted as argument prefix"),
    };
    Some(match message {
        Message::AmbiguousRegexp {} if ruby.has(HAS_PRISMS_WORDS) => {
            "ambiguous `/`; wrap regexp in parentheses or add a space after `/` operator".to_owned()
        }
        Message::AmbiguousRegexp {} if ruby.has(EXPLAINS_AMBIGUOUS_REGEXPS) => {
            "ambiguity between regexp and two divisions: wrap regexp in parentheses or add a space after `/' operator"
                .to_owned()
        }
        Message::AmbiguousRegexp {} => first_argument('/'),
        Message::AmbiguousFirstArgument { operator } => first_argument(char::from(*operator)),
        Message::StarInterpretedAsArgPrefix {} => prefix("*"),
        Message::AmpersandInterpretedAsArgPrefix {} => prefix("&"),
        Message::DStarInterpretedAsArgPrefix {} => prefix("**"),
        _ => return None,
    })
}

struct Finder<'a> {
    source: &'a Source<'a>,
    found: Vec<Warning>,
}

impl Finder<'_> {
    fn add(&mut self, offset: usize, message: Option<String>) {
        self.found.extend(message.map(|message| (self.source.line_of(offset), message)));
    }

    fn statements(&mut self, statements: &[Ast]) {
        for (statement, next) in statements.iter().zip(statements.iter().skip(1)) {
            let jumps =
                matches!(statement, Ast::Return(_) | Ast::Break(_) | Ast::Next(_) | Ast::Redo(_) | Ast::Retry(_));
            self.add(next.expression().begin, jumps.then(|| "statement not reached".to_owned()));
            let message = useless(statement).map(|what| format!("possibly useless use of {what} in void context"));
            self.add(statement.expression().begin, message);
        }
    }
}

/// What to call a statement that only gives a value.
fn useless(statement: &Ast) -> Option<&str> {
    Some(match statement {
        Ast::Lvar(_) | Ast::Ivar(_) | Ast::Gvar(_) | Ast::Cvar(_) | Ast::NthRef(_) | Ast::BackRef(_) => "a variable",
        Ast::Const(constant) if constant.scope.is_some() => "::",
        Ast::Const(_) => "a constant",
        Ast::Defined(_) => "defined?",
        Ast::Irange(_) => "..",
        Ast::Erange(_) => "...",
        Ast::Send(call) if call.dot_l.is_none() && PURE_OPERATORS.contains(&&*call.method_name) => &call.method_name,
        _ => return None,
    })
}

impl Visitor for Finder<'_> {
    fn on_begin(&mut self, node: &Begin) {
        self.statements(&node.statements);
        visitor::visit_begin(self, node);
    }

    fn on_kw_begin(&mut self, node: &KwBegin) {
        self.statements(&node.statements);
        visitor::visit_kw_begin(self, node);
    }
}

/// The locals of methods and class bodies that are assigned and never read.
pub(crate) fn of_unused_locals(program: &Program) -> Vec<Warning> {
    let is_unused = |local: Local| {
        let variable = program.variable(local);
        let home = std::iter::successors(Some(local.scope), |&id| program.scope(id).parent).last();
        let is_inside = home.is_some_and(|id| matches!(program.scope(id).kind, ScopeKind::Method | ScopeKind::Class));
        is_inside && !(variable.read || variable.hidden || variable.is_parameter || variable.name.starts_with('_'))
    };
    let mut unused: Vec<(Local, u32)> = Vec::new();
    program.body.walk(&mut |node| {
        let Kind::Assign { target, .. } = &node.kind else { return };
        let targets = match &**target {
            Target::Multiple(targets) => &targets.before[..],
            single => std::slice::from_ref(single),
        };
        for target in targets {
            if let Target::Local(local) = *target
                && program.grammar.ruby.has(WARNS)
                && is_unused(local)
                && unused.iter().all(|(known, _)| *known != local)
            {
                unused.push((local, node.line));
            }
        }
    });
    let describe = |(local, line)| (line, format!("assigned but unused variable - {}", program.variable(local).name));
    unused.into_iter().map(describe).collect()
}

/// Whether a program of an older Ruby seems to look for the warning about an instance variable that was never set: it
/// has the warning's words, or it both turns warnings on and listens to them.
pub fn hears_unset_variables(program: &Program) -> bool {
    let has_words = |text: &[u8]| text.windows(15).any(|words| words == b"not initialized");
    let (mut names_it, mut is_verbose, mut listens) = (false, false, false);
    program.body.walk(&mut |node| match &node.kind {
        Kind::String { text, .. } => names_it |= has_words(&text.bytes) && text.bytes.contains(&b'@'),
        Kind::Regexp { source, .. } => {
            names_it |= source.parts.iter().any(|part| matches!(part, Part::Text(text) if has_words(text)))
        }
        Kind::Assign { target, value } => {
            let pairs = match (&**target, &value.kind) {
                (Target::Multiple(targets), Kind::Array(values)) => targets.before.iter().zip(values).collect(),
                _ => vec![(&**target, &**value)],
            };
            for (target, value) in pairs {
                is_verbose |= matches!((target, &value.kind), (Target::Global("$VERBOSE" | "$-w"), Kind::True));
                listens |= matches!(target, Target::Global("$stderr"));
            }
        }
        Kind::Constant(constant) => listens |= constant.name == "Warning",
        Kind::Call(call) => {
            listens |= ["assert_output", "assert_silent", "capture_io", "capture_output"].contains(&call.name)
        }
        _ => {}
    });
    program.grammar.warns_of_unset_variables && (names_it || (is_verbose && listens))
}
