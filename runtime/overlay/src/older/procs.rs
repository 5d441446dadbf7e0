//! Proc, Method and UnboundMethod.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    // Without a block, these take that of the calling method.
    during(before(V3_0), || {
        classes::proc().metaclass().wrap("new", .., with_callers_block);
        functions(classes::kernel(), |class| class.wrap("proc", 0, with_callers_block))
    }),
    during(before(V2_7), || functions(classes::kernel(), |class| class.wrap("lambda", 0, with_callers_block))),
    during(before(V2_7), || {
        classes::method().wrap("inspect to_s", 0, describe_method);
        classes::unbound_method().wrap("inspect to_s", 0, describe_method);
        classes::proc().wrap("inspect to_s", 0, |this, args, later| {
            let text = later.run(this, args)?.to_str()?.text();
            let has_place = this.as_proc().and_then(Proc::source_location).is_some();
            ok(if has_place { text.replacen(' ', "@", 1) } else { text })
        })
    }),
    during(before(V2_0), || overlay::equal_procs::define("== eql?")),
    // Copies of a Proc are not equal to it.
    during(since(V2_0).before(V3_0), || classes::proc().def1("== eql?", |this, other| ok(this == other))),
    during(before(V2_0), || {
        classes::unbound_method().adapt("bind", |this, args, later| {
            let owner = this.send("owner", ())?.to_class()?;
            if owner.is_module() && !args[0].is_a(owner) {
                return Err(type_error(format!("bind argument must be an instance of {owner}")));
            }
            later.run(this, args)
        })
    }),
    // The Proc of a Symbol is no lambda.
    during(before(V3_0), || {
        classes::proc()
            .adapt("lambda?", |this, args, later| if is_of_symbol(this) { Ok(FALSE) } else { later.run(this, args) })
            .adapt("parameters", |this, args, later| match is_of_symbol(this) {
                true => ok(vec![Value::from(vec![sym("rest")])]),
                false => later.run(this, args),
            })
            .adapt("inspect to_s", |this, args, later| match is_of_symbol(this) {
                true => later.run(this, args)?.send("sub", (" (lambda)", "")),
                false => later.run(this, args),
            })
            .adapt("arity", |this, args, later| if is_of_symbol(this) { ok(-1) } else { later.run(this, args) })
    }),
    // A block's parameter in parentheses is listed with nil for a name.
    during(before(V3_0), || {
        classes::proc().adapt("parameters", |this, args, later| {
            let parameters = later.run(this, args)?;
            let lists = parameters.to_ary()?.iter().filter_map(Value::as_array);
            lists.filter(|list| *list.items() == [sym("opt")]).for_each(|list| list.push(NIL));
            Ok(parameters)
        })
    }),
];

const CAPTURING_IS_DEPRECATED: Era = since(V2_7);

fn with_callers_block(this: Value, args: &[Value], later: Builtin) -> Result {
    let (None, Some(outer)) = (block(), caller::block()) else { return later.run(this, args) };
    if dialect().has(CAPTURING_IS_DEPRECATED) {
        let name =
            if this.as_class().is_some_and(|it| it.inherits(classes::proc())) { "Proc.new" } else { "Kernel#proc" };
        deprecation(&format!("Capturing the given block using {name} is deprecated; use `&block` instead"))?;
    }
    run_with(later, this, args, outer.reify().as_proc())
}

/// Ruby 3.1's text, without the parameters and the location that end it.
fn describe_method(this: Value, args: &[Value], later: Builtin) -> Result {
    let (text, name) = (later.run(this, args)?.to_str()?.text(), this.send("name", ())?.to_s()?.text());
    let end = ['#', '.'].iter().filter_map(|mark| text.find(&format!("{mark}{name}("))).min();
    ok(end.map_or(text.clone(), |end| format!("{}{name}>", &text[..=end])))
}

fn is_of_symbol(proc: Value) -> bool {
    proc.as_proc().and_then(Proc::symbol).is_some()
}
