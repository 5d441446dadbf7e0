//! Finds the syntax that not every Ruby has, so that each version refuses what came after it.
//!
//! The parser has Ruby 3.1's grammar. What is older or newer than that is recorded as it is rewritten.

use lib_ruby_parser::nodes::*;
use lib_ruby_parser::traverse::visitor::{self, Visitor};
use lib_ruby_parser::{Loc, Node as Ast};
use tu2rs_version::*;

use crate::Diagnostic;
use crate::source::Source;

/// The first use in a file of some syntax that not every Ruby has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyntaxUse {
    /// A noun phrase, such as "a lambda written `->`".
    pub what: &'static str,
    pub era: Era,
    pub line: u32,
    /// Other versions accept the text too, and mean something else by it.
    pub is_ambiguous: bool,
}

/// Every use, in the order of the text.
#[derive(Default)]
pub(crate) struct Uses(Vec<(SyntaxUse, Loc)>);

impl Uses {
    pub fn add(&mut self, source: &Source, what: &'static str, era: Era, loc: Loc) {
        if self.0.iter().all(|(known, _)| known.what != what) {
            self.0.push((SyntaxUse { what, era, line: source.line_of(loc.begin), is_ambiguous: false }, loc));
        }
    }

    pub fn add_ambiguous(&mut self, source: &Source, what: &'static str, era: Era, loc: Loc) {
        self.add(source, what, era, loc);
        self.0.iter_mut().filter(|(known, _)| known.what == what).for_each(|(known, _)| known.is_ambiguous = true);
    }

    pub fn find_in(&mut self, source: &Source, ast: &Ast) {
        Finder { source, uses: self }.visit(ast);
    }

    /// The uses, or a fault for each that this source's Ruby lacks.
    pub fn check(mut self, source: &Source) -> Result<Vec<SyntaxUse>, Vec<Diagnostic>> {
        let ruby = source.grammar.ruby;
        self.0.sort_by_key(|(_, loc)| loc.begin);
        let refused = self.0.iter().filter(|(found, _)| !found.is_ambiguous && !ruby.has(found.era));
        let mut faults: Vec<_> = refused
            .map(|(SyntaxUse { what, era, .. }, loc)| {
                let (message, nearest) = match ruby < era.first {
                    true => (format!("syntax error, {what} came with Ruby {}", era.first), era.first),
                    false => (format!("syntax error, {what} ended with Ruby {}", era.last), era.last),
                };
                let cure = format!("pass `--ruby {nearest}`, or write it as Ruby {ruby} would have it");
                source.fault(loc.begin..loc.end, message).with_cure(&cure)
            })
            .collect();
        faults.dedup_by_key(|fault| fault.line);
        if faults.is_empty() { Ok(self.0.into_iter().map(|(found, _)| found).collect()) } else { Err(faults) }
    }
}

struct Finder<'a> {
    source: &'a Source<'a>,
    uses: &'a mut Uses,
}

impl Finder<'_> {
    fn came(&mut self, version: Version, what: &'static str, loc: &Loc) {
        self.uses.add(self.source, what, since(version), *loc);
    }

    fn text(&self, from: usize, to: usize) -> &[u8] {
        self.source.bytes().get(from..to).unwrap_or_default()
    }

    fn spelling(&self, loc: &Loc) -> &[u8] {
        self.text(loc.begin, loc.end)
    }

    fn list(&mut self, items: &[Ast]) {
        let mut values = items.iter().filter(|item| !matches!(item, Ast::BlockPass(_)));
        if let Some(splat) = values.find(|item| matches!(item, Ast::Splat(_) | Ast::Restarg(_)))
            && values.next().is_some()
        {
            self.came(V1_9, "a splat that is not last", splat.expression());
        }
    }

    fn arguments(&mut self, arguments: &[Ast], close: Option<Loc>) {
        self.list(arguments);
        if let (Some(last), Some(close)) = (arguments.last(), close)
            && self.text(last.expression().end, close.begin).trim_ascii_start().starts_with(b",")
        {
            self.came(V1_9, "a comma after the last argument", &close);
        }
    }

    /// The lines that end between a receiver and its dot.
    fn chain(&mut self, receiver: &Ast, dot: &Loc) {
        let gap = self.text(receiver.expression().end, dot.begin);
        let mut lines = gap.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
        let is_escaped = lines.next().is_some_and(|first| first == b"\\");
        let (is_leading, has_comment) = (gap.contains(&b'\n') && !is_escaped, lines.any(|it| it.starts_with(b"#")));
        // The body of a heredoc may stand there too.
        let line = self.source.line_around(receiver.expression().end);
        let follows_heredoc = is_leading && self.text(line.start, line.end).windows(2).any(|pair| pair == b"<<");
        if is_leading {
            self.came(V1_9, "a dot at the start of a line", dot);
        }
        if has_comment && !follows_heredoc {
            self.came(V2_7, "a comment line before a leading dot", dot);
        }
    }

    fn method_name(&mut self, name: &[u8], loc: &Loc) {
        if matches!(name, b"!" | b"!@" | b"!=" | b"!~") {
            self.came(V1_9, "`!`, `!=` or `!~` as a method's name", loc);
        }
    }

    fn method(&mut self, parameters: Option<&Ast>, body: Option<&Ast>, equals: Option<Loc>) {
        if let Some(Ast::Args(list)) = parameters {
            if let Some(group) = list.args.iter().find(|parameter| matches!(parameter, Ast::Mlhs(_))) {
                self.came(V1_9, "a method's parameter in parentheses", group.expression());
            }
            if let (None, Some(Ast::ForwardArg(dots))) = (list.begin_l, list.args.last()) {
                self.came(V3_1, "`...` without parentheses", &dots.expression_l);
            }
        }
        if let Some(equals) = equals {
            self.came(V3_0, "a method defined with `=`", &equals);
            if matches!(body, Some(Ast::Send(call)) if call.begin_l.is_none() && call.recv.is_none() && !call.args.is_empty())
            {
                self.came(V3_1, "a command as the body of a method defined with `=`", &equals);
            }
        }
    }

    fn block_body(&mut self, call: &Ast, body: Option<&Ast>) {
        let keyword = match body {
            Some(Ast::Ensure(clause)) => clause.keyword_l,
            Some(Ast::Rescue(Rescue { body, rescue_bodies, .. })) => {
                let Some(Ast::RescueBody(clause)) = rescue_bodies.first() else { return };
                let gap = body.as_ref().map(|body| self.text(body.expression().end, clause.keyword_l.begin));
                let is_modifier =
                    gap.is_some_and(|gap| matches!(gap.trim_ascii(), [] | [b'\\']) && !gap.starts_with(b"\n"));
                let starts_line = gap.is_some_and(|gap| gap.contains(&b'\n') && !gap.contains(&b'\\'));
                if is_modifier && !starts_line {
                    return;
                }
                clause.keyword_l
            }
            _ => return,
        };
        match call {
            Ast::Lambda(_) => self.came(V2_6, "`rescue` or `ensure` in a lambda without `begin`", &keyword),
            _ => self.came(V2_5, "`rescue` or `ensure` in a block without `begin`", &keyword),
        }
    }

    fn range(&mut self, left: Option<&Ast>, right: Option<&Ast>, dots: &Loc) {
        if left.is_none() {
            self.came(V2_7, "a range without a beginning", dots);
        }
        if right.is_none() {
            self.came(V2_6, "a range without an end", dots);
        }
    }

    fn heredoc(&mut self, opener: &Loc) {
        if self.spelling(opener).starts_with(b"<<~") {
            self.came(V2_3, "a heredoc written `<<~`", opener);
        }
    }
}

/// Each row looks at one kind of node, and then visits what that holds.
macro_rules! look_at {
    ($this:ident, $node:ident; $($hook:ident $kind:ident $descend:ident => $look:expr,)*) => {
        $(fn $hook(&mut self, $node: &$kind) {
            let $this = &mut *self;
            $look;
            visitor::$descend(self, $node);
        })*
    };
}

impl Visitor for Finder<'_> {
    look_at! { this, node;
        on_lambda Lambda visit_lambda => this.came(V1_9, "a lambda written `->`", &node.expression_l),
        on_shadowarg Shadowarg visit_shadowarg => this.came(V1_9, "a block's local after `;`", &node.expression_l),
        on_mlhs Mlhs visit_mlhs => this.list(&node.items),
        on_procarg0 Procarg0 visit_procarg0 => this.list(&node.args),
        on_when When visit_when => this.list(&node.patterns),
        on_index Index visit_index => this.list(&node.indexes),
        on_index_asgn IndexAsgn visit_index_asgn => this.list(&node.indexes),
        on_return Return visit_return => this.list(&node.args),
        on_break Break visit_break => this.list(&node.args),
        on_next Next visit_next => this.list(&node.args),
        on_super Super visit_super => this.arguments(&node.args, node.end_l),
        on_yield Yield visit_yield => this.arguments(&node.args, node.end_l),
        on_kwoptarg Kwoptarg visit_kwoptarg => this.came(V2_0, "a keyword parameter", &node.name_l),
        on_kwrestarg Kwrestarg visit_kwrestarg => this.came(V2_0, "`**`", &node.operator_l),
        on_kwsplat Kwsplat visit_kwsplat => this.came(V2_0, "`**`", &node.operator_l),
        on_kwarg Kwarg visit_kwarg => this.came(V2_1, "a required keyword parameter", &node.name_l),
        on_rational Rational visit_rational => this.came(V2_1, "a Rational literal", &node.expression_l),
        on_complex Complex visit_complex => this.came(V2_1, "a Complex literal", &node.expression_l),
        on_heredoc Heredoc visit_heredoc => this.heredoc(&node.expression_l),
        on_x_heredoc XHeredoc visit_x_heredoc => this.heredoc(&node.expression_l),
        on_irange Irange visit_irange => this.range(node.left.as_deref(), node.right.as_deref(), &node.operator_l),
        on_erange Erange visit_erange => this.range(node.left.as_deref(), node.right.as_deref(), &node.operator_l),
        on_case_match CaseMatch visit_case_match => this.came(V2_7, "pattern matching", &node.keyword_l),
        on_match_pattern_p MatchPatternP visit_match_pattern_p => this.came(V2_7, "pattern matching", &node.operator_l),
        on_forward_arg ForwardArg visit_forward_arg => this.came(V2_7, "`...` as a parameter", &node.expression_l),
        on_kwnilarg Kwnilarg visit_kwnilarg => this.came(V2_7, "`**nil` as a parameter", &node.expression_l),
        on_match_pattern MatchPattern visit_match_pattern => this.came(V3_0, "matching with `=>`", &node.operator_l),
        on_find_pattern FindPattern visit_find_pattern => this.came(V3_0, "a pattern with two splats", &node.expression_l),
        on_numblock Numblock visit_numblock => {
            this.uses.add_ambiguous(this.source, "a numbered parameter", since(V2_7), node.begin_l);
            this.block_body(&node.call, Some(&node.body))
        },
        on_pin Pin visit_pin => if !matches!(*node.var, Ast::Lvar(_)) {
            this.came(V3_1, "pinning what is not a local", &node.selector_l);
        },
        on_blockarg Blockarg visit_blockarg => if node.name.is_none() {
            this.came(V3_1, "an anonymous `&`", &node.operator_l);
        },
        on_def Def visit_def => {
            this.method_name(node.name.as_bytes(), &node.name_l);
            this.method(node.args.as_deref(), node.body.as_deref(), node.assignment_l)
        },
        on_defs Defs visit_defs => {
            this.method_name(node.name.as_bytes(), &node.name_l);
            this.method(node.args.as_deref(), node.body.as_deref(), node.assignment_l)
        },
        on_sym Sym visit_sym => match node.end_l {
            None if node.begin_l.is_some() => this.method_name(node.name.as_raw(), &node.expression_l),
            Some(_) if node.name.as_raw().is_empty() => this.came(V1_9, "an empty Symbol", &node.expression_l),
            _ => {}
        },
        on_dsym Dsym visit_dsym => if node.parts.is_empty() {
            this.came(V1_9, "an empty Symbol", &node.expression_l);
        },
        on_array Array visit_array => {
            this.list(&node.elements);
            if let Some(open) = node.begin_l.filter(|open| matches!(this.spelling(open), [b'%', b'i' | b'I', ..])) {
                this.came(V2_0, "`%i`", &open);
            }
        },
        on_pair Pair visit_pair => if this.spelling(&node.operator_l) == b":" {
            this.came(V1_9, "a key written `name:`", &node.expression_l);
            if matches!(this.spelling(node.key.expression()), [b'"' | b'\'', ..]) {
                this.came(V2_2, "a key written `\"name\":`", &node.expression_l);
            }
            if node.value.expression().begin < node.operator_l.begin {
                this.came(V3_1, "a key without its value", &node.expression_l);
            }
        },
        on_args Args visit_args => {
            let mut rest = node.args.iter().skip_while(|it| !matches!(it, Ast::Optarg(_) | Ast::Restarg(_)));
            if let Some(late) = rest.find(|it| matches!(it, Ast::Arg(_) | Ast::Mlhs(_))) {
                this.came(V1_9, "a required parameter after an optional one", late.expression());
            }
        },
        on_block Block visit_block => {
            if let Some(Ast::Args(list)) = node.args.as_deref()
                && let Some(optional) = list.args.iter().find(|it| matches!(it, Ast::Optarg(_)))
            {
                this.came(V1_9, "a default for a block's parameter", optional.expression());
            }
            this.block_body(&node.call, node.body.as_deref())
        },
        on_if_ternary IfTernary visit_if_ternary => {
            let gap = this.text(node.if_true.expression().end, node.colon_l.begin);
            if gap.contains(&b'\n') && !gap.contains(&b'\\') {
                this.came(V1_9, "the `:` of a condition at the start of a line", &node.colon_l);
            }
        },
        on_c_send CSend visit_c_send => {
            this.came(V2_3, "`&.`", &node.dot_l);
            this.chain(&node.recv, &node.dot_l)
        },
        on_send Send visit_send => {
            this.arguments(&node.args, node.end_l);
            if let (Some(receiver), Some(dot)) = (&node.recv, &node.dot_l) {
                this.chain(receiver, dot);
                match &node.selector_l {
                    Some(name) => this.method_name(node.method_name.as_bytes(), name),
                    None => this.came(V1_9, "a call written `.()`", dot),
                }
            }
        },
    }
}
