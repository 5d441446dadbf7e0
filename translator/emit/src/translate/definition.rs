//! Files, classes, methods and blocks: a module for each class, and a function for each `def`.

use std::mem::{replace, take};

use tu2rs_syntax::tree::{self, Body, ClassDefinition, ClassHeader, Kind, MethodDefinition, Node, ScopeId};

use super::operand::{Impact, Operands};
use super::{Activation, Translator, Want};
use crate::names::function_name;
use crate::quote::{bytes_literal, comment_text};
use crate::rust::{
    Block, Closure, ClosureKind, Expr, Function, FunctionId, If, Item, LocalId, Module, NIL, Origin, Parameters, Stmt,
    atom, call, number, quoted, verbatim,
};

/// By the number of parameters, what the runtime wraps a method's function or a block in.
const METHOD_SHAPES: [&str; 7] = ["Args0", "Args1", "Args2", "Args3", "Args4", "Args5", "Args6"];
const BLOCK_SHAPES: [&str; 4] = ["block0", "block1", "block2", "block3"];

impl Translator<'_> {
    pub(super) fn top_level(&mut self) {
        let program = self.program;
        self.function("load", true, program.scope, &mut |translator, _| {
            if program.grammar.source_is_ascii && program.encoding == "UTF-8" {
                translator.discard(call("utf8_source", []));
            }
            if let Some(data) = &program.data {
                let text = match str::from_utf8(&data.bytes) {
                    Ok(text) => quoted(text),
                    Err(_) => verbatim(bytes_literal(&data.bytes)),
                };
                translator.discard(call("data_section", [number(data.offset), quoted(program.encoding), text]).tried());
            }
            translator.scope_body(program.scope, &program.body)
        });
    }

    fn scope_body(&mut self, scope: ScopeId, body: &Body) -> Option<Expr> {
        self.expose_locals(scope);
        self.body(body, Want::Result)
    }

    /// Adds a function to the current module.
    fn function(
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
        let (parameters, body) = self.activate(scope, build);
        let unit = replace(&mut self.unit, outer);
        let (name, locals, labels) = (name.to_owned(), unit.locals, unit.labels);
        self.file.functions[id.0] = Function { name, public, docs, parameters, body, locals, labels };
        id
    }

    /// Translates a Ruby scope, which has a frame and a `self` of its own.
    fn activate(
        &mut self,
        scope: ScopeId,
        build: &mut dyn FnMut(&mut Self, &mut Parameters) -> Option<Expr>,
    ) -> (Parameters, Block) {
        let outer = replace(&mut self.here, Activation::new(scope, LocalId(0)));
        self.here.this = self.add_local("this", Origin::This);
        let mut parameters = Parameters { locals: vec![self.here.this], packed: false };
        let body = self.nest_braced(Want::Result, |translator| build(translator, &mut parameters));
        self.here = outer;
        (parameters, body)
    }

    /// The parameters and body of a method or block.
    fn routine(&mut self, function: &tree::Function, parameters: &mut Parameters) -> Option<Expr> {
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
        let line = self.here.line;
        let mut otherwise = self.nest(|translator| Some(translator.operand(default)));
        self.merge_line(line);
        let is_bare = otherwise.is_bare();
        if let Some(simple) = otherwise.tail.take_if(|tail| is_bare && self.impact(tail) != Impact::Acts) {
            return passed.method("given_or", [simple]);
        }
        otherwise.tail = otherwise.tail.map(Expr::into_value);
        let condition = passed.clone().method("is_given", []);
        Expr::If(Box::new(If { condition, then: Block::of(passed), otherwise: Some(otherwise) }))
    }

    pub(super) fn method_definition(&mut self, definition: &MethodDefinition, line: u32) -> Expr {
        let MethodDefinition { singleton, name, function } = definition;
        let docs = take(&mut self.docs);
        let mut object = Vec::from_iter(singleton.as_ref().map(|object| self.receiver(object)));
        self.locate(&mut object, line);
        if self.is_unreachable() {
            return NIL;
        }
        self.docs = docs;
        let rust_name = if singleton.is_some() { format!("self_{}", function_name(name)) } else { (*name).to_owned() };
        let shape = METHOD_SHAPES.get(function.parameters.len()).copied();
        let id = self.function(&rust_name, false, function.scope, &mut |translator, parameters| {
            parameters.packed = shape.is_none();
            translator.routine(function, parameters)
        });
        let code = call(shape.unwrap_or("many_args"), [Expr::Function(id)]);
        let arguments = [quoted(name), quoted(function.signature), code];
        match object.pop() {
            Some(object) => object.method("def_singleton", arguments).tried(),
            None => call("def", arguments).tried(),
        }
    }

    pub(super) fn closure(&mut self, function: &tree::Function, is_lambda: bool) -> Expr {
        if self.is_unreachable() {
            return NIL;
        }
        let (parameters, body) = self.activate(function.scope, &mut |translator, parameters| {
            translator.here.is_lambda = is_lambda;
            // A block's frame starts at the line that it is written on.
            translator.here.line = Some(function.line);
            parameters.packed = function.parameters.len() >= BLOCK_SHAPES.len();
            translator.routine(function, parameters)
        });
        Expr::Closure(Box::new(Closure { kind: ClosureKind::Block, parameters, body }))
    }

    /// A block as a value, made while the frame is at `line`.
    pub(super) fn block_literal(&mut self, function: &tree::Function, is_lambda: bool, line: Option<u32>) -> Expr {
        let shape = BLOCK_SHAPES.get(function.parameters.len()).copied().unwrap_or("wide_block");
        let mut signature = quoted(function.signature);
        if line != Some(function.line) {
            signature = call("on_line", [number(function.line), signature]);
        }
        let block = call(shape, [signature, self.closure(function, is_lambda)]);
        match line {
            Some(line) if line != function.line => call("on_line", [number(line), block]),
            _ => block,
        }
    }

    pub(super) fn lambda(&mut self, function: &tree::Function) -> Expr {
        if !self.here.mid_expression {
            self.locate(&mut [], function.line);
        }
        let known = self.here.line.replace(function.line).filter(|&line| line == function.line);
        call("lambda", [self.block_literal(function, true, known)])
    }

    pub(super) fn class_definition(&mut self, definition: &ClassDefinition, line: u32) -> Expr {
        let docs = take(&mut self.docs);
        let mut operands = Operands::default();
        let (function, name, outer, superclass) = match &definition.header {
            ClassHeader::Class { path, superclass } => {
                ("open_class", Some(path.name), self.constant_scope(path), Some(superclass))
            }
            ClassHeader::Module { path } => ("open_module", Some(path.name), self.constant_scope(path), None),
            ClassHeader::Singleton { object } => ("open_singleton_class", None, Some(self.receiver(object)), None),
        };
        let has_outer = outer.is_some();
        outer.into_iter().for_each(|outer| self.add_expr(&mut operands, outer));
        superclass.into_iter().flatten().for_each(|superclass| self.add(&mut operands, superclass));
        self.locate(&mut operands.list, line);
        if self.is_unreachable() {
            return NIL;
        }
        let mut leaves = operands.list.into_iter();
        let outer = if has_outer { leaves.next() } else { None };
        let mut arguments = Vec::from_iter(name.map(quoted));
        if superclass.is_some() {
            arguments.push(leaves.next().map_or(atom("None"), |class| call("Some", [class.into_value()])));
        }
        arguments.push(self.class_body(definition, name.unwrap_or("singleton"), docs));
        match outer {
            Some(outer) => outer.method(function, arguments).tried(),
            None => call(function, arguments).tried(),
        }
    }

    /// Adds the class's module, and gives the path of the function that runs its body.
    fn class_body(&mut self, definition: &ClassDefinition, name: &str, docs: Vec<String>) -> Expr {
        let ClassDefinition { scope, body, .. } = definition;
        if body.statements.is_empty() {
            let comments = body.closing_comments.iter().map(|it| comment_text(&it.text));
            comments.for_each(|text| self.push(Stmt::Comment(text)));
            return atom("EMPTY_BODY");
        }
        let name = self.module_names.module(name);
        let path = verbatim(format!("{name}::body"));
        let outer = (replace(&mut self.module, Module { name, docs, items: Vec::new() }), take(&mut self.module_names));
        self.function("body", true, *scope, &mut |translator, _| translator.scope_body(*scope, body));
        self.module_names = outer.1;
        let module = replace(&mut self.module, outer.0);
        self.module.items.push(Item::Module(module));
        path
    }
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
