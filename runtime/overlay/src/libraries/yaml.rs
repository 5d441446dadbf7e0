//! Psych.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    // `load` makes any object, and options may be given by position.
    during(before(V3_1), || {
        class_at("Psych")
            .metaclass()
            .defn("load", 1.., |this, args| this.send("unsafe_load", by_name(args, &["filename"])?))
            .wrap("safe_load", 1.., |this, args, later| {
                run_by_name(later, this, args, &["permitted_classes", "permitted_symbols", "aliases", "filename"])
            })
            .wrap("parse parse_stream load_stream", 1.., |this, args, later| {
                run_by_name(later, this, args, &["filename"])
            })
    }),
    during(before(V3_0), || retire(&["unsafe_load", "unsafe_load_file", "safe_load_file", "safe_dump"])),
    during(before(V2_5), define_syck_names),
    // There are no options, and a Hash in their place passes for the file's name.
    during(before(V2_5), || {
        class_at("Psych").metaclass().diverge("load", 1.., |this, args, later| match args {
            [source, options] if options.as_hash().is_some() => this.send("unsafe_load", *source),
            _ => later.run(this, args),
        })
    }),
    during(before(V2_2), define_engine),
    during(before(V2_1), || retire(&["safe_load"])),
    during(before(V2_0), || class_at("Psych::SyntaxError").set_superclass(Some(classes::syntax_error()))),
];

fn retire(names: &[&'static str]) -> Class {
    let functions = class_at("Psych").metaclass();
    names.iter().for_each(|name| functions.retire_method(Symbol::literal(name)));
    functions
}

/// The source, with the arguments after it as the keywords of these names.
fn by_name(args: &[Value], names: &[&'static str]) -> Result<ArgList> {
    let (others, keywords) = split_keywords(&args[1..]);
    Arity::from(1..=names.len() as u8 + 1).check(others.len() + 1)?;
    let named = names.iter().map(|name| sym(name)).zip(others.iter().copied());
    Ok(ArgList::new(args[0]).keywords(RHash::from_pairs(named.chain(keywords.unwrap_or_default().to_vec()))?.value()))
}

fn run_by_name(later: Builtin, this: Value, args: &[Value], names: &[&'static str]) -> Result {
    run_on(later, this, by_name(args, names)?, block())
}

/// What Psych kept for code that was written for Syck.
fn define_syck_names() -> Class {
    classes::object().def0("to_yaml_properties", |this| this.send("instance_variables", ())).defn(
        "psych_to_yaml",
        0..=1,
        |this, args| constant_path("Psych")?.send("dump", ArgList::new(this).then(args)),
    );
    classes::module().def1("yaml_as psych_yaml_as", |this, tag| constant_path("Psych")?.send("add_tag", (tag, this)));
    class_at("Psych")
        .metaclass()
        .defn("load_documents", 1.., |this, args| this.send_with("load_stream", args, block()))
        .def1("tagurize", |_, name| {
            if name.as_string().is_some() { Value::from("tag:yaml.org,2002:").plus(name) } else { Ok(name) }
        })
        .def2("object_maker", |_, class, fields| {
            let object = class.send("allocate", ())?;
            for (name, value) in fields.to_hash()?.to_vec() {
                object.send("instance_variable_set", (format!("@{}", name.to_s()?.text()), value))?;
            }
            Ok(object)
        })
}

/// `YAML::ENGINE`, which chose between Psych and Syck.
fn define_engine() -> Class {
    let manager = class_at("Psych")
        .define_class("EngineManager", classes::object())
        .def0("yamler", |_| ok(if is_syck() { "syck" } else { "psych" }))
        .def0("syck?", |_| ok(is_syck()))
        .def1("yamler=", |_, name| match name.as_string().map(RString::text).as_deref() {
            Some("psych") if is_syck() => Err(unsupported("switching YAML back from Syck to Psych")),
            Some("psych") => Ok(name),
            Some("syck") if dialect().has(before(V2_0)) => match program::library("syck") {
                Some(_) => program::require("syck").and(Ok(name)),
                None => Err(unsupported("Syck without the runtime's cargo feature ruby18")),
            },
            Some("syck") => warn("syck has been removed, psych is used instead").and(Ok(name)),
            _ => Err(argument_error("bad engine")),
        });
    class_at("Psych").define_constant("ENGINE", Value::new_object(manager))
}

fn is_syck() -> bool {
    crate::roster::find_class("Syck").is_some()
}
