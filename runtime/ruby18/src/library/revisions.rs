//! The small ways in which the runtime's libraries differ in Ruby 1.8.

use super::trimmed;
use crate::replace::*;
use tu2rs_object::program::require;
use tu2rs_object::*;

pub fn thread() -> Result<()> {
    for name in ["Mutex", "ConditionVariable", "Queue", "SizedQueue"] {
        classes::object().restore_constant(name);
        class_at(name).rename(name);
    }
    // A condition variable waits through it, and would otherwise find Kernel's.
    class_at("Mutex").restore_methods("sleep").private("sleep");
    class_at("Mutex").diverge("unlock", 0, |this, args, later| {
        if this.ivar("owner") != constant_path("Thread")?.send("current", ())? {
            return Err(Error::of("ThreadError", "not owner"));
        }
        let is_awaited = this.ivar("waiting").as_small().is_some_and(|count| count > 0);
        later.run(this, args)?;
        if is_awaited { constant_path("Thread")?.send("pass", ()).and(Ok(this)) } else { Ok(NIL) }
    });
    class_at("ConditionVariable").give_self("wait", 1);
    class_at("Mutex").def0("exclusive_unlock", |this| {
        if this.send("locked?", ())?.is_falsy() {
            return Ok(NIL);
        }
        this.send("unlock", ())?;
        yield_(()).and(Ok(this))
    });
    class_at("Thread").metaclass().def0("exclusive", |this| {
        let was_critical = this.send("critical", ())?;
        this.send("critical=", true)?;
        let result = yield_(());
        this.send("critical=", was_critical).and(result)
    });
    Ok(())
}

pub fn gems(_: ()) -> Result<()> {
    classes::object().define_constant("Gem", class_at("Gem"));
    program::library("date").map(|_| require("date")).transpose()?;
    ["etc", "rbconfig", "thread"].into_iter().try_for_each(require)
}

pub fn configuration(_: ()) -> Result<()> {
    classes::object().define_constant("Config", constant_path("RbConfig")?);
    Ok(())
}

/// The top-level subclass of a digest, whose `new` takes the first piece of text.
pub fn digest(library: &str, parent: &'static str, name: &'static str, maker: &'static str) -> Result<()> {
    require(library)?;
    classes::object()
        .define_class(name, class_at(parent))
        .metaclass()
        .defn("new", 0..=1, |_, args| {
            let digest = call_super(())?;
            argument(args, 0).non_nil().map_or(Ok(digest), |text| digest.send("update", text))
        })
        .defn(maker, .., |this, args| this.send("new", args));
    Ok(())
}

pub fn timeout(_: ()) -> Result<()> {
    let error = class_at("Timeout::Error").set_superclass(Some(classes::interrupt()));
    error.defn("initialize", 0..=1, |this, args| this.set_ivar("message", argument(args, 0)));
    classes::object()
        .define_constant("TimeoutError", error)
        .defn("timeout", 1..=2, |_, args| constant_path("Timeout")?.send_with("timeout", args, block()))
        .private("timeout");
    Ok(())
}

pub fn base64(_: ()) -> Result<()> {
    let module = class_at("Base64");
    module.defn("b64encode", 1..=2, print_base64).module_function("b64encode");
    module.def1("decode_b", decode_header).module_function("decode_b");
    let is_old = |method: &Method| ["encode64", "decode64", "b64encode", "decode_b"].contains(&method.name.name());
    module.retire_methods(&is_old);
    module.metaclass().retire_methods(&is_old);
    classes::object().include(module.define_module("Deprecated").include(module));
    Ok(())
}

/// The encoded words of a Japanese mail header, as one line of EUC-JP.
fn decode_header(_: Value, text: Value) -> Result {
    require("nkf")?;
    constant_path("NKF")?.send("nkf", ("-em", text))?.send("tr", ("\n", " "))?.send("delete", "\0")
}

fn print_base64(_: Value, args: &[Value]) -> Result {
    let width = args.get(1).map_or(Ok(60), |width| width.to_i64())?.max(1) as usize;
    let encoded = constant_path("Base64")?.send("encode64", args[0])?;
    for line in encoded.to_str()?.to_vec().split(|&byte| byte == b'\n').flat_map(|line| line.chunks(width)) {
        global("$stdout")?.send("print", (RString::new(line), "\n"))?;
    }
    Ok(encoded)
}

pub fn pretty_print(_: ()) -> Result<()> {
    classes::string().forget_method(Symbol::literal("pretty_print"));
    // `inspect` falls back on `to_s`, and so does this.
    class_at("PP::ObjectMixin").wrap("pretty_print", 1, |this, args, later| {
        let is_plain = this.is_plain() && this.shared_data().is_none();
        let has_own_text = this.find_method("to_s").is_some_and(|method| !method.is_core());
        if (has_own_text && this.ivars().is_empty()) || !is_plain {
            return args[0].send("text", this.send("inspect", ())?);
        }
        later.run(this, args)
    });
    class_at("PP").metaclass().def1("width_for", |_, _| ok(79));
    functions(classes::kernel(), |class| class.wrap("pp", .., |this, args, later| later.run(this, args).and(Ok(NIL))));
    Ok(())
}

pub fn set(_: ()) -> Result<()> {
    let set = trimmed("Set").adapt("classify delete_if reject! collect! map!", |this, args, later| {
        if block().is_none() && this.send("empty?", ())?.is_falsy() {
            required_block()?;
        }
        later.run(this, args)
    });
    classes::object().remove_constant(Symbol::literal("SortedSet"));
    classes::object()
        .define_class("SortedSet", set)
        .def0("to_a", |_| call_super(())?.send("sort", ()))
        .def0("each", |this| match block() {
            Some(block) => this.send("to_a", ())?.send_with("each", (), block).and(Ok(this)),
            None => enumerator(this, &[]),
        })
        .def1("add <<", |this, element| {
            if element.responds_to("<=>")? {
                return class_at("Set")
                    .find_method("add")
                    .map_or(Ok(this), |add| add.invoke(this, &[element], false, NIL));
            }
            Err(argument_error("value must respond to <=>"))
        });
    Ok(())
}

pub fn string_io(_: ()) -> Result<()> {
    let class = class_at("StringIO");
    crate::io::define_byte_reading(class);
    class.def0("path", |_| Ok(NIL)).diverge("read", 0..=2, |this, args, later| {
        // Once a read has met the end, even reading nothing gives nil.
        let (length, text) = (argument(args, 0), later.run(this, args)?);
        let position = this.send("pos", ())?;
        if length == 0.into() {
            return Ok(if this.ivar("ended_at") == position { NIL } else { text });
        }
        let is_whole = text.as_string().is_some_and(|text| length == text.len().into());
        this.put_ivar("ended_at", (!is_whole).then_some(position));
        Ok(text)
    });
    trimmed("StringIO");
    Ok(())
}

pub fn string_scanner(_: ()) -> Result<()> {
    class_at("StringScanner").def0("matchedsize", |this| this.send("matched_size", ()));
    trimmed("StringScanner").diverge("getch", 0, |this, _, _| this.send("scan", language::regexp(".", "m")?)).wrap(
        "inspect",
        0,
        |this, args, later| match this.shared_data() {
            Some(_) => later.run(this, args),
            None => ok(format!("#<{} (uninitialized)>", this.class())),
        },
    );
    class_at("StringScanner").adapt("scan skip check match? scan_full", |this, args, later| {
        check_pattern(args[0]).and_then(|()| later.run(this, args))
    });
    Ok(())
}

/// A scanner does not compile a regexp again when `$KCODE` has changed, and a literal is compiled as its file is read.
fn check_pattern(pattern: Value) -> Result<()> {
    if !pattern.is_a(classes::regexp()) {
        return Err(type_error(format!("wrong argument type {} (expected Regexp)", pattern.class())));
    }
    if crate::kcode::has_changed_since_reading(caller::site().file)
        && pattern.send("kcode", ())?.is_nil()
        && !pattern.send("source", ())?.to_str()?.bytes().is_ascii()
    {
        return Err(unsupported(
            "scanning for multibyte text in the file that sets $KCODE, with a regexp that has no flag for it",
        ));
    }
    Ok(())
}

pub fn pathname(_: ()) -> Result<()> {
    class_at("Pathname")
        .def0("to_str", |this| this.send("to_s", ()))
        .defn("foreach foreachline", .., |this, args| {
            let name = if this.send("directory?", ())?.is_truthy() { "each_entry" } else { "each_line" };
            this.send_with(name, args, block())
        })
        .wrap("<=>", 1, |this, args, later| if args[0].as_string().is_some() { Ok(NIL) } else { later.run(this, args) })
        .def0("dir_foreach", |this| this.send_with("each_entry", (), block()))
        .def0("chdir", |this| constant_path("Dir")?.send_with("chdir", this, block()));
    trimmed("Pathname");
    Ok(())
}

pub fn big_decimal(_: ()) -> Result<()> {
    let class = class_at("BigDecimal");
    class.metaclass().defn("new", 1..=2, |_, args| classes::kernel().value().send(Symbol::literal("BigDecimal"), args));
    class.metaclass().def0("ver", |_| ok("1.0.1")).def1("induced_from", |this, number| match number {
        _ if number.is_a(this.to_class()?) => Ok(number),
        _ if number.is_integer() => this.send("new", number.to_s()?),
        _ => Err(type_error(format!("failed to convert {} into BigDecimal", number.class()))),
    });
    functions(classes::kernel(), |class| {
        // What follows the number is ignored.
        class.diverge("BigDecimal", 1..=2, |_, args, _| {
            constant_path("BigDecimal")?.send("interpret_loosely", args[0].to_str()?)
        })
    });
    class
        .wrap("to_s", 0..=1, |this, args, later| {
            let text = later.run(this, args)?;
            text.to_str()?.bytes_mut().iter_mut().filter(|byte| **byte == b'e').for_each(|byte| *byte = b'E');
            Ok(text)
        })
        .diverge("+ - * / quo", 1, |this, args, later| {
            match running_method().filter(|_| args[0].is_float() || args[0].is_a(classes::rational())) {
                Some(operator) => this.send("to_f", ())?.send(operator.name, args[0].to_f64()?),
                None => later.run(this, args),
            }
        })
        .diverge("% modulo div", 1..=2, |this, args, later| match later.run(this, args) {
            Err(error) if error.is_a(classes::zero_division_error()) || error.is_a(class_at("FloatDomainError")) => {
                if args.len() == 1 {
                    constant_path("BigDecimal")?.send("new", "NaN")
                } else {
                    Err(error)
                }
            }
            outcome => outcome,
        })
        .diverge(
            "to_i to_int",
            0,
            |this, args, later| {
                if this.send("finite?", ())?.is_truthy() { later.run(this, args) } else { Ok(NIL) }
            },
        )
        .def0("inspect", |this| {
            let sizes = this.send("precs", ())?.to_ary()?;
            let text = this.send("to_s", 10)?.to_str()?.text();
            ok(format!("#<BigDecimal:{:x},'{text}',{:?}({:?})>", this.bits(), sizes.at(0), sizes.at(1)))
        })
        .diverge("round floor ceil truncate", .., |this, args, later| {
            if this.send("finite?", ())?.is_falsy() {
                return Ok(this);
            }
            let rounded = later.run(this, args)?;
            if rounded.is_integer() { classes::kernel().value().send("BigDecimal", rounded) } else { Ok(rounded) }
        });
    trimmed("BigDecimal");
    Ok(())
}

pub fn cgi(_: ()) -> Result<()> {
    class_at("CGI")
        .metaclass()
        .wrap("escapeHTML", 1, |this, args, later| later.run(this, args)?.send("gsub", ("&#39;", "'")))
        .wrap("escape", 1, |this, args, later| {
            later.run(this, args)?.send("gsub", ("~", "%7E"))?.send("gsub", ("*", "%2A"))
        });
    Ok(())
}

pub fn tempfile(_: ()) -> Result<()> {
    let class = class_at("Tempfile").wrap("initialize", 1..=2, |this, args, later| later.run(this, args));
    class.wrap(
        "size length",
        0,
        |this, args, later| if this.send("closed?", ())?.is_truthy() { ok(0) } else { later.run(this, args) },
    );
    class
        .metaclass()
        .wrap("open", .., |this, args, later| {
            later.run(this, args).map(|result| if block().is_some() { NIL } else { result })
        })
        .retire_methods(&|method| method.name.name() != "create");
    Ok(())
}

pub fn secure_random(_: ()) -> Result<()> {
    class_at("SecureRandom").metaclass().adapt("random_bytes hex base64", |this, args, later| {
        match argument(args, 0) {
            count if count.is_nil() || count.is_integer() => later.run(this, args),
            _ => Err(unsupported(
                "SecureRandom with a length that is no Integer, which Ruby 1.8 takes only with OpenSSL",
            )),
        }
    });
    Ok(())
}

pub fn zlib(_: ()) -> Result<()> {
    class_at("Zlib::GzipReader").diverge("getc", 0, |this, _, _| this.send("getbyte", ())).diverge(
        "readchar",
        0,
        |this, _, _| this.send("readbyte", ()),
    );
    functions(class_at("Zlib"), |class| {
        class.diverge("crc_table", 0, |_, _, _| {
            Err(unsupported("Zlib.crc_table in Ruby 1.8, which misreads the table of any zlib since 1.2.7"))
        })
    });
    Ok(())
}
