//! `exit!` and `exec` end the process with no result line and no report, and cargo would take
//! status 0 for a pass.

use crate::ending;
use crate::follower::Follower;
use std::rc::Rc;
use tu2rs_object::{Class, FALSE, NIL, Result, Symbol, TRUE, Value, classes, unsupported};

pub fn close_off(follower: &Rc<Follower>) {
    let kernel = classes::kernel();
    // `Process.exit!` calls Kernel's.
    for owner in [kernel, kernel.metaclass()] {
        precede(owner, "exit!", follower, exit_at_once);
    }
    for owner in [kernel, kernel.metaclass(), classes::object().define_module("Process").metaclass()] {
        precede(owner, "exec", follower, exec);
    }
}

/// Has `step` called before a built-in method, except in a forked child, which owes no result.
fn precede(owner: Class, name: &'static str, follower: &Rc<Follower>, step: fn(&Follower, &[Value]) -> Result) {
    let (symbol, follower) = (Symbol::literal(name), follower.clone());
    let Some(original) = owner.own_method(symbol) else { return };
    let method = move |this, args: &[Value]| {
        let has_keywords = tu2rs_object::keywords_given();
        if !follower.is_in_child() {
            step(&follower, args)?;
        }
        original.invoke(this, args, has_keywords, NIL)
    };
    owner.def_closure(symbol, .., Box::new(method)).frameless(name);
    if owner.is_module() {
        owner.private(name);
    }
}

fn exit_at_once(follower: &Follower, args: &[Value]) -> Result {
    let status = match args {
        [] | [FALSE] => 1,
        [TRUE] => 0,
        [status] => status.to_i64()?,
        _ => return Ok(NIL),
    };
    if follower.speaks_libtest() && follower.session.lock().current.is_some() {
        return Err(unsupported("`exit!` in a test under cargo test, since the run would end without a result"));
    }
    follower.cut_short("exit!");
    std::process::exit(ending::conclude(follower, status as u8).into())
}

fn exec(follower: &Follower, _: &[Value]) -> Result {
    if follower.speaks_libtest() {
        return Err(unsupported("`exec` under cargo test, since the run would end without a result"));
    }
    if follower.is_one_of_several() {
        return Err(unsupported("`exec` in one of a task's several processes, since it would end without a result"));
    }
    // What the other program makes of it is not known, so the reports say only how the tests went.
    let mut session = follower.session.lock();
    if tu2rs_test_unit::observer::has_started() && session.current.is_none() {
        session.write_reports(crate::PASSED);
    }
    Ok(NIL)
}
