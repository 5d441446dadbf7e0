//! Works out how each local is used, so that back ends give a cell only to those that need one.

use std::collections::HashSet;

use crate::tree::*;

pub(crate) fn describe_locals(program: &mut Program) {
    let mut analysis = Analysis {
        scopes: &mut program.scopes,
        current: program.scope,
        in_loop: false,
        assigned: HashSet::new(),
        assigned_in_loop: Vec::new(),
    };
    analysis.body(&program.body);
    // A loop can run the assignment again after a later statement has made the block.
    for local in std::mem::take(&mut analysis.assigned_in_loop) {
        let variable = analysis.variable(local);
        variable.shared |= variable.captured;
    }
    for scope in (0..).map(ScopeId).take(program.scopes.len()) {
        if program.scope(scope).needs_binding {
            program.expose_locals(scope);
        }
    }
}

impl Program {
    /// Lets a binding reach every local that `scope` can see, as if it called `binding` itself.
    pub fn expose_locals(&mut self, scope: ScopeId) {
        self.scopes[scope.0 as usize].needs_binding = true;
        for (_, local) in self.visible_locals(scope) {
            let variable = reach(&mut self.scopes, scope, local);
            (variable.exposed, variable.read, variable.reassigned, variable.shared) = (true, true, true, true);
        }
    }
}

/// Notes that `local` is used from `scope`, and so captured by each block on the way.
fn reach(scopes: &mut [Scope], from: ScopeId, local: Local) -> &mut Variable {
    let mut next = Some(from);
    while let Some(id) = next.filter(|&id| id != local.scope) {
        let scope = &mut scopes[id.0 as usize];
        if !scope.captures.contains(&local) {
            scope.captures.push(local);
        }
        next = scope.parent;
    }
    let variable = &mut scopes[local.scope.0 as usize].variables[local.slot as usize];
    variable.captured |= from != local.scope;
    variable
}

struct Analysis<'a> {
    scopes: &'a mut [Scope],
    current: ScopeId,
    /// Whether the current scope can run this point more than once.
    in_loop: bool,
    assigned: HashSet<Local>,
    assigned_in_loop: Vec<Local>,
}

impl Analysis<'_> {
    fn variable(&mut self, local: Local) -> &mut Variable {
        reach(self.scopes, local.scope, local)
    }

    fn read(&mut self, local: Local) {
        reach(self.scopes, self.current, local).read = true;
    }

    fn assign(&mut self, local: Local) {
        let again = !self.assigned.insert(local) || self.in_loop || self.current != local.scope;
        let variable = reach(self.scopes, self.current, local);
        variable.reassigned |= again;
        variable.shared |= variable.captured;
        if self.in_loop {
            self.assigned_in_loop.push(local);
        }
    }

    /// For a local that holds nil or a value before it is assigned here.
    fn update(&mut self, local: Local) {
        self.read(local);
        self.assigned.insert(local);
        self.assign(local);
    }

    fn body(&mut self, body: &Body) {
        body.each_child(&mut |node| self.node(node));
    }

    fn children(&mut self, node: &Node) {
        node.each_child(&mut |child| self.node(child));
    }

    fn repeating(&mut self, repeats: bool, visit: impl FnOnce(&mut Self)) {
        let outer = self.in_loop;
        self.in_loop |= repeats;
        visit(self);
        self.in_loop = outer;
    }

    fn scope(&mut self, scope: ScopeId, parameters: &[Parameter], body: &Body) {
        let outer = (self.current, self.in_loop);
        (self.current, self.in_loop) = (scope, false);
        for parameter in parameters {
            parameter.default.iter().for_each(|default| self.node(default));
            self.assign(parameter.local);
        }
        self.in_loop = self.scopes[scope.0 as usize].has_redo;
        self.body(body);
        (self.current, self.in_loop) = outer;
    }

    fn function(&mut self, function: &Function) {
        self.scope(function.scope, &function.parameters, &function.body);
    }

    fn arguments(&mut self, arguments: &Arguments) {
        let Some(BlockArgument::Literal(block)) = &arguments.block else {
            return arguments.each_child(&mut |node| self.node(node));
        };
        arguments.positional.iter().for_each(|node| self.node(node));
        arguments.keywords.iter().for_each(|entry| entry.each_child(&mut |node| self.node(node)));
        self.function(block);
    }

    fn pattern(&mut self, pattern: &Pattern) {
        // Bindings and pinned expressions interleave, so take each binding as both early and late.
        pattern.each_local(&mut |local| self.assign(local));
        pattern.each_child(&mut |node| self.node(node));
        pattern.each_local(&mut |local| {
            let variable = self.variable(local);
            variable.shared |= variable.captured;
        });
    }

    fn node(&mut self, node: &Node) {
        match &node.kind {
            Kind::Local(local) => self.read(*local),
            Kind::Assign { target, .. } => {
                self.children(node);
                target.each_local(&mut |local| self.assign(local));
            }
            Kind::OperatorAssign { target, .. } => {
                self.children(node);
                target.each_local(&mut |local| self.update(local));
            }
            Kind::MatchCaptures { call, captures } => {
                self.node(call);
                captures.iter().for_each(|&local| self.assign(local));
            }
            Kind::FlipFlop { state, .. } => {
                self.children(node);
                self.update(*state);
            }
            Kind::MatchPattern { value, pattern, .. } => {
                self.node(value);
                self.pattern(pattern);
            }
            Kind::CaseIn(case) => {
                self.node(&case.subject);
                for arm in &case.arms {
                    self.pattern(&arm.pattern);
                    arm.guard.iter().for_each(|guard| self.node(&guard.condition));
                    self.body(&arm.body);
                }
                case.otherwise.iter().for_each(|body| self.body(body));
            }
            Kind::While(_) => self.repeating(true, |this| this.children(node)),
            Kind::Begin(begin) => self.repeating(begin.has_retry, |this| this.begin(begin)),
            Kind::Call(call) => {
                call.receiver.iter().for_each(|receiver| self.node(receiver));
                self.arguments(&call.arguments);
            }
            Kind::Super { arguments, .. } => self.arguments(arguments),
            Kind::Lambda(function) => self.function(function),
            Kind::Def(definition) => {
                definition.singleton.iter().for_each(|object| self.node(object));
                self.function(&definition.function);
            }
            Kind::Class(definition) => {
                definition.header.each_child(&mut |node| self.node(node));
                self.scope(definition.scope, &[], &definition.body);
            }
            _ => self.children(node),
        }
    }

    fn begin(&mut self, begin: &Begin) {
        self.body(&begin.body);
        for rescue in &begin.rescues {
            rescue.classes.iter().for_each(|class| self.node(class));
            if let Some(target) = &rescue.target {
                target.each_child(&mut |node| self.node(node));
                target.each_local(&mut |local| self.assign(local));
            }
            self.body(&rescue.body);
        }
        begin.otherwise.iter().chain(&begin.ensure).for_each(|body| self.body(body));
    }
}
