//! Methods that complain of a frozen receiver only if they would change it.

use crate::replace::*;
use tu2rs_object::*;

pub fn define() {
    classes::array().diverge("concat flatten! insert push uniq! unshift", .., unless_unchanged);
    classes::hash().diverge("merge! update", 1, unless_unchanged);
    classes::string()
        .diverge("chomp! gsub! sub! slice!", .., unless_unchanged)
        .diverge("chop! reverse!", 0, unless_unchanged)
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
