//! Visits the nodes directly under a node, for passes that care about a few kinds.

use super::*;

type Visit<'v, 'a> = &'v mut dyn FnMut(&'a Node);

impl Node {
    /// Visits this node and all below it, parents first, into blocks and definitions too.
    pub fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
        visit(self);
        self.each_child(&mut |child| child.walk(visit));
    }

    /// Visits the nodes directly below this one, in evaluation order where there is one.
    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        match &self.kind {
            Kind::Nil
            | Kind::True
            | Kind::False
            | Kind::SelfValue
            | Kind::Integer(_)
            | Kind::BigInteger(_)
            | Kind::Float(_)
            | Kind::Rational { .. }
            | Kind::String { .. }
            | Kind::Symbol(_)
            | Kind::File
            | Kind::Line
            | Kind::SourceEncoding
            | Kind::Local(_)
            | Kind::InstanceVariable(_)
            | Kind::ClassVariable(_)
            | Kind::Global(_)
            | Kind::MatchGroup(_)
            | Kind::MatchPart(_)
            | Kind::Redo(_)
            | Kind::Retry
            | Kind::Count { receiver: None, .. }
            | Kind::AliasGlobal { .. } => {}
            Kind::Imaginary(node)
            | Kind::Splat(node)
            | Kind::Defined(node)
            | Kind::Once(node)
            | Kind::Count { receiver: Some(node), .. }
            | Kind::MatchCaptures { call: node, .. } => visit(node),
            Kind::Interpolation(template)
            | Kind::InterpolatedSymbol(template)
            | Kind::Regexp { source: template, .. } => {
                for part in &template.parts {
                    if let Part::Code(node) = part {
                        visit(node);
                    }
                }
            }
            Kind::Array(nodes) | Kind::Undef(nodes) => nodes.iter().for_each(visit),
            Kind::Hash(entries) => entries.iter().for_each(|entry| entry.each_child(visit)),
            Kind::Range { from: first, to: second, .. }
            | Kind::FlipFlop { from: first, to: second, .. }
            | Kind::And(first, second)
            | Kind::Or(first, second)
            | Kind::Alias { new: first, old: second } => {
                visit(first);
                visit(second);
            }
            Kind::Constant(constant) => constant.each_child(visit),
            Kind::Assign { target, value } | Kind::OperatorAssign { target, value, .. } => {
                target.each_child(visit);
                visit(value);
            }
            Kind::Call(call) => {
                call.receiver.iter().for_each(&mut *visit);
                call.arguments.each_child(visit);
            }
            Kind::Super { arguments, .. } | Kind::Yield(arguments) => arguments.each_child(visit),
            Kind::Lambda(function) => function.each_child(visit),
            Kind::If(branch) => {
                visit(&branch.condition);
                branch.then.each_child(visit);
                branch.otherwise.iter().for_each(|body| body.each_child(visit));
            }
            Kind::Case(case) => {
                case.subject.iter().for_each(&mut *visit);
                for arm in &case.arms {
                    arm.values.iter().for_each(&mut *visit);
                    arm.body.each_child(visit);
                }
                case.otherwise.iter().for_each(|body| body.each_child(visit));
            }
            Kind::CaseIn(case) => {
                visit(&case.subject);
                for arm in &case.arms {
                    arm.pattern.each_child(visit);
                    arm.guard.iter().for_each(|guard| visit(&guard.condition));
                    arm.body.each_child(visit);
                }
                case.otherwise.iter().for_each(|body| body.each_child(visit));
            }
            Kind::MatchPattern { value, pattern, .. } => {
                visit(value);
                pattern.each_child(visit);
            }
            Kind::While(repeat) => {
                visit(&repeat.condition);
                repeat.body.each_child(visit);
            }
            Kind::Sequence(body) => body.each_child(visit),
            Kind::Begin(begin) => {
                begin.body.each_child(visit);
                for rescue in &begin.rescues {
                    rescue.classes.iter().for_each(&mut *visit);
                    rescue.target.iter().for_each(|target| target.each_child(visit));
                    rescue.body.each_child(visit);
                }
                begin.otherwise.iter().chain(&begin.ensure).for_each(|body| body.each_child(visit));
            }
            Kind::Break { value, .. } | Kind::Next { value, .. } | Kind::Return { value, .. } => {
                value.iter().for_each(|value| visit(value));
            }
            Kind::Def(definition) => {
                definition.singleton.iter().for_each(&mut *visit);
                definition.function.each_child(visit);
            }
            Kind::Class(definition) => {
                definition.header.each_child(visit);
                definition.body.each_child(visit);
            }
        }
    }
}

impl Body {
    /// Visits every node at any depth, parents first.
    pub fn walk<'a>(&'a self, visit: Visit<'_, 'a>) {
        self.each_child(&mut |node| node.walk(visit));
    }

    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        self.statements.iter().for_each(|statement| visit(&statement.node));
    }
}

impl Function {
    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        self.parameters.iter().flat_map(|parameter| &parameter.default).for_each(&mut *visit);
        self.body.each_child(visit);
    }
}

impl ClassHeader {
    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        match self {
            ClassHeader::Class { path, superclass } => {
                path.each_child(visit);
                superclass.iter().for_each(visit);
            }
            ClassHeader::Module { path } => path.each_child(visit),
            ClassHeader::Singleton { object } => visit(object),
        }
    }
}

impl Arguments {
    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        self.positional.iter().for_each(&mut *visit);
        self.keywords.iter().for_each(|entry| entry.each_child(visit));
        match &self.block {
            Some(BlockArgument::Literal(function)) => function.each_child(visit),
            Some(BlockArgument::Pass(node)) => visit(node),
            None => {}
        }
    }
}

impl Entry {
    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        match self {
            Entry::Pair(key, value) => {
                visit(key);
                visit(value);
            }
            Entry::Splat(hash) => visit(hash),
        }
    }
}

impl Constant {
    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        if let ConstantScope::Under(scope) = &self.scope {
            visit(scope);
        }
    }
}

impl Targets {
    pub fn iter(&self) -> impl Iterator<Item = &Target> {
        let rest = self.rest.as_ref().and_then(Option::as_deref);
        self.before.iter().chain(rest).chain(&self.after)
    }
}

impl Target {
    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        match self {
            Target::Local(_) | Target::InstanceVariable(_) | Target::ClassVariable(_) | Target::Global(_) => {}
            Target::Constant(constant) => constant.each_child(visit),
            Target::Attribute { receiver, .. } => visit(receiver),
            Target::Index { receiver, arguments } => {
                visit(receiver);
                arguments.each_child(visit);
            }
            Target::Multiple(targets) => targets.iter().for_each(|target| target.each_child(visit)),
        }
    }

    /// Visits the locals that this target assigns.
    pub fn each_local(&self, visit: &mut dyn FnMut(Local)) {
        match self {
            Target::Local(local) => visit(*local),
            Target::Multiple(targets) => targets.iter().for_each(|target| target.each_local(visit)),
            _ => {}
        }
    }
}

impl Pattern {
    pub fn each_child<'a>(&'a self, visit: Visit<'_, 'a>) {
        match self {
            Pattern::Value(node) => visit(node),
            Pattern::Array { constant, .. } | Pattern::Find { constant, .. } | Pattern::Hash { constant, .. } => {
                constant.iter().for_each(&mut *visit);
            }
            _ => {}
        }
        self.subpatterns().into_iter().for_each(|pattern| pattern.each_child(visit));
    }

    /// Visits the locals that this pattern assigns.
    pub fn each_local(&self, visit: &mut dyn FnMut(Local)) {
        self.subpatterns().into_iter().for_each(|pattern| pattern.each_local(visit));
        match self {
            Pattern::Bind(local)
            | Pattern::Named(_, local)
            | Pattern::Array { rest: Some(Some(local)), .. }
            | Pattern::Hash { rest: OtherKeys::Bind(local), .. } => visit(*local),
            Pattern::Find { before, after, .. } => before.iter().chain(after).copied().for_each(visit),
            _ => {}
        }
    }

    fn subpatterns(&self) -> Vec<&Pattern> {
        match self {
            Pattern::Value(_) | Pattern::Bind(_) => Vec::new(),
            Pattern::Named(pattern, _) => vec![pattern],
            Pattern::Either(first, second) => vec![first, second],
            Pattern::Array { before, after, .. } => before.iter().chain(after).collect(),
            Pattern::Find { middle, .. } => middle.iter().collect(),
            Pattern::Hash { pairs, .. } => pairs.iter().map(|(_, pattern)| pattern).collect(),
        }
    }
}
