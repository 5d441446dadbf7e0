//! Files, methods and blocks: a function for each `def`, and a closure for each block.

use std::mem::{replace, take};

use tu2rs_syntax::tree::{self, Body, Kind, MethodDefinition, Node, ParameterKind, ScopeId};

use super::operand::Impact;
use super::{Activation, Translator, Want};
use crate::names::function_name;
use crate::quote::bytes_literal;
use crate::rust::{
    Block, ClosureKind, Expr, Function, FunctionId, If, Item, LocalId, NIL, Origin, Parameters, call, quoted, verbatim,
};

/// With more parameters than these, a function or closure takes them as one array.
const MOST_METHOD_PARAMETERS: usize = 6;
const MOST_BLOCK_PARAMETERS: usize = 3;

impl Translator<'_> {
    pub(super) fn top_level(&mut self) {
        let program = self.program;
        self.sole_class = self.find_sole_class(&program.body);
        self.function("body", false, program.scope, &mut |translator, _| {
            if program.grammar.source_is_ascii && program.encoding == "UTF-8" {
                translator.discard(call("utf8_source", []));
            }
            if let Some(description) = &program.coverable {
                translator.discard(call("coverable", [quoted(description)]));
            }
            if translator.tracks_taint {
                translator.discard(call("track_taint", []).tried());
            }
            if let Some(data) = &program.data {
                let text = match str::from_utf8(&data.bytes) {
                    Ok(text) => quoted(text),
                    Err(_) => verbatim(bytes_literal(&data.bytes)),
                };
                translator.discard(call("data_section", [quoted(program.encoding), text]).tried());
            }
            translator.scope_body(program.scope, &program.body)
        });
    }

    pub(super) fn scope_body(&mut self, scope: ScopeId, body: &Body) -> Option<Expr> {
        self.expose_locals(scope);
        self.body(body, Want::Result)
    }

    /// Adds a function to the current module.
    pub(super) fn function(
        &mut self,
        name: &str,
        public: bool,
        scope: ScopeId,
        build: &mut dyn FnMut(&mut Self, &mut Parameters) -> Option<Expr>,
    ) -> FunctionId {
        let id = FunctionId(self.file.functions.len());
        self.file.functions.push(Function::default());
        self.module.items.push(Item::Function(id));
        let (docs, outer) = (take(&mut self.docs), take(&mut self.unit));
        // A function starts at the margin of its module, however deep its Ruby is.
        let indent = replace(&mut self.indent, usize::from(!self.module.name.is_empty()));
        let this = self.add_this(scope);
        let (parameters, body) = self.activate(Activation::new(scope, this), vec![this], build);
        self.indent = indent;
        let unit = replace(&mut self.unit, outer);
        let (name, locals, labels) = (name.to_owned(), unit.locals, unit.labels);
        self.file.functions[id.0] =
            Function { name, public, docs, parameters, body, locals, labels, ..Function::default() };
        id
    }

    pub(super) fn add_this(&mut self, scope: ScopeId) -> LocalId {
        let this = self.add_local("this", Origin::This);
        self.unit.locals[this].scope = scope;
        this
    }

    /// Translates a Ruby scope, which has a frame of its own.
    pub(super) fn activate(
        &mut self,
        activation: Activation,
        locals: Vec<LocalId>,
        build: &mut dyn FnMut(&mut Self, &mut Parameters) -> Option<Expr>,
    ) -> (Parameters, Block) {
        let outer = replace(&mut self.here, activation);
        let mut parameters = Parameters { locals, packed: false };
        let body = self.nest_braced(Want::Result, |translator| build(translator, &mut parameters));
        self.here = outer;
        (parameters, body)
    }

    /// The parameters and body of a method or block.
    pub(super) fn routine(&mut self, function: &tree::Function, parameters: &mut Parameters) -> Option<Expr> {
        let defaults = function.parameters.iter().filter_map(|it| Some((it.local, it.default.as_ref()?)));
        let looks_ahead = defaults.clone().any(|(local, default)| sees_later_parameter(default, local));
        let mut given = Vec::new();
        for parameter in &function.parameters {
            let local = self.local(parameter.local);
            let is_repeated = parameters.locals.contains(&local);
            let passed = match parameter.default {
                None if !is_repeated => local,
                _ => self.unit.locals.add_namesake(local),
            };
            self.unit.locals[passed].bound = true;
            if parameter.default.is_none() {
                self.note_assignment(parameter.local);
            } else {
                given.push(passed);
                if looks_ahead || is_repeated {
                    self.unit.locals[passed].origin = Origin::Distinct(passed.0);
                }
            }
            parameters.locals.push(passed);
        }
        if looks_ahead {
            self.expose_locals(function.scope);
        }
        for ((local, default), passed) in defaults.zip(given) {
            let value = self.given_or(Expr::Local(passed), default);
            self.assign_local(local, value);
        }
        if !looks_ahead {
            self.expose_locals(function.scope);
        }
        match self.program.scope(function.scope).has_redo {
            true => self.redoable(&function.body, Want::Result),
            false => self.body(&function.body, Want::Result),
        }
    }

    fn given_or(&mut self, passed: Expr, default: &Node) -> Expr {
        let mut otherwise = self.nest(|translator| Some(translator.operand(default)));
        let is_bare = otherwise.is_bare();
        if let Some(simple) = otherwise.tail.take_if(|tail| is_bare && self.impact(tail) != Impact::Acts) {
            return passed.method("given_or", [simple]);
        }
        otherwise.tail = otherwise.tail.map(Expr::into_value);
        let condition = passed.clone().method("is_given", []);
        Expr::If(Box::new(If { condition, then: Block::of(passed), otherwise: Some(otherwise) }))
    }

    pub(super) fn method_definition(&mut self, definition: &MethodDefinition) -> Expr {
        let MethodDefinition { singleton, name, function } = definition;
        let docs = take(&mut self.docs);
        let object = singleton.as_ref().map(|object| self.receiver(object));
        if self.is_unreachable() {
            return NIL;
        }
        self.docs = docs;
        let id = self.function(name, false, function.scope, &mut |translator, parameters| {
            parameters.packed = function.parameters.len() > MOST_METHOD_PARAMETERS;
            translator.routine(function, parameters)
        });
        self.file.functions[id.0].qualified_name = match object.is_some() || self.here.is_singleton_class {
            true => Some(format!("self_{}", function_name(name))),
            false => name.strip_suffix('?').map(|name| format!("{name}_predicate")),
        };
        let (definer, names) = (if object.is_some() { "def_on!" } else { "def!" }, plain_names(function));
        let signature = names.is_none().then(|| quoted(function.signature));
        let arguments = [object, Some(quoted(name)), signature, Some(Expr::Function(id))];
        call(definer, Vec::from_iter(arguments.into_iter().flatten())).naming(names.unwrap_or("")).tried()
    }

    pub(super) fn closure(&mut self, function: &tree::Function, is_lambda: bool) -> Expr {
        if self.is_unreachable() {
            return NIL;
        }
        let activation = Activation { is_lambda, ..Activation::new(function.scope, self.here.this) };
        self.indent += 1;
        let (parameters, body) = self.activate(activation, Vec::new(), &mut |translator, parameters| {
            parameters.packed = function.parameters.len() > MOST_BLOCK_PARAMETERS;
            translator.routine(function, parameters)
        });
        self.indent -= 1;
        Expr::closure(ClosureKind::Block(function.scope), parameters, body)
    }

    /// The argument for a block whose Rust is `code`, and the names of its parameters if the call has to note them.
    pub(super) fn block_literal(&self, function: &tree::Function, code: Expr) -> (Expr, &'static str) {
        match plain_names(function) {
            Some(names) if function.line == self.line => (code, names),
            Some(names) => (call("block", [code]).naming(names).at(function.line), ""),
            None => (call("block_taking", [quoted(function.signature), code]).at(function.line), ""),
        }
    }

    pub(super) fn lambda(&mut self, function: &tree::Function) -> Expr {
        let closure = self.closure(function, true);
        let (block, names) = self.block_literal(function, closure);
        call("lambda", [block]).naming(names)
    }
}

/// The signature, if it says nothing that the Rust parameters do not, but for their Ruby names.
fn plain_names(function: &tree::Function) -> Option<&'static str> {
    let is_plain = function.parameters.iter().all(|parameter| parameter.kind == ParameterKind::Required)
        && !function.signature.ends_with([',', ' '])
        && !function.signature.contains('*');
    is_plain.then_some(function.signature)
}

/// Whether a default value may read or assign its own parameter or a later one.
fn sees_later_parameter(default: &Node, own: tree::Local) -> bool {
    let mut found = false;
    let is_later = |local: tree::Local| local.scope == own.scope && local.slot >= own.slot;
    default.walk(&mut |node| match &node.kind {
        Kind::Local(local) => found |= is_later(*local),
        Kind::Call(call) => found |= call.needs_binding,
        Kind::Assign { .. } | Kind::OperatorAssign { .. } => found = true,
        _ => {}
    });
    found
}
