//! Struct.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::structure()
        .diverge("members", 0, members)
        .wrap("inspect to_s", 0, inspect)
        .diverge("each_pair", 0, |this, args, _| {
            let Some(block) = block() else { return enumerator(this, args) };
            this.iterate("each_pair", (), &mut |pair| block.call(language::destructure::<2>(Value::packed(pair))?))
        })
        .metaclass()
        .wrap("new", 1.., new_class);
    adjust(class_at("Struct::Tms"));
}

fn members(this: Value, args: &[Value], later: Builtin) -> Result {
    ok(later.run(this, args)?.to_ary()?.iter().map(Value::to_s).collect::<Result<RArray>>()?)
}

fn adjust(class: Class) {
    class.metaclass().diverge("members", 0, members);
    class.metaclass().retire_methods(&|method| !["inspect", "keyword_init?"].contains(&method.name.name()));
}

/// The block runs last, so that it sees the class as 1.8 has it.
fn new_class(this: Value, args: &[Value], later: Builtin) -> Result {
    let class = without_block(this, args, later)?.to_class()?;
    adjust(class);
    block().map(|block| block.class_exec(class, class)).transpose()?;
    ok(class)
}

/// An anonymous class shows its address.
fn inspect(this: Value, args: &[Value], later: Builtin) -> Result {
    let text = later.run(this, args)?.to_str()?;
    if this.class().name().is_none() {
        let after_word = "#<struct ".len();
        let is_elided = text.bytes()[after_word..].starts_with(b"#<");
        if !is_elided {
            text.bytes_mut().splice(after_word..after_word, format!("{} ", this.class()).bytes());
        }
    }
    ok(text)
}
