//! Assignments.

use tu2rs_object::{
    Arguments, BlockArg, CallStyle, NIL, Result, Value, global, is_global_defined, language, line, set_global,
};
use tu2rs_syntax::Name;
use tu2rs_syntax::tree::{AssignOperator, Constant, Local, Node, Target, Targets};

use super::call::{invoke, operate, style_of};
use super::{Evaluator, Flow, has_constant, read_constant};

/// A target whose receiver and indexes have been evaluated.
enum Place {
    /// A variable, or a constant whose scope is still to be evaluated.
    Variable(&'static Target),
    Constant(Option<Value>, Name),
    Accessor(Accessor),
    /// `nil&.name`.
    Nowhere,
    Multiple(&'static Targets, Vec<Place>),
}

struct Accessor {
    receiver: Value,
    style: CallStyle,
    reader: Name,
    writer: Name,
    indexes: Vec<Value>,
    block: Option<BlockArg>,
}

impl Accessor {
    fn call(&self, name: Name) -> Result {
        invoke(self.receiver, self.style, name, Arguments { values: &self.indexes, keywords: false }, self.block)
    }
}

impl Evaluator {
    pub(super) fn assign(&self, target: &'static Target, value: &'static Node, at: u32) -> Flow {
        let Target::Local(local) = target else { return self.assign_elsewhere(target, value, at) };
        let value = self.value(value)?;
        self.locals.set(*local, value);
        Ok(value)
    }

    #[inline(never)]
    fn assign_elsewhere(&self, target: &'static Target, value: &'static Node, at: u32) -> Flow {
        let place = self.place(target)?;
        if matches!(place, Place::Nowhere) {
            return Ok(NIL);
        }
        let value = self.value(value)?;
        self.write(place, value, at).map(|()| value)
    }

    /// Assigns a value that is already known.
    pub(super) fn store(&self, target: &'static Target, value: Value, at: u32) -> Flow<()> {
        self.write(self.place(target)?, value, at)
    }

    #[inline(never)]
    pub(super) fn update(
        &self,
        target: &'static Target,
        operator: AssignOperator,
        value: &'static Node,
        at: u32,
    ) -> Flow {
        let place = match target {
            Target::Constant(constant) => self.constant_place(constant)?,
            _ => self.place(target)?,
        };
        if matches!(place, Place::Nowhere) {
            return Ok(NIL);
        }
        line(at);
        let old = if operator == AssignOperator::Or && is_unset(&place) { NIL } else { self.read(&place)? };
        let new = match operator {
            AssignOperator::Call(name) => {
                let operand = self.value(value)?;
                line(at);
                operate(old, name, operand)?
            }
            _ if old.is_truthy() == (operator == AssignOperator::And) => self.value(value)?,
            _ => return Ok(old),
        };
        self.write(place, new, at).map(|()| new)
    }

    fn constant_place(&self, constant: &'static Constant) -> Flow<Place> {
        Ok(Place::Constant(self.constant_scope(constant)?, constant.name))
    }

    fn place(&self, target: &'static Target) -> Flow<Place> {
        let accessor = |node: &'static Node, reader, writer| {
            Flow::Ok(Accessor {
                receiver: self.value(node)?,
                style: style_of(Some(node)),
                reader,
                writer,
                indexes: Vec::new(),
                block: None,
            })
        };
        Ok(match target {
            Target::Attribute { receiver, reader, writer, safe } => match accessor(receiver, *reader, *writer)? {
                accessor if *safe && accessor.receiver.is_nil() => Place::Nowhere,
                accessor => Place::Accessor(accessor),
            },
            Target::Index { receiver, arguments } => {
                let mut accessor = accessor(receiver, "[]", "[]=")?;
                accessor.indexes = self.list(&arguments.positional)?.values().to_vec();
                accessor.block = self.block_argument(arguments)?;
                Place::Accessor(accessor)
            }
            Target::Multiple(targets) => {
                Place::Multiple(targets, targets.iter().map(|target| self.place(target)).collect::<Flow<_>>()?)
            }
            _ => Place::Variable(target),
        })
    }

    fn read(&self, place: &Place) -> Result {
        match place {
            Place::Variable(Target::Local(local)) => Ok(self.locals.get(*local)),
            Place::Variable(Target::InstanceVariable(name)) => Ok(self.this.ivar(*name)),
            Place::Variable(Target::ClassVariable(name)) => language::class_variable(name),
            Place::Variable(Target::Global(name)) => global(*name),
            Place::Constant(scope, name) => read_constant(*scope, name),
            Place::Accessor(accessor) => accessor.call(accessor.reader),
            _ => unreachable!("an operator assignment has one target"),
        }
    }

    fn write(&self, place: Place, value: Value, at: u32) -> Flow<()> {
        line(at);
        match place {
            Place::Variable(Target::Local(local)) => self.locals.set(*local, value),
            Place::Variable(Target::InstanceVariable(name)) => drop(self.this.set_ivar(*name, value)?),
            Place::Variable(Target::ClassVariable(name)) => drop(language::set_class_variable(name, value)?),
            Place::Variable(Target::Global(name)) => drop(set_global(*name, value)?),
            Place::Variable(Target::Constant(constant)) => self.write(self.constant_place(constant)?, value, at)?,
            Place::Variable(_) | Place::Nowhere => {}
            Place::Constant(None, name) => drop(language::set_constant(name, value)?),
            Place::Constant(Some(scope), name) => drop(scope.set_constant(name, value)?),
            Place::Accessor(mut accessor) => {
                accessor.indexes.push(value);
                accessor.call(accessor.writer)?;
            }
            Place::Multiple(targets, mut places) => {
                let rest_at = targets.rest.as_ref().map(|_| targets.before.len());
                let mut values = vec![NIL; targets.before.len() + usize::from(rest_at.is_some()) + targets.after.len()];
                language::destructure_into(value, &mut values, rest_at)?;
                if matches!(targets.rest, Some(None)) {
                    values.remove(targets.before.len());
                }
                if targets.backwards {
                    places.reverse();
                    values.reverse();
                }
                places.into_iter().zip(values).try_for_each(|(place, value)| self.write(place, value, at))?;
            }
        }
        Ok(())
    }

    pub(super) fn match_captures(&self, call: &'static Node, captures: &[Local]) -> Flow {
        let position = self.value(call)?;
        for &local in captures {
            self.locals.set(local, language::named_group(self.locals.program.variable(local).name)?);
        }
        Ok(position)
    }
}

/// `||=` does not read what would raise or warn.
fn is_unset(place: &Place) -> bool {
    match place {
        Place::Variable(Target::ClassVariable(name)) => !language::is_class_variable_defined(name),
        Place::Variable(Target::Global(name)) => !is_global_defined(*name),
        Place::Constant(scope, name) => !has_constant(*scope, name),
        _ => false,
    }
}
