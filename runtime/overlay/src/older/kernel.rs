//! Kernel, Comparable, nil, true, false and exceptions.

use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(overlay::taint::EXISTS, || {
        overlay::taint::define();
        classes::kernel()
    }),
    during(before(V2_7), define_revision),
    during(before(V3_0), || {
        overlay::safe_level::define();
        classes::object().define_constant("TRUE", TRUE).define_constant("FALSE", FALSE).define_constant("NIL", NIL)
    }),
    // These are written in C, so a backtrace shows them at their caller's line.
    during(before(V3_0), || {
        for name in ["tap", "then", "yield_self"].map(Symbol::literal) {
            let own = classes::kernel().own_method(name);
            own.into_iter().for_each(|method| classes::kernel().store_method(Method { site: None, ..*method }));
        }
        classes::kernel()
    }),
    during(before(V3_0), || classes::kernel().adapt("instance_variable_get", warn_if_unset)),
    during(since(V2_7).before(V3_0), || {
        let warning = class_at("Warning");
        warning.value().send("[]=", (sym("deprecated"), true)).expect("it only sets a flag");
        warning
    }),
    // Their texts are new Strings.
    during(before(V2_7), || {
        classes::nil_class().adapt("to_s", unfrozen);
        classes::true_class().adapt("to_s inspect", unfrozen);
        classes::false_class().adapt("to_s inspect", unfrozen)
    }),
    during(before(V2_6), || {
        functions(classes::kernel(), |class| class.narrow("Float", 1).narrow("Integer Rational Complex", 1..=2))
    }),
    during(before(V2_4), || classes::kernel().diverge("dup clone", 0, copy)),
    during(before(V2_5), || {
        for class in [classes::rational(), classes::complex()] {
            class.diverge("dup clone", 0..=1, |this, _, _| Err(type_error(format!("can't copy {}", this.class()))));
        }
        // A number of the suite's own can be copied only if its class says how.
        classes::numeric()
            .def1("initialize_copy", |this, _| match this.is_plain() && this.shared_data().is_none() {
                true => Err(type_error(format!("can't copy {}", this.class()))),
                false => Ok(this),
            })
            .private("initialize_copy")
    }),
    // `loop` gives nil rather than the result of the iteration that stopped it.
    during(before(V2_3), || functions(classes::kernel(), |class| class.adapt("loop", loop_to_nil))),
    during(before(V2_3), || classes::comparable().adapt("==", equal_unless_raising)),
    during(before(V2_2), || classes::kernel().adapt("frozen?", |this, _, _| ok(this.is_frozen() && !thaws(this)))),
    // Numbers and Symbols had just become frozen, and these methods asked about that first.
    during(since(V2_0).before(V2_2), || {
        functions(class_at("ObjectSpace"), |class| {
            class.adapt("define_finalizer", |this, args, later| {
                refuse_frozen(args[0]).and_then(|()| later.run(this, args))
            })
        });
        classes::kernel().adapt("taint untrust", |this, args, later| match this.send("tainted?", ())? {
            TRUE => later.run(this, args),
            _ => refuse_frozen(this).and_then(|()| later.run(this, args)),
        })
    }),
    during(before(V2_0), || {
        functions(classes::kernel(), |class| class.narrow("caller", 0..=1).narrow("warn", 1));
        classes::kernel().wrap("inspect", 0, inspect).wrap("object_id", 0, object_id)
    }),
];

/// Subversion numbered them.
fn define_revision() -> Class {
    const REVISIONS: [(Version, i64); 8] = [
        (V1_9, 48407),
        (V2_0, 53162),
        (V2_1, 54464),
        (V2_2, 63048),
        (V2_3, 65136),
        (V2_4, 67879),
        (V2_5, 67939),
        (V2_6, 67958),
    ];
    let revision = REVISIONS.iter().find(|(ruby, _)| *ruby == dialect().ruby).map_or(0, |row| row.1);
    classes::object().remove_constant(Symbol::literal("RUBY_REVISION"));
    classes::object().define_constant("RUBY_REVISION", revision)
}

fn warn_if_unset(this: Value, args: &[Value], later: Builtin) -> Result {
    let value = later.run(this, args)?;
    let is_asked_by_suite =
        || caller::method().is_none_or(|method| !method.is_builtin()) && !overlay::is_called_by_later_file();
    if value.is_nil() && global("$VERBOSE")?.is_truthy() && is_asked_by_suite() {
        let name = args[0].to_name()?;
        if this.find_ivar(name).is_none() {
            warn(&format!("instance variable {name} not initialized"))?;
        }
    }
    Ok(value)
}

pub(super) fn unfrozen(this: Value, args: &[Value], later: Builtin) -> Result {
    let result = later.run(this, args)?;
    Ok(result.as_string().map_or(result, |text| text.copy().value()))
}

fn refuse_frozen(value: Value) -> Result<()> {
    match value.is_frozen() && !thaws(value) {
        true => Err(runtime_error(format!("can't modify frozen {}", value.class()))),
        false => Ok(()),
    }
}

/// Frozen in the runtime, though not yet in this Ruby.
fn thaws(value: Value) -> bool {
    let frozen_since = match value {
        NIL | TRUE | FALSE => V2_2,
        _ if value.as_symbol().is_some() => V2_1,
        _ if value.is_integer() || value.is_float() => V2_0,
        _ => return false,
    };
    dialect().has(before(frozen_since))
}

fn copy(this: Value, args: &[Value], later: Builtin) -> Result {
    if this.is_float() && dialect().boxes_floats || this.as_big().is_some() {
        return Err(type_error(format!("allocator undefined for {}", this.class())));
    }
    match running_method().filter(|_| this.is_immediate() || this.is_float()) {
        Some(method) => Err(type_error(format!("can't {} {}", method.original_name, this.class()))),
        None => later.run(this, args),
    }
}

fn loop_to_nil(this: Value, args: &[Value], later: Builtin) -> Result {
    later.run(this, args).map(|result| if block().is_some() { NIL } else { result })
}

fn equal_unless_raising(this: Value, args: &[Value], later: Builtin) -> Result {
    Ok(rescued(later.run(this, args))?.unwrap_or(FALSE))
}

/// An object with a `to_s` of its own is shown by that.
fn inspect(this: Value, args: &[Value], later: Builtin) -> Result {
    let has_own_text = this.find_method("to_s").is_some_and(|method| !method.is_core());
    if has_own_text { this.send("to_s", ()) } else { later.run(this, args) }
}

fn object_id(this: Value, args: &[Value], later: Builtin) -> Result {
    match this {
        NIL => ok(4),
        TRUE => ok(2),
        _ => later.run(this, args),
    }
}
