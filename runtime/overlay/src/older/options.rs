//! The arguments that core methods took later. Before that, each is a wrong argument of another kind.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(before(V2_4), || {
        classes::string().diverge("each_line", 0..=1, |this, args, later| no_options(this, args, later, "String"));
        refuse_chomp(classes::io());
        classes::float().diverge("round", 0..=1, options_for_number);
        classes::integer().diverge("round", 0..=1, options_for_number)
    }),
    during(since(V2_0).before(V2_4), || {
        classes::string().diverge("lines", 0..=1, |this, args, later| no_options(this, args, later, "String"))
    }),
    during(before(V2_5), || {
        class_at("Dir").metaclass().diverge("glob", 1..=2, options_for_number);
        classes::time().metaclass().narrow("at", 1..=2);
        classes::structure().metaclass().adapt("new", |this, args, later| {
            match args.last().filter(|last| last.as_hash().is_some() && !overlay::is_called_by_later_file()) {
                Some(options) => Err(type_error(format!("{} is not a symbol", options.inspect()?))),
                None => later.run(this, args),
            }
        })
    }),
    during(since(V2_0).before(V2_5), || {
        classes::string().diverge("start_with?", .., |this, args, later| {
            match args.iter().find(|prefix| prefix.is_a(classes::regexp())) {
                Some(pattern) => Err(pattern.no_conversion("String")),
                None => later.run(this, args),
            }
        })
    }),
    during(before(V2_7), || classes::comparable().narrow("clamp", 2)),
    during(before(V2_6), || {
        functions(classes::kernel(), |class| {
            class.diverge("system", .., |this, args, later| {
                match split_keywords(args).1.and_then(|options| options.option("exception")) {
                    Some(_) => Err(argument_error("wrong exec option symbol: exception")),
                    None => later.run(this, args),
                }
            })
        })
    }),
];

pub fn refuse_chomp(class: Class) -> Class {
    class.diverge("gets readline readlines each_line each", 0..=2, options_for_number)
}

fn options_for_number(this: Value, args: &[Value], later: Builtin) -> Result {
    no_options(this, args, later, "Integer")
}

fn no_options(this: Value, args: &[Value], later: Builtin, wanted: &'static str) -> Result {
    match args.last().filter(|last| last.as_hash().is_some()) {
        Some(options) => Err(options.no_conversion(wanted)),
        None => later.run(this, args),
    }
}
