//! Proc.

use tu2rs_object::*;

pub(crate) fn define() {
    classes::proc()
        .defn("call [] yield ===", .., |this, args| proc(this)?.call_with(forward(args), block()))
        .frameless("call [] yield ===")
        .def0("to_proc", Ok)
        .def0("lambda?", |this| ok(proc(this)?.is_lambda()))
        .def0("arity", |this| ok(proc(this)?.arity()))
        .def0("parameters", parameters)
        .def0("source_location", |this| ok(proc(this)?.source_location().map(language::array)))
        .def0("to_s inspect", inspect)
        .def1("== eql?", |this, other| {
            ok(other.as_proc().is_some_and(|other| this.as_proc().map(essence) == Some(essence(other))))
        })
        .def0("hash", |this| ok(mix_hashes(0, proc(this)?.identity() as u64)))
        .defn("curry", 0..=1, |this, args| curry(proc(this)?, args))
        .def1(">>", |this, next| compose(this, next, proc(this)?.is_lambda()))
        .def1("<<", |this, first| compose(first, this, first.as_proc().is_none_or(Proc::is_lambda)))
        .def0("ruby2_keywords", ruby2_keywords);
    classes::proc().metaclass().defn("new", .., new);
    classes::kernel()
        .def0("proc", |_| Ok(given_block()?.reify()))
        .def0("lambda", lambda)
        .module_function("proc lambda");
}

fn proc(this: Value) -> Result<Proc> {
    this.as_proc().ok_or_else(|| type_error(format!("wrong argument type {} (expected Proc)", this.class())))
}

fn essence(proc: Proc) -> (usize, bool) {
    (proc.identity(), proc.is_lambda())
}

fn given_block() -> Result<Proc> {
    block().ok_or_else(|| argument_error("tried to create Proc object without a block"))
}

fn new(this: Value, args: &[Value]) -> Result {
    let (class, block) = (this.to_class()?, given_block()?);
    let proc =
        if block.value().class() == class { block.reify() } else { block.copy(class, block.is_lambda()).value() };
    if proc.find_method("initialize").is_some_and(|method| !method.is_core()) {
        proc.send_with("initialize", forward(args), proc)?;
    }
    Ok(proc)
}

fn lambda(_: Value) -> Result {
    let block = given_block()?;
    if !block.is_literal() && !block.is_lambda() {
        warn_deprecated("lambda without a literal block is deprecated; use the proc without lambda instead")?;
    }
    ok(if block.is_literal() { block.copy(classes::proc(), true) } else { block })
}

fn parameters(this: Value) -> Result {
    let proc = proc(this)?;
    Ok(proc
        .signature()
        .map_or_else(|| unnamed_parameters(proc.arity()), |signature| describe_parameters(signature, proc.is_lambda())))
}

pub(crate) fn describe_parameters(signature: &Signature, strict: bool) -> Value {
    // `...` is the only way to end with three parameters that have no names.
    let forwards = matches!(signature.parameters[..], [.., rest, keywords, block]
        if rest.kind == ParameterKind::Rest && block.kind == ParameterKind::Block
            && [rest, keywords, block].iter().all(|it| it.name.is_none()));
    let describe = |parameter: &Parameter| {
        let kind = sym(match parameter.kind {
            ParameterKind::Required if strict => "req",
            ParameterKind::Required | ParameterKind::Optional => "opt",
            ParameterKind::Rest => "rest",
            ParameterKind::RequiredKeyword => "keyreq",
            ParameterKind::OptionalKeyword => "key",
            ParameterKind::KeywordRest => "keyrest",
            ParameterKind::Block => "block",
        });
        let name = parameter.name.or_else(|| match parameter.kind {
            ParameterKind::Block => Some(Symbol::literal("&")),
            ParameterKind::Rest if forwards => Some(Symbol::literal("*")),
            ParameterKind::KeywordRest if forwards => Some(Symbol::literal("**")),
            _ => None,
        });
        name.map_or_else(|| language::array(kind), |name| language::array((kind, name)))
    };
    // Required keywords come before optional ones, however they were written.
    let rank = |parameter: &Parameter| (parameter.kind as u8).saturating_sub(ParameterKind::Rest as u8);
    let mut ordered = signature.parameters.clone();
    ordered.sort_by_key(rank);
    let mut described: Vec<Value> = ordered.iter().map(describe).collect();
    if signature.refuses_keywords {
        described.insert(ordered.partition_point(|parameter| rank(parameter) == 0), language::array(sym("nokey")));
    }
    described.into()
}

/// The parameters of a built-in, which are known only by their count.
pub(crate) fn unnamed_parameters(arity: i64) -> Value {
    let required = std::iter::repeat_n("req", if arity < 0 { !arity } else { arity } as usize);
    required.chain((arity < 0).then_some("rest")).map(|kind| language::array(sym(kind))).collect::<RArray>().value()
}

fn inspect(this: Value) -> Result {
    let proc = proc(this)?;
    let origin = match (proc.source_location(), proc.symbol()) {
        (Some((file, line)), _) => format!(" {file}:{line}"),
        (_, Some(symbol)) => format!("(&{})", symbol.value().inspect()?),
        _ => String::new(),
    };
    let kind = if proc.is_lambda() { " (lambda)" } else { "" };
    let origin = if proc.method().is_some() { "" } else { &origin };
    ok(RString::binary(format!("#<{}:{}{origin}{kind}>", this.class(), this.address_text())))
}

pub(crate) fn curry(proc: Proc, args: &[Value]) -> Result {
    let arity = proc.arity();
    let least = if arity < 0 { !arity } else { arity } as usize;
    let Some(count) = args.first().and_then(|count| count.non_nil()) else { return curried(proc, least, Vec::new()) };
    let count = count.to_i64()?.max(0) as usize;
    let most = proc
        .signature()
        .map_or((arity >= 0).then_some(least), |it| (!it.has_rest).then_some(it.required + it.optional));
    if proc.is_lambda() && (count < least || most.is_some_and(|most| count > most)) {
        return Err(Error::arity(count, least, most));
    }
    curried(proc, count, Vec::new())
}

fn curried(proc: Proc, count: usize, given: Vec<Value>) -> Result {
    ok(Proc::native(-1, proc.is_lambda(), move |_, more| {
        let all = [&given, more].concat();
        if all.len() >= count { proc.call_with(&all[..], block()) } else { curried(proc, count, all) }
    }))
}

pub(crate) fn compose(first: Value, second: Value, is_lambda: bool) -> Result {
    if !first.responds_to("call")? || !second.responds_to("call")? {
        return Err(type_error("callable object is expected"));
    }
    ok(Proc::native(-1, is_lambda, move |_, args| {
        second.send("call", first.send_with("call", forward(args), block())?)
    }))
}

fn ruby2_keywords(this: Value) -> Result {
    this.check_frozen()?;
    let proc = proc(this)?;
    let reason = match proc.signature() {
        _ if proc.method().is_some() => "proc created from method",
        None => "proc not defined in Ruby",
        Some(signature) if signature.has_rest && !signature.has_keywords => {
            proc.flag_keywords();
            return Ok(this);
        }
        Some(_) => "proc accepts keywords or proc does not accept argument splat",
    };
    warn(&format!("Skipping set of ruby2_keywords flag for proc ({reason})")).and(Ok(this))
}
