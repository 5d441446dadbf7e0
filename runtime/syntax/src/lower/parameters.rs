//! Parameter lists, and the signature text that the runtime binds arguments from.

use std::collections::HashSet;
use std::ops::Range;

use lib_ruby_parser::{Loc, Node as Ast};
use tu2rs_version::{V3_4, since};

use super::scopes::OpenScope;
use super::{Lowering, build};
use crate::tree::*;
use crate::{Name, intern};

pub(super) enum Parameters<'a> {
    Written(Option<&'a Ast>),
    /// `_1` up to this number.
    Numbered(u8),
    /// The variables of a `for`. Like a block with `None`, it has no locals of its own.
    OfLoop(Option<&'a Ast>),
}

/// A parameter list as it is being collected.
#[derive(Default)]
struct Header {
    parameters: Vec<Parameter>,
    signature: Vec<String>,
    /// Assignments from hidden parameters, which open the body.
    prologue: Vec<Node>,
    line: u32,
}

impl Header {
    fn add(&mut self, kind: ParameterKind, local: Local, default: Option<Node>, spelling: String) {
        self.parameters.push(Parameter { kind, local, default });
        self.signature.push(spelling);
    }

    fn forward(&mut self, local: Local, target: Target) {
        self.prologue.push(build::assign(target, Kind::Local(local).at(self.line)));
    }
}

impl Lowering<'_> {
    /// `extent` runs from the token that opens the function to the one that closes it.
    pub(super) fn function(
        &mut self,
        kind: ScopeKind,
        parameters: Parameters,
        body: Option<&Ast>,
        extent: Range<usize>,
    ) -> (Function, OpenScope) {
        let scope = self.enter(kind);
        let mut header = Header { line: self.source.line_of(extent.start), ..Header::default() };
        let mut trailing_comma = false;
        match parameters {
            Parameters::Written(Some(Ast::Args(list))) => {
                list.args.iter().for_each(|parameter| self.parameter(parameter, &mut header));
                if kind == ScopeKind::Method
                    && self.grammar().block_parameters_assign
                    && self.has_repeated_name(&header)
                {
                    self.refuse(&list.expression_l, "duplicate argument name");
                }
                // The parser marks the one parameter of `|a|`, and so not that of `|a,|`.
                let written: Vec<_> =
                    list.args.iter().filter(|parameter| !matches!(parameter, Ast::Shadowarg(_))).collect();
                trailing_comma =
                    matches!(written[..], [only @ (Ast::Arg(_) | Ast::Mlhs(_))] if self.is_before_comma(only));
                // Ruby 1.8 tells `{ || }` from `{ }`.
                trailing_comma |=
                    written.is_empty() && kind == ScopeKind::Block && self.grammar().block_parameters_assign;
            }
            Parameters::Written(_) => self.innermost().takes_it = kind == ScopeKind::Block,
            Parameters::Numbered(count) => {
                for number in 1..=count {
                    self.simple_parameter(ParameterKind::Required, "", Some(&format!("_{number}")), &mut header);
                }
            }
            Parameters::OfLoop(variables) => {
                self.innermost().transparent = true;
                trailing_comma = variables.is_some_and(|variables| self.loop_variables(variables, &mut header));
            }
        }
        for parameter in &header.parameters {
            self.variable(parameter.local).is_parameter = true;
            self.innermost().parameters.push((parameter.kind, parameter.local));
        }
        let end_line = self.source.line_of(extent.end);
        let mut body = self.body(body, extent);
        if let Some(local) = self.innermost().it {
            self.variable(local).is_parameter = true;
            header.add(ParameterKind::Required, local, None, "()".to_owned());
        }
        if body.statements.is_empty() && !header.prologue.is_empty() {
            header.prologue.push(Kind::Nil.at(header.line));
        }
        if self.current().has_redo && !header.prologue.is_empty() {
            // `redo` does not assign the parameters again.
            let (started, line) = (self.hidden("started"), header.line);
            header.prologue.push(build::assign(Target::Local(started), Kind::True.at(line)));
            let once = Kind::Sequence(build::body(std::mem::take(&mut header.prologue))).at(line);
            header.prologue.push(build::choice(Kind::Local(started).at(line), Kind::Nil.at(line), once).at(line));
        }
        body.statements.splice(..0, header.prologue.into_iter().map(build::statement));
        let signature = intern(&(header.signature.join(", ") + if trailing_comma { "," } else { "" }));
        (Function { scope, parameters: header.parameters, signature, body, line: header.line, end_line }, self.leave())
    }

    /// The innermost block's parameter, if that is what a lone `it` means here.
    pub(super) fn it(&mut self, loc: Loc) -> Option<Local> {
        if !self.innermost().takes_it || self.lookup("it").is_some() {
            return None;
        }
        self.uses.add_ambiguous(self.source, "`it` as a block's parameter", since(V3_4), loc);
        if self.grammar().has_it && self.innermost().it.is_none() {
            self.innermost().it = Some(self.hidden("it"));
        }
        self.innermost().it
    }

    fn has_repeated_name(&mut self, header: &Header) -> bool {
        let mut names = HashSet::new();
        let mut named = header
            .parameters
            .iter()
            .zip(&header.signature)
            .filter(|(_, spelling)| spelling.contains(char::is_alphanumeric));
        named.any(|(parameter, _)| !names.insert(self.variable(parameter.local).name))
    }

    fn is_before_comma(&self, ast: &Ast) -> bool {
        self.source.bytes().get(ast.expression().end..).is_some_and(|rest| rest.trim_ascii_start().starts_with(b","))
    }

    fn parameter(&mut self, ast: &Ast, header: &mut Header) {
        match ast {
            Ast::Arg(parameter) => self.simple_parameter(ParameterKind::Required, "", Some(&parameter.name), header),
            Ast::Restarg(parameter) => {
                self.simple_parameter(ParameterKind::Rest, "*", parameter.name.as_deref(), header)
            }
            Ast::Kwrestarg(parameter) => {
                self.simple_parameter(ParameterKind::KeywordRest, "**", parameter.name.as_deref(), header)
            }
            Ast::Blockarg(parameter) => {
                self.simple_parameter(ParameterKind::Block, "&", parameter.name.as_deref(), header)
            }
            Ast::Optarg(parameter) => {
                self.named_parameter(ParameterKind::Optional, &parameter.name, Some(&parameter.default), " = ?", header)
            }
            Ast::Kwarg(parameter) => self.named_parameter(ParameterKind::Keyword, &parameter.name, None, ":", header),
            Ast::Kwoptarg(parameter) => {
                self.named_parameter(ParameterKind::Keyword, &parameter.name, Some(&parameter.default), ": ?", header)
            }
            Ast::Kwnilarg(_) => header.signature.push("**nil".to_owned()),
            Ast::ForwardArg(_) => {
                self.simple_parameter(ParameterKind::Rest, "*", None, header);
                self.simple_parameter(ParameterKind::KeywordRest, "**", None, header);
                self.simple_parameter(ParameterKind::Block, "&", None, header);
            }
            Ast::Shadowarg(local) => {
                self.declare(self.name(&local.name));
            }
            Ast::Procarg0(only) if only.begin_l.is_none() => {
                only.args.iter().for_each(|parameter| self.parameter(parameter, header))
            }
            Ast::Procarg0(only) => self.destructured_parameter(&only.args, header),
            Ast::Mlhs(list) => self.destructured_parameter(&list.items, header),
            _ => {
                self.refuse(ast.expression(), "syntax error, this cannot be a parameter");
            }
        }
    }

    /// In Ruby 1.8, a block parameter that has the name of a local assigns that local.
    fn reused_local(&mut self, name: Name) -> Option<Local> {
        self.lookup(name)
            .filter(|_| self.grammar().block_parameters_assign && self.innermost().kind == ScopeKind::Block)
    }

    fn simple_parameter(&mut self, kind: ParameterKind, sigil: &str, name: Option<&str>, header: &mut Header) {
        let name = name.map(|name| self.name(name));
        let local = match name {
            Some(name) => match self.reused_local(name) {
                Some(outer) => {
                    let local = self.hidden(name);
                    header.forward(local, Target::Local(outer));
                    local
                }
                None => self.declare(name),
            },
            None if kind == ParameterKind::Rest => self.hidden("rest"),
            None if kind == ParameterKind::KeywordRest => self.hidden("keywords"),
            None => self.hidden("block"),
        };
        let shown = name.map_or("", |_| self.variable(local).name);
        header.add(kind, local, None, format!("{sigil}{shown}"));
    }

    fn named_parameter(
        &mut self,
        kind: ParameterKind,
        name: &str,
        default: Option<&Ast>,
        suffix: &str,
        header: &mut Header,
    ) {
        let name = self.name(name.strip_prefix(crate::parser::CASELESS).unwrap_or(name));
        // Ruby 1.8 declares the parameter after its default, so `def f(size = size)` calls `size`.
        let early = (!self.grammar().defaults_precede_their_parameter).then(|| self.declare(name));
        let default = default.map(|default| self.node(default));
        let local = early.unwrap_or_else(|| self.declare(name));
        header.add(kind, local, default, format!("{name}{suffix}"));
    }

    fn destructured_parameter(&mut self, items: &[Ast], header: &mut Header) {
        let local = self.hidden("group");
        header.add(ParameterKind::Required, local, None, "()".to_owned());
        header.forward(local, Target::Multiple(self.targets(items, Self::parameter_target)));
    }

    fn parameter_target(&mut self, ast: &Ast) -> Target {
        let name = match ast {
            Ast::Arg(parameter) => self.name(&parameter.name),
            Ast::Restarg(parameter) => self.name(parameter.name.as_deref().unwrap_or("_")),
            Ast::Mlhs(list) => {
                return Target::Multiple(
                    self.nested(ast, |this| this.targets(&list.items, Self::parameter_target)).unwrap_or_default(),
                );
            }
            _ => return self.target(ast),
        };
        Target::Local(self.reused_local(name).unwrap_or_else(|| self.declare(name)))
    }

    /// One hidden parameter for each variable. Returns whether they are `for a, in`.
    fn loop_variables(&mut self, variables: &Ast, header: &mut Header) -> bool {
        let items = if let Ast::Mlhs(list) = variables { &list.items[..] } else { std::slice::from_ref(variables) };
        for item in items {
            let (kind, spelling, target) = match item {
                Ast::Splat(splat) => (ParameterKind::Rest, "*", splat.value.as_deref()),
                _ => (ParameterKind::Required, "()", Some(item)),
            };
            let local = self.hidden("item");
            header.add(kind, local, None, spelling.to_owned());
            if let Some(target) = target {
                header.forward(local, self.target(target));
            }
        }
        matches!(variables, Ast::Mlhs(_)) && header.signature == ["()"]
    }
}
