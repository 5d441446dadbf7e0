//! Calls, `super` and `yield`.

use lib_ruby_parser::{Node as Ast, nodes};

use super::assignment::assigned_value;
use super::parameters::Parameters;
use super::scopes::Region;
use super::{Lowering, build};
use crate::newer::{ANONYMOUS_KEYWORDS, ANONYMOUS_REST};
use crate::tree::*;

impl Lowering<'_> {
    pub(super) fn call(&mut self, ast: &Ast) -> Node {
        self.call_before_block(ast, false)
    }

    fn call_before_block(&mut self, ast: &Ast, has_block: bool) -> Node {
        let line = self.line(ast.expression());
        let (receiver, name, arguments, selector) = match ast {
            _ if assigned_value(ast).is_some() => return self.assignment(ast).at(line),
            Ast::Send(call) if call.recv.is_none() && call.args.is_empty() && call.begin_l.is_none() && !has_block => {
                return self
                    .implicit_parameter(call, line)
                    .unwrap_or_else(|| self.identifier(&call.method_name).at(line));
            }
            Ast::Send(call) => {
                (call.recv.as_deref(), &call.method_name[..], &call.args, call.selector_l.or(call.dot_l))
            }
            Ast::CSend(call) => {
                (Some(&*call.recv), &call.method_name[..], &call.args, call.selector_l.or(Some(call.dot_l)))
            }
            Ast::Index(index) => (Some(&*index.recv), "[]", &index.indexes, None),
            Ast::Super(call) => {
                return Kind::Super { arguments: Box::new(self.arguments(&call.args)), implicit: false }.at(line);
            }
            Ast::ZSuper(_) => {
                return Kind::Super { arguments: Box::new(self.own_parameters(line)), implicit: true }.at(line);
            }
            _ => return self.node(ast),
        };
        let mut call = Call {
            receiver: receiver.map(|receiver| self.node(receiver)),
            name: self.name(name),
            arguments: self.arguments(arguments),
            safe: matches!(ast, Ast::CSend(_)),
            variable_like: false,
            needs_binding: false,
        };
        self.note_binding_use(&mut call, has_block);
        if !self.grammar().self_reaches_private_methods {
            call.receiver = call.receiver.map(super::ruby18::as_any_receiver);
        }
        let is_command = matches!(
            ast,
            Ast::Send(nodes::Send { dot_l: Some(_), begin_l: None, .. })
                | Ast::CSend(nodes::CSend { begin_l: None, .. })
        ) && !arguments.is_empty();
        let line = match (&call.receiver, selector) {
            // Arguments without parentheses give a call the line of its receiver, as Ruby 1.8 does to all.
            (_, Some(selector)) if self.grammar().calls_have_the_line_of_their_name && !is_command => {
                self.line(&selector)
            }
            (Some(receiver), _) => receiver.line,
            _ if !self.grammar().calls_have_the_line_of_their_name => self.line_of_arguments(arguments).unwrap_or(line),
            _ => line,
        };
        let node = Kind::Call(Box::new(call)).at(line);
        let is_match = name == "=~" && matches!(ast, Ast::Send(call) if call.dot_l.is_none());
        match receiver.filter(|_| is_match).map(|regexp| self.declare_captures(regexp)) {
            Some(captures) if !captures.is_empty() => Kind::MatchCaptures { call: Box::new(node), captures }.at(line),
            _ => node,
        }
    }

    pub(super) fn call_with_block(&mut self, ast: &Ast) -> Node {
        let (call, parameters, body, open, close) = match ast {
            Ast::Block(block) => (
                &block.call,
                Parameters::Written(block.args.as_deref()),
                block.body.as_deref(),
                block.begin_l,
                block.end_l,
            ),
            Ast::Numblock(block) => {
                let count = if self.grammar().has_numbered_parameters { block.numargs } else { 0 };
                (&block.call, Parameters::Numbered(count), Some(&*block.body), block.begin_l, block.end_l)
            }
            _ => return self.node(ast),
        };
        if let Ast::Lambda(arrow) = &**call {
            let (function, _) =
                self.function(ScopeKind::Block, parameters, body, arrow.expression_l.begin..close.begin);
            return self.with_code(Kind::Lambda(Box::new(function)).at(self.line(&arrow.expression_l)), open.begin);
        }
        let mut node = self.call_before_block(call, true);
        let (function, scope) = self.function(ScopeKind::Block, parameters, body, open.begin..close.begin);
        let block = match &mut node.kind {
            Kind::Call(call) => &mut call.arguments.block,
            Kind::Super { arguments, .. } => &mut arguments.block,
            _ => {
                return self.refuse(&open, "syntax error, this cannot take a block").at(node.line);
            }
        };
        if block.replace(BlockArgument::Literal(Box::new(function))).is_some() {
            self.refuse(&open, "both block arg and actual block given");
        }
        let node = self.with_code(node, open.begin);
        self.repeat_on_retry(node, scope.retry_flag)
    }

    pub(super) fn arguments(&mut self, asts: &[Ast]) -> Arguments {
        let mut arguments = Arguments::default();
        for ast in asts {
            let line = self.line(ast.expression());
            match ast {
                Ast::Kwargs(hash) if self.grammar().has_keyword_arguments => {
                    arguments.keywords = self.entries(&hash.pairs)
                }
                Ast::Hash(hash) if hash.begin_l.is_none() && self.grammar().has_keyword_arguments => {
                    arguments.keywords = self.entries(&hash.pairs)
                }
                Ast::BlockPass(pass) => {
                    let block = pass.value.as_deref().map(|value| self.node(value));
                    let block = block.unwrap_or_else(|| self.own_parameter(ParameterKind::Block, line));
                    arguments.block = Some(BlockArgument::Pass(Box::new(block)));
                }
                Ast::ForwardedArgs(_) => {
                    arguments
                        .positional
                        .push(Kind::Splat(Box::new(self.own_parameter(ParameterKind::Rest, line))).at(line));
                    arguments.keywords.push(Entry::Splat(self.own_parameter(ParameterKind::KeywordRest, line)));
                    arguments.block =
                        Some(BlockArgument::Pass(Box::new(self.own_parameter(ParameterKind::Block, line))));
                }
                _ => {
                    let mut argument = self.node(ast);
                    let splat = super::ruby18::take_splat(&mut argument);
                    arguments.positional.extend(std::iter::once(argument).chain(splat));
                }
            }
        }
        arguments
    }

    /// The parameter that a lone name stands for, if it is `it` or a rewritten `*` or `**`.
    fn implicit_parameter(&mut self, call: &nodes::Send, line: u32) -> Option<Node> {
        let (kind, noun) = match call.method_name.as_str() {
            "it" => return Some(Kind::Local(self.it(call.expression_l)?).at(line)),
            ANONYMOUS_REST => (ParameterKind::Rest, "rest"),
            ANONYMOUS_KEYWORDS => (ParameterKind::KeywordRest, "keyword rest"),
            _ => return None,
        };
        let node = self.own_parameter(kind, line);
        if matches!(node.kind, Kind::Local(local) if self.variable(local).hidden) {
            return Some(node);
        }
        Some(self.refuse(&call.expression_l, format!("no anonymous {noun} parameter")).at(line))
    }

    fn own_parameter(&self, wanted: ParameterKind, line: u32) -> Node {
        let found = self.home().parameters.iter().find(|(kind, _)| *kind == wanted);
        found.map_or(Kind::Nil, |&(_, local)| Kind::Local(local)).at(line)
    }

    /// The arguments of a bare `super`.
    fn own_parameters(&mut self, line: u32) -> Arguments {
        let mut arguments = Arguments::default();
        for (kind, local) in self.home().parameters.clone() {
            let value = Kind::Local(local).at(line);
            match kind {
                ParameterKind::Required | ParameterKind::Optional => arguments.positional.push(value),
                ParameterKind::Rest => arguments.positional.push(Kind::Splat(Box::new(value)).at(line)),
                ParameterKind::Keyword => {
                    let key = Kind::Symbol(build::utf8(self.variable(local).name)).at(line);
                    arguments.keywords.push(Entry::Pair(key, value));
                }
                ParameterKind::KeywordRest => arguments.keywords.insert(0, Entry::Splat(value)),
                ParameterKind::Block => {}
            }
        }
        arguments
    }

    pub(super) fn yield_to_block(&mut self, call: &nodes::Yield) -> Kind {
        // No other class can be opened in a method.
        let is_in_method = || self.open.iter().any(|scope| scope.kind == ScopeKind::Method);
        let has_no_method = matches!(self.home().kind, ScopeKind::File | ScopeKind::Class)
            && !(self.grammar().yields_from_singleton_classes && is_in_method());
        if has_no_method && self.grammar().checks_jumps && !self.innermost().regions.contains(&Region::Defined) {
            return self.refuse(&call.keyword_l, "Invalid yield");
        }
        let arguments = self.arguments(&call.args);
        if arguments.block.is_some() {
            return self.refuse(&call.keyword_l, "block argument should not be given");
        }
        Kind::Yield(Box::new(arguments))
    }

    /// Marks a call that may reach its caller's locals.
    pub(super) fn note_binding_use(&mut self, call: &mut Call, has_block: bool) {
        let has_block = has_block || call.arguments.block.is_some();
        let (name, arguments) = match (call.name, &call.arguments.positional[..]) {
            ("send" | "__send__" | "public_send", [first, rest @ ..]) => match &first.kind {
                Kind::Symbol(text) | Kind::String { text, .. } => (&text.bytes[..], rest),
                _ => return,
            },
            (name, arguments) => (name.as_bytes(), arguments),
        };
        let is_splat = matches!(arguments, [Node { kind: Kind::Splat(_), .. }, ..]);
        call.needs_binding = match name {
            b"eval" => !arguments.is_empty(),
            b"binding" | b"local_variables" => arguments.is_empty(),
            b"instance_eval" | b"class_eval" | b"module_eval" => !arguments.is_empty() && (!has_block || is_splat),
            _ => false,
        };
        self.current().needs_binding |= call.needs_binding;
    }
}
