//! Definitions of methods and classes, aliases, `BEGIN` and `END`.

use lib_ruby_parser::{Node as Ast, nodes};

use super::parameters::Parameters;
use super::{Lowering, build, span};
use crate::tree::*;

impl Lowering<'_> {
    pub(super) fn method(&mut self, ast: &Ast) -> Kind {
        let (singleton, name, parameters, body) = match ast {
            Ast::Def(method) => (None, &method.name, &method.args, &method.body),
            Ast::Defs(method) => (Some(self.node(&method.definee)), &method.name, &method.args, &method.body),
            _ => unreachable!("only definitions are sent here"),
        };
        let (mut function, _) = self.function(
            ScopeKind::Method,
            Parameters::Written(parameters.as_deref()),
            body.as_deref(),
            span(ast.expression()),
        );
        // Under a method's own rescue clause, a backtrace shows the line of `def`.
        if let (Some(Ast::Rescue(_) | Ast::Ensure(_)), Some(clauses)) =
            (body.as_deref(), function.body.statements.last_mut())
        {
            clauses.node.line = function.line;
        }
        let name = match name.as_str() {
            "!@" => "!",
            "~@" => "~",
            name => self.name(name),
        };
        Kind::Def(Box::new(MethodDefinition { singleton, name, function }))
    }

    pub(super) fn class(&mut self, ast: &Ast) -> Kind {
        let (header, body) = match ast {
            Ast::Class(class) => {
                let path = self.class_path(&class.name);
                (
                    ClassHeader::Class {
                        path,
                        superclass: class.superclass.as_deref().map(|parent| self.node(parent)),
                    },
                    &class.body,
                )
            }
            Ast::Module(module) => (ClassHeader::Module { path: self.class_path(&module.name) }, &module.body),
            Ast::SClass(class) => (ClassHeader::Singleton { object: self.node(&class.expr) }, &class.body),
            _ => unreachable!("only definitions are sent here"),
        };
        let scope = self.enter(ScopeKind::Class);
        let body = self.body(body.as_deref(), span(ast.expression()));
        self.leave();
        Kind::Class(Box::new(ClassDefinition { header, scope, body }))
    }

    fn class_path(&mut self, ast: &Ast) -> Constant {
        let Ast::Const(constant) = ast else { unreachable!("the grammar allows only a constant") };
        self.constant(constant.scope.as_deref(), &constant.name)
    }

    pub(super) fn alias(&mut self, alias: &nodes::Alias) -> Kind {
        match (&*alias.to, &*alias.from) {
            (Ast::Gvar(new), Ast::Gvar(nodes::Gvar { name, .. }) | Ast::BackRef(nodes::BackRef { name, .. })) => {
                Kind::AliasGlobal { new: self.name(&new.name), old: self.name(name) }
            }
            (new, old) => Kind::Alias { new: self.boxed(new), old: self.boxed(old) },
        }
    }

    pub(super) fn run_first(&mut self, block: &nodes::Preexe) -> Kind {
        let mut body = self.body(block.body.as_deref(), span(&block.expression_l));
        if body.closing_comments.is_empty() {
            self.prologue.append(&mut body.statements);
        } else {
            self.prologue.push(build::statement(Kind::Sequence(body).at(self.line(&block.keyword_l))));
        }
        Kind::Nil
    }

    pub(super) fn run_at_exit(&mut self, block: &nodes::Postexe, line: u32) -> Kind {
        let (function, _) =
            self.function(ScopeKind::Block, Parameters::OfLoop(None), block.body.as_deref(), span(&block.expression_l));
        let register = build::call_with(None, "at_exit", build::only_block(function)).at(line);
        Kind::Sequence(build::body([Kind::Once(Box::new(register)).at(line), Kind::Nil.at(line)]))
    }
}
