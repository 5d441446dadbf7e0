//! Turns the parser's tree into ours. This file sends each kind of node to its module.

mod assignment;
mod body;
mod build;
mod call;
mod control;
mod coverage;
mod definition;
mod discarded;
mod equal_procs;
mod heredoc;
mod number;
mod parameters;
mod pattern;
mod regexp;
mod repair;
mod ruby18;
mod scopes;
mod text;

use std::collections::BTreeMap;
use std::ops::Range;

use lib_ruby_parser::{Loc, Node as Ast, ParserResult};

use crate::eras::Uses;
use crate::source::Source;
use crate::tree::*;
use crate::{Diagnostic, Grammar, MAX_NESTING, Name, intern, limits};
use scopes::OpenScope;

struct Lowering<'a> {
    source: &'a Source<'a>,
    frozen_strings: bool,
    scopes: Vec<Scope>,
    /// The scopes around the current node, innermost last.
    open: Vec<OpenScope>,
    /// The comments that no statement has taken yet, by offset.
    comments: BTreeMap<usize, Comment>,
    /// The lines of each heredoc so far, terminator included.
    heredocs: Vec<Range<usize>>,
    /// The bodies of `BEGIN` blocks.
    prologue: Vec<Statement>,
    uses: Uses,
    depth: usize,
    too_deep: bool,
    faults: Vec<Diagnostic>,
    warnings: Vec<(u32, String)>,
    /// Only if the file is being lowered for coverage.
    counters: Option<coverage::Counters>,
}

/// `outer` holds the binding's locals if the source is a string given to `eval`.
pub(crate) fn lower(
    source: &Source,
    parsed: ParserResult,
    outer: Option<&[Name]>,
    uses: Uses,
    is_covered: bool,
) -> Result<Program, Vec<Diagnostic>> {
    let mut lowering = Lowering {
        source,
        frozen_strings: source.grammar.obeys_frozen_string_comments && freezes_strings(source, &parsed),
        scopes: Vec::new(),
        open: Vec::new(),
        comments: body::comments(source, &parsed.comments),
        heredocs: Vec::new(),
        prologue: Vec::new(),
        uses,
        depth: 0,
        too_deep: false,
        faults: Vec::new(),
        warnings: Vec::new(),
        counters: is_covered.then(Default::default),
    };
    if let Some(names) = outer {
        lowering.enter(ScopeKind::Binding);
        for name in names {
            lowering.declare(name);
        }
    }
    let scope = lowering.enter(if outer.is_some() { ScopeKind::Eval } else { ScopeKind::File });
    let mut body = lowering.body(parsed.ast.as_deref(), 0..usize::MAX);
    body.statements.splice(..0, std::mem::take(&mut lowering.prologue));
    if lowering.too_deep {
        // Dropping the parser's tree would recurse as deep as it goes.
        std::mem::forget(parsed);
        return Err(lowering.faults);
    }
    let mut uses = std::mem::take(&mut lowering.uses);
    parsed.ast.iter().for_each(|ast| uses.find_in(source, ast));
    let syntax_uses = uses.check(source)?;
    if !lowering.faults.is_empty() {
        return Err(lowering.faults);
    }
    let data = lowering.data_section(&parsed);
    let coverable = lowering.counters.take().map(|counters| {
        let end = data.as_ref().map_or(source.bytes().len(), |data| data.offset);
        let line_count = source.line_starts().iter().filter(|&&start| start < end).count();
        let lines: String = crate::LineEvents::coverable_lines(&body).iter().map(|line| format!(" {line}")).collect();
        let records = counters.branches.into_iter().map(|branch| branch.1).chain(counters.functions);
        records.fold(format!("lines {line_count}{lines}"), |text, record| text + "\n" + &record)
    });
    Ok(Program {
        coverable,
        body,
        scope,
        scopes: lowering.scopes,
        grammar: source.grammar,
        syntax_uses,
        encoding: source.encoding(),
        data,
        verbose_warnings: outer.map_or_else(Vec::new, |_| crate::warnings::of_text(source, &parsed)),
        warnings: lowering.warnings,
    })
}

/// The comment counts only before the first token.
fn freezes_strings(source: &Source, parsed: &ParserResult) -> bool {
    let first_token = parsed.ast.as_ref().map_or(usize::MAX, |ast| ast.expression().begin);
    let comments = parsed.comments.iter().filter(|comment| comment.location.begin < first_token);
    let texts = comments.filter_map(|comment| source.bytes().get(span(&comment.location)));
    let mut settings = texts.flat_map(crate::magic::settings).filter(|(name, _)| name == "frozen_string_literal");
    settings.by_ref().filter_map(|(_, value)| value.parse().ok()).last().unwrap_or(false)
}

fn span(loc: &Loc) -> Range<usize> {
    loc.begin..loc.end
}

impl Lowering<'_> {
    fn grammar(&self) -> &Grammar {
        &self.source.grammar
    }

    fn line(&self, loc: &Loc) -> u32 {
        self.source.line_of(loc.begin)
    }

    fn spelling(&self, loc: &Loc) -> &[u8] {
        self.source.bytes().get(span(loc)).unwrap_or_default()
    }

    fn name(&self, parsed: &str) -> Name {
        intern(&self.source.readable(parsed.as_bytes()))
    }

    /// Records an error. The result stands in for the node so that lowering can go on.
    fn refuse(&mut self, loc: &Loc, message: impl Into<String>) -> Kind {
        self.faults.push(self.source.fault(span(loc), message));
        Kind::Nil
    }

    /// Runs `lower` one level deeper, unless that passes the limit.
    fn nested<T>(&mut self, ast: &Ast, lower: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth >= MAX_NESTING {
            if !std::mem::replace(&mut self.too_deep, true) {
                self.faults.push(limits::too_deep(self.source, span(ast.expression())));
            }
            return None;
        }
        self.depth += 1;
        let lowered = lower(self);
        self.depth -= 1;
        Some(lowered)
    }

    fn data_section(&self, parsed: &ParserResult) -> Option<DataSection> {
        let ends = parsed
            .ast
            .iter()
            .map(|ast| ast.expression().end)
            .chain(parsed.comments.iter().map(|comment| comment.location.end));
        let code_end = ends.chain(self.heredocs.iter().map(|heredoc| heredoc.end)).max().unwrap_or(0);
        let mut lines = self.source.line_starts().iter().filter(|&&start| start >= code_end);
        let marker = lines.find(|&&start| &self.source.bytes()[self.source.line_around(start)] == b"__END__")?;
        let (offset, bytes) = self.source.original_after_line(*marker);
        Some(DataSection { offset, bytes: bytes.to_vec() })
    }

    fn nodes(&mut self, asts: &[Ast]) -> Vec<Node> {
        asts.iter().map(|ast| self.node(ast)).collect()
    }

    fn boxed(&mut self, ast: &Ast) -> Box<Node> {
        Box::new(self.node(ast))
    }

    fn node_or_nil(&mut self, ast: Option<&Ast>, line: u32) -> Node {
        ast.map_or(Kind::Nil.at(line), |ast| self.node(ast))
    }

    fn node(&mut self, ast: &Ast) -> Node {
        let line = self.line(ast.expression());
        let branches_before = self.counters.as_ref().map(|counters| counters.branches.len());
        let lowered = self.nested(ast, |this| match ast {
            Ast::Send(_) | Ast::CSend(_) | Ast::Index(_) | Ast::Super(_) | Ast::ZSuper(_) => this.call(ast),
            Ast::Block(_) | Ast::Numblock(_) => this.call_with_block(ast),
            Ast::Begin(group) => this.sequence(&group.statements, &group.expression_l),
            Ast::KwBegin(group) => this.sequence(&group.statements, &group.expression_l),
            _ => this.kind(ast, line).at(line),
        });
        let mut node = lowered.unwrap_or(Kind::Nil.at(line));
        if let Some(first_inside) = branches_before {
            self.add_counters(ast, &mut node, first_inside);
        }
        node
    }

    fn kind(&mut self, ast: &Ast, line: u32) -> Kind {
        match ast {
            Ast::Nil(_) => Kind::Nil,
            Ast::True(_) => Kind::True,
            Ast::False(_) => Kind::False,
            Ast::Self_(_) => Kind::SelfValue,
            Ast::File(_) => Kind::File,
            Ast::Line(_) => Kind::Line,
            Ast::Encoding(_) if !self.grammar().has_encodings => self.identifier("__ENCODING__"),
            Ast::Encoding(_) => Kind::SourceEncoding,
            Ast::Int(literal) => number::integer(&literal.value),
            Ast::Float(literal) => number::float(&literal.value),
            Ast::Rational(literal) => number::rational(&literal.value),
            Ast::Complex(literal) => Kind::Imaginary(Box::new(number::imaginary_part(&literal.value).at(line))),
            Ast::Str(_) | Ast::Dstr(_) | Ast::Heredoc(_) => self.string(ast),
            Ast::Sym(_) | Ast::Dsym(_) => self.symbol(ast),
            Ast::Xstr(_) | Ast::XHeredoc(_) => self.command(ast, line),
            Ast::Regexp(regexp) => self.regexp(regexp, line),
            Ast::MatchCurrentLine(test) => {
                build::call(Some(self.node(&test.re)), "=~", vec![Kind::Global("$_").at(line)])
            }
            Ast::Array(array) => self.array(&array.elements),
            Ast::Splat(splat) => Kind::Splat(Box::new(self.node_or_nil(splat.value.as_deref(), line))),
            Ast::Hash(hash) => Kind::Hash(self.entries(&hash.pairs)),
            Ast::Kwargs(hash) => Kind::Hash(self.entries(&hash.pairs)),
            Ast::Irange(range) => self.range(range.left.as_deref(), range.right.as_deref(), false, line),
            Ast::Erange(range) => self.range(range.left.as_deref(), range.right.as_deref(), true, line),

            Ast::Lvar(local) => self.identifier(&local.name),
            Ast::Ivar(variable) => Kind::InstanceVariable(self.name(&variable.name)),
            Ast::Cvar(variable) => Kind::ClassVariable(self.name(&variable.name)),
            Ast::Gvar(variable) => Kind::Global(self.name(&variable.name)),
            Ast::NthRef(group) => group.name.parse().map_or(Kind::Nil, Kind::MatchGroup),
            Ast::BackRef(part) => Kind::MatchPart(part.name.chars().next_back().unwrap_or('&')),
            Ast::Const(constant) => Kind::Constant(self.constant(constant.scope.as_deref(), &constant.name)),

            Ast::Lvasgn(_)
            | Ast::Ivasgn(_)
            | Ast::Cvasgn(_)
            | Ast::Gvasgn(_)
            | Ast::Casgn(_)
            | Ast::IndexAsgn(_)
            | Ast::Masgn(_) => self.assignment(ast),
            Ast::OpAsgn(update) => {
                self.operator_assignment(&update.recv, AssignOperator::Call(intern(&update.operator)), &update.value)
            }
            Ast::AndAsgn(update) => self.operator_assignment(&update.recv, AssignOperator::And, &update.value),
            Ast::OrAsgn(update) => self.operator_assignment(&update.recv, AssignOperator::Or, &update.value),

            Ast::Yield(call) => self.yield_to_block(call),
            Ast::And(both) => Kind::And(self.boxed(&both.lhs), self.boxed(&both.rhs)),
            Ast::Or(either) => Kind::Or(self.boxed(&either.lhs), self.boxed(&either.rhs)),
            Ast::Defined(test) => self.defined(&test.value),
            Ast::If(branch) => self.if_statement(branch),
            Ast::IfMod(branch) => self.if_modifier(branch),
            Ast::IfTernary(branch) => self.ternary(branch),
            Ast::IFlipFlop(range) => self.flip_flop(range.left.as_deref(), range.right.as_deref(), false, line),
            Ast::EFlipFlop(range) => self.flip_flop(range.left.as_deref(), range.right.as_deref(), true, line),
            Ast::Case(case) => self.case(case),
            Ast::CaseMatch(case) => self.case_in(case),
            Ast::MatchPattern(test) => self.match_pattern(&test.value, &test.pattern, true),
            Ast::MatchPatternP(test) => self.match_pattern(&test.value, &test.pattern, false),
            Ast::While(_) | Ast::Until(_) | Ast::WhilePost(_) | Ast::UntilPost(_) => self.repeat(ast),
            Ast::For(each) => self.for_loop(each, line),
            Ast::Rescue(_) | Ast::Ensure(_) => self.begin(ast, span(ast.expression())),
            Ast::Break(_) | Ast::Next(_) | Ast::Redo(_) => self.jump(ast, line),
            Ast::Retry(retry) => self.retry(&retry.expression_l, line),
            Ast::Return(jump) => self.return_from_method(&jump.args, line),

            Ast::Def(_) | Ast::Defs(_) => self.method(ast),
            Ast::Class(_) | Ast::Module(_) | Ast::SClass(_) => self.class(ast),
            Ast::Alias(alias) => self.alias(alias),
            Ast::Undef(undef) => Kind::Undef(self.nodes(&undef.names)),
            Ast::Preexe(block) => self.run_first(block),
            Ast::Postexe(block) => self.run_at_exit(block, line),
            _ => self.refuse(ast.expression(), "syntax error, this cannot be used as a value"),
        }
    }

    /// `[a, **b]` has no Hash at its end if `b` is empty.
    fn array(&mut self, elements: &[Ast]) -> Kind {
        let mut nodes = self.nodes(elements);
        let is_bare = matches!(elements.last(), Some(Ast::Hash(last)) if last.begin_l.is_none());
        let may_be_empty = |node: &mut Node| matches!(&node.kind, Kind::Hash(entries) if entries.iter().all(|entry| matches!(entry, Entry::Splat(_))));
        if let Some(hash) = nodes.pop_if(|last| is_bare && may_be_empty(last)) {
            let (pairs, line) = (self.hidden("pairs"), hash.line);
            let is_empty = build::call(Some(build::assign(Target::Local(pairs), hash)), "empty?", Vec::new()).at(line);
            let list = |items| Kind::Array(items).at(line);
            let rest = build::choice(is_empty, list(Vec::new()), list(vec![Kind::Local(pairs).at(line)]));
            nodes.push(Kind::Splat(Box::new(rest.at(line))).at(line));
        }
        Kind::Array(nodes)
    }

    fn range(&mut self, from: Option<&Ast>, to: Option<&Ast>, exclusive: bool, line: u32) -> Kind {
        Kind::Range {
            from: Box::new(self.node_or_nil(from, line)),
            to: Box::new(self.node_or_nil(to, line)),
            exclusive,
        }
    }

    fn constant(&mut self, scope: Option<&Ast>, name: &str) -> Constant {
        let scope = match scope {
            None => ConstantScope::Lexical,
            Some(Ast::Cbase(_)) => ConstantScope::Top,
            Some(scope) => ConstantScope::Under(self.boxed(scope)),
        };
        Constant { scope, name: self.name(name) }
    }

    fn entries(&mut self, pairs: &[Ast]) -> Vec<Entry> {
        let entry = |ast: &Ast| match ast {
            Ast::Pair(pair) => Entry::Pair(self.node(&pair.key), self.pair_value(pair)),
            Ast::Kwsplat(splat) => Entry::Splat(self.node(&splat.value)),
            other => Entry::Splat(self.node(other)),
        };
        let entries: Vec<_> = pairs.iter().map(entry).collect();
        self.warnings.extend(build::warnings_of_repeated_keys(&entries, self.source.grammar));
        build::without_repeated_keys(entries, self.source.grammar)
    }

    fn pair_value(&mut self, pair: &lib_ruby_parser::nodes::Pair) -> Node {
        match &*pair.value {
            // The parser takes the `_a` of `{_a:}` for a constant.
            Ast::Const(value) if !value.name.starts_with(char::is_uppercase) => {
                self.identifier(&value.name).at(self.line(&value.name_l))
            }
            value => self.node(value),
        }
    }
}
