//! Calls, `super` and `yield`.

use tu2rs_object::language::{call_super, call_super_with, check_implicit_super};
use tu2rs_object::{
    ArgList, Args, BlockArg, CallStyle, Implementation, NIL, ParameterKind, RHash, Result, Value, caller, classes,
    line, unsupported, yield_,
};
use tu2rs_syntax::Name;
use tu2rs_syntax::tree::{Arguments, BlockArgument, Call, Kind, Node};

use super::literal::is_splat;
use super::{Evaluator, Flow};
use crate::binding::unknown_local;
use crate::locals::Locals;

const INLINE_ARGUMENTS: usize = 4;

/// Evaluated arguments. Most calls have a few plain ones, which need no allocation.
enum Values {
    Few([Value; INLINE_ARGUMENTS], usize),
    Many(Vec<Value>, bool),
}

impl Values {
    fn of(list: ArgList) -> Self {
        let (values, keywords) = list.into_list();
        Values::Many(values, keywords)
    }

    fn borrowed(&self) -> tu2rs_object::Arguments<'_> {
        let (values, keywords) = match self {
            Values::Few(values, count) => (&values[..*count], false),
            Values::Many(values, keywords) => (&values[..], *keywords),
        };
        tu2rs_object::Arguments { values, keywords }
    }
}

pub(super) fn style_of(receiver: Option<&Node>) -> CallStyle {
    match receiver {
        None | Some(Node { kind: Kind::SelfValue, .. }) => CallStyle::Implicit,
        Some(_) => CallStyle::Explicit,
    }
}

pub(super) fn invoke(
    receiver: Value,
    style: CallStyle,
    name: Name,
    arguments: tu2rs_object::Arguments,
    block: Option<BlockArg>,
) -> Result {
    match (style, block) {
        (CallStyle::Explicit, None) => match arguments.values {
            [other] if !arguments.keywords => operate(receiver, name, *other),
            _ => receiver.call(name, arguments),
        },
        (CallStyle::Explicit, Some(block)) => receiver.call_with(name, arguments, block),
        (_, None) => receiver.send(name, arguments),
        (_, Some(block)) => receiver.send_with(name, arguments, block),
    }
}

/// A call with one argument, by the short cuts that compiled code takes.
pub(super) fn operate(left: Value, name: Name, right: Value) -> Result {
    match name.as_bytes() {
        [b'+'] => left.plus(right),
        [b'-'] => left.minus(right),
        [b'*'] => left.times(right),
        [b'/'] => left.divided_by(right),
        [b'%'] => left.modulo(right),
        [b'<'] => left.less_than(right),
        [b'>'] => left.greater_than(right),
        [b'&'] => left.bit_and(right),
        [b'<', b'='] => left.at_most(right),
        [b'>', b'='] => left.at_least(right),
        [b'=', b'='] => left.equals(right),
        [b'!', b'='] => left.differs_from(right),
        [b'<', b'<'] => left.append(right),
        [b'[', b']'] => left.get(right),
        _ => left.call(name, right),
    }
}

impl Evaluator {
    pub(super) fn call(&self, call: &'static Call, at: u32) -> Flow {
        if let Some(text) = call.frozen_literal().and_then(|text| text.as_utf8()) {
            line(at);
            return Ok(tu2rs_object::interned::freeze_literal(text)?);
        }
        let receiver = match &call.receiver {
            Some(receiver) => self.value(receiver)?,
            None => self.this,
        };
        self.call_on(receiver, call, at)
    }

    #[inline]
    pub(super) fn call_on(&self, receiver: Value, call: &'static Call, at: u32) -> Flow {
        if call.safe && receiver.is_nil() {
            return Ok(NIL);
        }
        if call.needs_binding {
            self.locals.expose();
        }
        if call.variable_like {
            line(at);
            return receiver.send_bare(call.name).map_err(|error| self.explain_miss(error, call.name).into());
        }
        let values = self.arguments(&call.arguments)?;
        let block = self.block_argument(&call.arguments)?;
        line(at);
        Ok(invoke(receiver, style_of(call.receiver.as_ref()), call.name, values.borrowed(), block)?)
    }

    /// A name that is no method may be a local that the binding could not bring along.
    #[cold]
    fn explain_miss(&self, error: tu2rs_object::Error, name: Name) -> tu2rs_object::Error {
        let is_miss = error.is_a(classes::name_error()) && self.this.find_method(name).is_none();
        if is_miss && self.may_miss_locals() { unknown_local(name) } else { error }
    }

    pub(super) fn may_miss_locals(&self) -> bool {
        self.locals.binding().is_some_and(|binding| !binding.complete)
    }

    fn arguments(&self, arguments: &'static Arguments) -> Flow<Values> {
        let Arguments { positional, keywords, .. } = arguments;
        if positional.len() > INLINE_ARGUMENTS || !keywords.is_empty() || positional.iter().any(is_splat) {
            return self.many_arguments(arguments);
        }
        let mut values = [NIL; INLINE_ARGUMENTS];
        for (value, node) in values.iter_mut().zip(positional) {
            *value = self.value(node)?;
        }
        Ok(Values::Few(values, positional.len()))
    }

    #[inline(never)]
    fn many_arguments(&self, arguments: &'static Arguments) -> Flow<Values> {
        let list = self.list(&arguments.positional)?;
        Ok(Values::of(if arguments.keywords.is_empty() {
            list
        } else {
            list.keywords(self.hash(&arguments.keywords)?)
        }))
    }

    pub(super) fn block_argument(&self, arguments: &'static Arguments) -> Flow<Option<BlockArg>> {
        Ok(match &arguments.block {
            None => None,
            Some(BlockArgument::Literal(function)) => Some(self.block(function)),
            Some(BlockArgument::Pass(value)) => Some(BlockArg::Passed(self.value(value)?)),
        })
    }

    #[inline(never)]
    pub(super) fn yield_to_block(&self, arguments: &'static Arguments, at: u32) -> Flow {
        if arguments.keywords.is_empty() && arguments.positional.last().is_some_and(is_splat) {
            let list = self.list(&arguments.positional)?;
            line(at);
            return Ok(yield_(list)?);
        }
        let values = self.arguments(arguments)?;
        line(at);
        Ok(yield_(values.borrowed())?)
    }

    pub(super) fn call_super(&self, arguments: &'static Arguments, implicit: bool, at: u32) -> Flow {
        if implicit {
            check_implicit_super()?;
        }
        let values = match self.locals.binding() {
            Some(binding) if implicit => Values::of(parameters_in(binding)?),
            _ => self.arguments(arguments)?,
        };
        let block = self.block_argument(arguments)?;
        line(at);
        Ok(block.map_or_else(|| call_super(values.borrowed()), |block| call_super_with(values.borrowed(), block))?)
    }
}

/// The arguments of a bare `super` in an evaluated string, which was lowered without its method.
fn parameters_in(binding: &Locals) -> Result<ArgList> {
    let Some(Implementation::Ruby(method)) = caller::method().map(|method| method.implementation) else {
        return Ok(ArgList::default());
    };
    let (mut list, keywords) = (ArgList::default(), RHash::new());
    for parameter in
        method.signature.parameters.iter().filter(|parameter| !matches!(parameter.kind, ParameterKind::Block))
    {
        let found = parameter.name.and_then(|name| Some((name, binding.find(name.name())?.get())));
        let (name, value) =
            found.ok_or_else(|| unsupported("a bare `super` in a string evaluated where a parameter has no name"))?;
        match parameter.kind {
            ParameterKind::Required | ParameterKind::Optional => list = list.then(value),
            ParameterKind::Rest => list = list.splat(value)?,
            ParameterKind::KeywordRest => drop(tu2rs_object::language::add_double_splat(keywords.value(), value)?),
            _ => keywords.set(name, value)?,
        }
    }
    Ok(list.keywords(keywords.value()))
}
