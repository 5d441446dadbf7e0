//! Assignment: plain, with an operator, and to several targets.

use tu2rs_syntax::tree::{Arguments, AssignOperator, Constant, ConstantScope, Kind, Node, Target, Targets};

use super::call::{argument_leaves, argument_list, is_self};
use super::literal::is_splat;
use super::named::operation;
use super::operand::Operands;
use super::{Translator, Want};
use crate::rust::{Expr, Lazy, NIL, Stmt, call, number, quoted};

/// A target whose receiver and indexes have been evaluated, or are next to be.
#[derive(Clone)]
pub(super) struct Place<'t> {
    target: &'t Target,
    operands: Vec<Expr>,
    /// Those of a `Target::Multiple`, in order.
    inner: Vec<Place<'t>>,
}

impl Translator<'_> {
    pub(super) fn assign(&mut self, target: &Target, value: &Node, want: Want) -> Option<Expr> {
        let mut operands = Operands::default();
        match target {
            Target::Multiple(targets) => return self.assign_all(target, targets, value, want),
            Target::Attribute { receiver, safe: true, .. } => {
                let receiver = self.receiver(receiver);
                return self.unless_nil(receiver, want, &mut |translator, receiver, want| {
                    let value = translator.operand(value);
                    let result = translator.store(Place::new(target, vec![receiver]), value);
                    translator.deliver(result, want)
                });
            }
            Target::Attribute { receiver, .. } | Target::Index { receiver, .. } => {
                let receiver = self.receiver(receiver);
                self.add_expr(&mut operands, receiver);
            }
            _ => {}
        }
        if let Target::Index { arguments, .. } = target {
            argument_leaves(arguments).for_each(|leaf| self.add(&mut operands, leaf));
        }
        self.add(&mut operands, value);
        let value = operands.list.pop().unwrap_or(NIL);
        let result = self.store(Place::new(target, operands.list), value);
        self.deliver(result, want)
    }

    /// Evaluates the receiver and indexes of `target` into temporaries.
    pub(super) fn place<'t>(&mut self, target: &'t Target) -> Place<'t> {
        let mut place = Place::new(target, Vec::new());
        match target {
            Target::Attribute { receiver, .. } | Target::Index { receiver, .. } => {
                let receiver = self.value(receiver);
                place.operands.push(self.pin("receiver", receiver));
            }
            Target::Multiple(targets) => place.inner = targets.iter().map(|it| self.place(it)).collect(),
            _ => {}
        }
        if let Target::Index { arguments, .. } = target {
            for (at, leaf) in argument_leaves(arguments).enumerate() {
                let index = match arguments.positional.get(at) {
                    Some(splat) if is_splat(splat) => self.operand(splat),
                    _ => self.operand(leaf),
                };
                place.operands.push(self.pin("index", index));
            }
        }
        place
    }

    /// Gives an expression that completes the assignment and has the value.
    pub(super) fn store(&mut self, mut place: Place, mut value: Expr) -> Expr {
        match place.target {
            Target::Local(local) => return self.assign_local(*local, value),
            Target::Multiple(targets) => {
                self.destructure(targets, place.inner, value);
                return NIL;
            }
            Target::Constant(constant) if place.operands.is_empty() && has_scope(constant) => {
                value = self.pin("value", value);
                place.operands.extend(self.constant_scope(constant));
            }
            Target::InstanceVariable(_) => place.operands.push(self.this()),
            _ => {}
        }
        place.operands.push(value);
        let value = place.operands.pop().unwrap_or(NIL);
        let mut leaves = place.operands.into_iter();
        match (place.target, leaves.next()) {
            (Target::ClassVariable(name), _) => call("set_class_variable", [quoted(name), value]),
            (Target::Global(name), _) => call("set_global", [quoted(name), value]),
            (Target::Constant(constant), None) => call("set_constant", [quoted(constant.name), value]),
            (Target::Constant(constant), Some(scope)) => scope.method("set_constant", [quoted(constant.name), value]),
            (Target::InstanceVariable(name), Some(this)) => this.method("set_ivar", [quoted(name), value]),
            (Target::Attribute { receiver: written, writer, .. }, Some(receiver)) => {
                self.called_on(written, receiver).method("assign", [quoted(writer), value])
            }
            (Target::Index { arguments, .. }, Some(receiver)) => {
                let list = argument_list(arguments, &mut leaves);
                match leaves.next() {
                    Some(block) => receiver.method("set_with", [list, block.into_value(), value]),
                    None if is_one_index(arguments) => receiver.method("set", [list, value]),
                    None => receiver.method("set_at", [list, value]),
                }
            }
            _ => unreachable!("every target has the operands that it needs"),
        }
        .tried()
    }

    /// `this` in place of the value of a `self` that was written, so that private methods are in reach.
    fn called_on(&self, written: &Node, receiver: Expr) -> Expr {
        if is_self(written) { self.this() } else { receiver }
    }

    fn load(&mut self, place: &Place) -> Expr {
        match place.target {
            Target::Local(local) => return Expr::Local(self.local(*local)),
            Target::InstanceVariable(name) => return self.this().method("ivar", [quoted(name)]),
            Target::Global(name) => return call("global", [quoted(name)]).tried(),
            _ => {}
        }
        let mut leaves = place.operands.clone().into_iter();
        match (place.target, leaves.next()) {
            (Target::ClassVariable(name), _) => call("class_variable", [quoted(name)]),
            (Target::Constant(constant), None) => call("constant", [quoted(constant.name)]),
            (Target::Constant(constant), Some(scope)) => scope.method("constant", [quoted(constant.name)]),
            (Target::Attribute { receiver: written, reader, .. }, Some(receiver)) => {
                self.called_on(written, receiver).method("call", [quoted(reader), Expr::Tuple(Vec::new())])
            }
            (Target::Index { receiver: written, arguments }, Some(receiver)) => {
                let list = argument_list(arguments, &mut leaves);
                match leaves.next().map(Expr::into_value) {
                    Some(block) if is_self(written) => self.this().method("send_with", [quoted("[]"), list, block]),
                    Some(block) => receiver.method("call_with", [quoted("[]"), list, block]),
                    None if is_one_index(arguments) => receiver.method("get", [list]),
                    None => self.called_on(written, receiver).method("call", [quoted("[]"), list]),
                }
            }
            _ => unreachable!("several targets take no operator"),
        }
        .tried()
    }

    pub(super) fn operator_assign(
        &mut self,
        target: &Target,
        operator: AssignOperator,
        value: &Node,
        want: Want,
    ) -> Option<Expr> {
        let mut place = self.place(target);
        if let Target::Constant(constant) = target
            && let Some(scope) = self.constant_scope(constant)
        {
            place.operands.push(self.pin("scope", scope));
        }
        let mut update = |translator: &mut Self, _, want| match operator {
            AssignOperator::Call(name) => {
                let result = translator.update(&place, name, value);
                translator.deliver(result, want)
            }
            AssignOperator::And => translator.assign_if(&place, Lazy::And, value, want),
            AssignOperator::Or => translator.assign_if(&place, Lazy::Or, value, want),
        };
        match target {
            Target::Attribute { safe: true, .. } => self.unless_nil(place.operands[0].clone(), want, &mut update),
            _ => update(self, NIL, want),
        }
    }

    fn update(&mut self, place: &Place, operator: &'static str, value: &Node) -> Expr {
        let mut operands = Operands::default();
        let old = self.load(place);
        self.add_expr(&mut operands, old);
        self.add(&mut operands, value);
        let (value, old) = (operands.list.pop().unwrap_or(NIL), operands.list.pop().unwrap_or(NIL));
        let new = operation(old, operator, value, self.line);
        self.store(place.clone(), new.tried())
    }

    /// `||=` and `&&=`.
    fn assign_if(&mut self, place: &Place, operator: Lazy, value: &Node, want: Want) -> Option<Expr> {
        let mut old = self.load(place);
        let is_defined = match (place.target, place.operands.first().cloned()) {
            _ if operator == Lazy::And => None,
            (Target::Global(name), _) => Some(call("has_global", [quoted(name)])),
            (Target::ClassVariable(name), _) => Some(call("has_class_variable", [quoted(name)])),
            (Target::Constant(it), None) => Some(call("has_constant", [quoted(it.name)]).tried()),
            (Target::Constant(it), Some(scope)) => Some(scope.method("has_constant", [quoted(it.name)])),
            _ => None,
        };
        if let Some(is_defined) = is_defined {
            old = call("boolean", [is_defined]).lazy(Lazy::And, old);
        }
        let mut assign = |translator: &mut Self, want| {
            let value = translator.operand(value);
            let result = translator.store(place.clone(), value);
            translator.deliver(result, want)
        };
        if matches!(place.target, Target::Local(_)) {
            self.short_circuit(operator, old.clone(), Want::Effect, &mut assign);
            return self.deliver(old, want);
        }
        self.short_circuit(operator, old, want, &mut assign)
    }

    fn assign_all(&mut self, target: &Target, targets: &Targets, value: &Node, want: Want) -> Option<Expr> {
        let early = self.program.grammar.assigns_left_to_right.then(|| self.place(target));
        let listed = match &value.kind {
            Kind::Array(values) if targets.rest.is_none() => &values[..],
            _ => &[],
        };
        if listed.len() == targets.before.len() && !listed.is_empty() && !listed.iter().any(is_splat) {
            let pin = |(value, target)| {
                let value = self.operand(value);
                self.pin(&self.name_for(target), value)
            };
            let values: Vec<_> = listed.iter().zip(&targets.before).map(pin).collect();
            let places = early.unwrap_or_else(|| self.place(target)).inner;
            self.store_each(targets, places, values.clone());
            return self.deliver(call("array!", values), want);
        }
        let mut value = self.value(value);
        if want != Want::Effect || early.is_none() {
            value = self.pin("values", value);
        }
        let whole = if want == Want::Effect { NIL } else { value.clone() };
        let place = early.unwrap_or_else(|| self.place(target));
        self.destructure(targets, place.inner, value);
        self.deliver(whole, want)
    }

    fn destructure(&mut self, targets: &Targets, places: Vec<Place>, value: Expr) {
        let mut arguments = vec![value.into_value()];
        let mut parts: Vec<_> = targets.iter().map(|target| self.temporary(&self.name_for(target))).collect();
        let values = parts.iter().copied().map(Expr::Local).collect();
        if matches!(targets.rest, Some(None)) {
            parts.insert(targets.before.len(), self.temporary("rest"));
        }
        arguments.extend(targets.rest.as_ref().map(|_| number(targets.before.len())));
        let function = if targets.rest.is_some() { "destructure_with_rest" } else { "destructure" };
        self.push(Stmt::Unpack(parts, call(function, arguments).tried()));
        self.store_each(targets, places, values);
    }

    fn store_each(&mut self, targets: &Targets, mut places: Vec<Place>, mut values: Vec<Expr>) {
        if targets.backwards {
            places.reverse();
            values.reverse();
        }
        for (place, value) in places.into_iter().zip(values) {
            self.store_unless_nil(place, value);
        }
    }

    /// Stores a fixed value for the effect, heeding a `&.` in the target.
    pub(super) fn store_unless_nil(&mut self, place: Place, value: Expr) {
        let mut store = |translator: &mut Self, _, want| {
            let result = translator.store(place.clone(), value.clone());
            translator.deliver(result, want)
        };
        match place.target {
            Target::Attribute { safe: true, .. } => {
                self.unless_nil(place.operands[0].clone(), Want::Effect, &mut store)
            }
            _ => store(self, NIL, Want::Effect),
        };
    }

    /// A name for the value that is on its way to `target`.
    fn name_for(&self, target: &Target) -> String {
        match target {
            Target::Local(local) => format!("new_{}", self.program.variable(*local).name),
            Target::InstanceVariable(name) | Target::Attribute { reader: name, .. } => format!("new_{name}"),
            _ => "value".to_owned(),
        }
    }
}

impl<'t> Place<'t> {
    fn new(target: &'t Target, operands: Vec<Expr>) -> Self {
        Place { target, operands, inner: Vec::new() }
    }
}

fn has_scope(constant: &Constant) -> bool {
    !matches!(constant.scope, ConstantScope::Lexical)
}

fn is_one_index(arguments: &Arguments) -> bool {
    matches!(&arguments.positional[..], [index] if !is_splat(index)) && arguments.keywords.is_empty()
}
