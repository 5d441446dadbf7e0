//! Methods that complain of a frozen receiver only if they would change it.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::array().diverge("concat flatten! insert push uniq! unshift", .., unless_unchanged);
    classes::hash().diverge("merge! update", 1, |this, args, later| {
        if args[0].as_hash().is_some_and(RHash::is_empty) { Ok(this) } else { later.run(this, args) }
    });
    classes::string()
        .diverge("gsub! sub! slice!", .., unless_unchanged)
        .diverge("chop!", 0, unless_unchanged)
        .diverge("chomp!", 0..=1, |this, args, later| {
            if args.is_empty() && !this.to_str()?.is_empty() {
                later.run(this, args)
            } else {
                unless_unchanged(this, args, later)
            }
        })
        .diverge(
            "reverse!",
            0,
            |this, args, later| if this.to_str()?.len() < 2 { Ok(this) } else { later.run(this, args) },
        )
        .diverge("replace", 1, |this, args, later| if this == args[0] { Ok(this) } else { later.run(this, args) });
}

fn unless_unchanged(this: Value, args: &[Value], later: Builtin) -> Result {
    if !this.is_frozen() {
        return later.run(this, args);
    }
    let copy = this.send("dup", ())?;
    let result = later.run(copy, args)?;
    // A method that gives nil for no change has said whether there was one.
    let says_so = running_method().is_some_and(|it| ["gsub!", "sub!", "slice!"].contains(&it.original_name.name()));
    if (says_so && !result.is_nil()) || !copy.is_equal(this)? {
        return Err(Error::frozen(this));
    }
    Ok(if result == copy { this } else { result })
}
