//! IO, File and ARGF, whose characters are bytes, and what else 1.8 adds to the system's classes.

use crate::kcode::Kcode;
use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    define_byte_reading(classes::io());
    classes::io().narrow("write", 1).diverge("inspect", 0, |this, _, _| match this.is_a(classes::file()) {
        true => this.send("inspect", ()),
        false => ok(this.default_to_s()),
    });
    classes::io().diverge("read", 0..=2, read).adapt("seek rewind pos=", |this, args, later| {
        this.put_ivar("met_end", false);
        later.run(this, args)
    });
    classes::file().metaclass().diverge("extname", 1, |this, args, later| {
        let extension = later.run(this, args)?;
        if extension.to_str()?.len() == 1 { ok("") } else { Ok(extension) }
    });
    for tests in [classes::file().metaclass(), class_at("FileTest").metaclass(), class_at("FileTest")] {
        tests.diverge("grpowned?", 1, |this, args, later| match later.run(this, args)?.is_truthy() {
            true => is_of_joined_group(classes::file().value().send("stat", args)?),
            false => Ok(FALSE),
        });
    }
    functions(classes::kernel(), |class| {
        class.adapt("test", |this, args, later| match args[0] == i64::from(b'G').into() {
            true => classes::file().value().send(Symbol::literal("grpowned?"), &args[1..]),
            false => later.run(this, args),
        })
    });
    for module in [classes::kernel(), class_at("Signal")] {
        functions(module, |class| {
            class.adapt("trap", |this, args, later| match args {
                &[signal, NIL] => later.run(this, &[signal, "IGNORE".into()]),
                _ => later.run(this, args),
            })
        });
    }
    class_at("File::Stat").diverge("grpowned?", 0, |this, _, _| is_of_joined_group(this));
    class_at("Process::Status").def0("to_int", |this| this.send("to_i", ()));
    class_at("Marshal").defn("load restore", 1..=2, |_, args| constant_path("Marshal")?.send("load", args));
    if let Ok(input) = constant_path("ARGF") {
        define_byte_reading(input.class());
    }
}

/// Only the supplementary groups count, as in the GNU C library's `group_member`.
fn is_of_joined_group(stat: Value) -> Result {
    constant_path("Process")?.send("groups", ())?.send("include?", stat.send("gid", ())?)
}

/// Once a read has met the end, even reading nothing gives nil.
fn read(this: Value, args: &[Value], later: Builtin) -> Result {
    let (length, text) = (argument(args, 0), later.run(this, args)?);
    if length == 0.into() {
        return Ok(if this.ivar("met_end").is_truthy() && this.send("eof?", ())?.is_truthy() { NIL } else { text });
    }
    this.put_ivar("met_end", text.as_string().is_none_or(|text| length != text.len().into()));
    Ok(text)
}

/// For any class that reads as IO does.
pub fn define_byte_reading(class: Class) {
    for (old, later) in [("getc", "getbyte"), ("readchar", "readbyte"), ("lines", "each_line"), ("bytes", "each_byte")]
    {
        if let Some(method) = class.find_method(later).filter(|method| method.is_builtin()) {
            let name = Symbol::literal(old);
            let later = class.find_method(name).filter(|method| method.is_builtin());
            class.store_method(Method { name, original_name: name, owner: class, later, ..*method });
        }
    }
    class.def0("each_char chars", each_char).diverge(
        "gets readline readlines each each_line",
        0..=1,
        |this, args, later| {
            // There is no limit on a line's length.
            argument(args, 0).non_nil().map(Value::to_str).transpose()?;
            later.run(this, args)
        },
    );
    if class.find_method("ungetbyte").is_some() {
        class.diverge("ungetc", 1, |this, args, _| this.send("ungetbyte", args[0].to_i64()? & 0xFF));
    }
}

fn each_char(this: Value) -> Result {
    let Some(block) = block() else { return enumerator(this, &[]) };
    while let Some(first) = this.send("getbyte", ())?.as_small() {
        let mut character = vec![first as u8];
        for _ in 1..Kcode::current().width(first as u8) {
            character.extend(this.send("getbyte", ())?.as_small().map(|byte| byte as u8));
        }
        block.call(RString::new(character))?;
    }
    Ok(this)
}
