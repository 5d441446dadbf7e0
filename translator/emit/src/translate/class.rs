//! Classes and modules. One with methods is a Rust module, unless it is all that its file defines. Any other
//! body, such as that of a namespace, is a closure.

use std::mem::{replace, take};

use tu2rs_syntax::tree::{Body, ClassDefinition, ClassHeader, Kind, Node, ScopeId};

use super::call::is_self;
use super::operand::Operands;
use super::{Activation, Translator};
use crate::names::snake_case;
use crate::quote::comment_text;
use crate::rust::{ClosureKind, Expr, Item, Module, NIL, Stmt, atom, call, quoted, verbatim};

impl Translator<'_> {
    pub(super) fn class_definition(&mut self, definition: &ClassDefinition) -> Expr {
        let docs = take(&mut self.docs);
        let mut operands = Operands::default();
        let (function, name, outer, superclass) = match &definition.header {
            ClassHeader::Class { path, superclass } => {
                let function = if superclass.is_some() { "open_subclass" } else { "open_class" };
                (function, Some(path.name), self.constant_scope(path), superclass.as_ref())
            }
            ClassHeader::Module { path } => ("open_module", Some(path.name), self.constant_scope(path), None),
            ClassHeader::Singleton { object } => {
                let object = if is_self(object) { self.this() } else { self.receiver(object) };
                ("open_singleton_class", None, Some(object), None)
            }
        };
        let has_outer = outer.is_some();
        outer.into_iter().for_each(|outer| self.add_expr(&mut operands, outer));
        superclass.into_iter().for_each(|superclass| self.add(&mut operands, superclass));
        if self.is_unreachable() {
            return NIL;
        }
        let mut leaves = operands.list.into_iter();
        let outer = if has_outer { leaves.next() } else { None };
        let mut arguments = Vec::from_iter(name.map(quoted));
        arguments.extend(leaves.map(Expr::into_value));
        arguments.push(self.class_body(definition, docs));
        match outer {
            Some(outer) => outer.method(function, arguments).tried(),
            None => call(function, arguments).tried(),
        }
    }

    /// The function or closure that runs the body.
    fn class_body(&mut self, definition: &ClassDefinition, docs: Vec<String>) -> Expr {
        let ClassDefinition { header, scope, body } = definition;
        if body.statements.is_empty() {
            let comments = body.closing_comments.iter().map(|it| comment_text(&it.text));
            comments.for_each(|text| self.push(Stmt::Comment(text)));
            return atom("EMPTY_BODY");
        }
        let (name, kind) = match header {
            ClassHeader::Class { path, .. } if self.has_methods(definition) => (path.name, "class"),
            ClassHeader::Module { path } if self.has_methods(definition) => (path.name, "module"),
            _ => return self.inline_body(definition),
        };
        let with_kind = format!("{}_{kind}", snake_case(name, "unnamed"));
        if self.sole_class == Some(*scope) {
            self.docs = docs;
            return Expr::Function(self.function(&with_kind, false, *scope, &mut |it, _| it.scope_body(*scope, body)));
        }
        // A module that is named like the one around it would make paths stutter.
        let outer_name = if self.module.name.is_empty() { self.file_name } else { &self.module.name };
        let name = match self.module_names.module(name) {
            same if same == outer_name => self.module_names.module(&with_kind),
            name => name,
        };
        let path = verbatim(format!("{name}::body"));
        let outer = (replace(&mut self.module, Module { name, docs, items: Vec::new() }), take(&mut self.module_names));
        self.function("body", true, *scope, &mut |translator, _| translator.scope_body(*scope, body));
        self.module_names = outer.1;
        let module = replace(&mut self.module, outer.0);
        self.module.items.push(Item::Module(module));
        path
    }

    fn inline_body(&mut self, ClassDefinition { header, scope, body }: &ClassDefinition) -> Expr {
        let this = self.add_this(*scope);
        let is_singleton_class = matches!(header, ClassHeader::Singleton { .. });
        let activation = Activation { is_singleton_class, ..Activation::new(*scope, this) };
        let (parameters, body) = self.activate(activation, vec![this], &mut |it, _| it.scope_body(*scope, body));
        Expr::closure(ClosureKind::Block(*scope), parameters, body)
    }

    /// Whether it is a class or module with functions of its own. Those of `class << self` count as its.
    pub(super) fn has_methods(&self, definition: &ClassDefinition) -> bool {
        !matches!(definition.header, ClassHeader::Singleton { .. }) && self.makes_functions(&definition.body)
    }

    fn makes_functions(&self, body: &Body) -> bool {
        let mut found = false;
        body.each_child(&mut |node| found = found || self.makes_function(node));
        found
    }

    fn makes_function(&self, node: &Node) -> bool {
        let mut found = match &node.kind {
            Kind::Def(_) => true,
            Kind::Call(call) => self.test_title(call).is_some(),
            Kind::Class(class) if !matches!(class.header, ClassHeader::Singleton { .. }) => return false,
            _ => false,
        };
        node.each_child(&mut |child| found = found || self.makes_function(child));
        found
    }

    /// The one class with methods that the file defines, apart from those inside it.
    pub(super) fn find_sole_class(&self, file: &Body) -> Option<ScopeId> {
        let mut classes = Vec::new();
        file.each_child(&mut |node| self.collect_classes(node, &mut classes));
        (classes.len() == 1 && !self.makes_functions(file)).then(|| classes[0])
    }

    fn collect_classes(&self, node: &Node, classes: &mut Vec<ScopeId>) {
        match &node.kind {
            Kind::Class(class) if self.has_methods(class) => classes.push(class.scope),
            _ => node.each_child(&mut |child| self.collect_classes(child, classes)),
        }
    }
}
