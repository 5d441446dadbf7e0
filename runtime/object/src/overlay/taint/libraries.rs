//! Built-in libraries do not do their work by the String methods that Ruby's use, so what they make of a marked value
//! is in doubt.

use super::*;
use crate::overlay::replace::Replace;
use std::cell::RefCell;

/// They only look at the values that they are given.
const TEST_FRAMEWORKS: [&str; 3] = ["Test::", "MiniTest", "Minitest"];

/// The identities of the methods that already deal with taint.
static COVERED: Global<RefCell<FxHashSet<usize>>> = Global::new(RefCell::default);
/// The frames of the library methods that are running with marked values.
static MARKED_CALLS: Global<RefCell<Vec<usize>>> = Global::new(RefCell::default);

pub(super) fn note_covered(method: &Method) {
    COVERED.borrow_mut().insert(method.identity());
}

pub(super) fn cover() {
    for class in Class::all() {
        let name = class.attached().and_then(Value::as_class).unwrap_or(class).name().unwrap_or_default();
        if TEST_FRAMEWORKS.iter().any(|start| name.starts_with(start)) {
            continue;
        }
        for method in class.own_methods().into_iter().filter(|it| it.is_late && it.is_builtin() && !it.frameless) {
            if !COVERED.borrow().contains(&method.identity()) {
                class.adapt(method.name.name(), cast_doubt).own_method(method.name).inspect(|it| note_covered(it));
            }
        }
    }
}

fn cast_doubt(this: Value, args: &[Value], later: Builtin) -> Result {
    let given = contents(args, false);
    if marks(this) | marks_of(&given) == 0 {
        return later.run(this, args);
    }
    let frame = std::ptr::from_ref(stack::current()).addr();
    MARKED_CALLS.borrow_mut().push(frame);
    let result = later.run(this, args);
    MARKED_CALLS.borrow_mut().retain(|call| *call != frame);
    let is_function =
        this.as_class().is_some() || running_method().is_some_and(|it| classes::object().inherits(it.owner));
    if marks_of(&given) != 0 && !is_function {
        add(this, DOUBTFUL);
    }
    let made = contents(&[result?], false).into_iter().filter(|it| *it != this && !given.contains(it));
    made.for_each(|it| add(it, DOUBTFUL));
    result
}

/// Whether the running method was called by a library that was given something marked.
pub fn is_in_marked_call() -> bool {
    let mut built_ins = stack::frames().skip(1).take_while(|frame| frame.site.is_none());
    built_ins.any(|frame| MARKED_CALLS.borrow().contains(&std::ptr::from_ref(frame).addr()))
}
