//! `caller`, `caller_locations` and Thread::Backtrace::Location.

use std::rc::Rc;
use tu2rs_object::*;

pub(crate) fn define() {
    classes::kernel()
        .defn("caller", 0..=2, |_, args| ok(callers(args)?.map(|locations| Backtrace(locations).to_array())))
        .defn("caller_locations", 0..=2, |_, args| {
            callers(args)?.map_or(Ok(NIL), |locations| ok(Backtrace(locations).to_objects()?))
        })
        .frameless("caller caller_locations")
        .module_function("caller caller_locations");
    let backtrace =
        classes::object().define_class("Thread", classes::object()).define_class("Backtrace", classes::object());
    backtrace.metaclass().def0("limit", |_| ok(-1));
    backtrace
        .define_class("Location", classes::object())
        .def0("path", |this| ok(location(this)?.file))
        .def0("absolute_path", |this| ok(crate::loading::absolute_source(location(this)?.file)))
        .def0("lineno", |this| ok(location(this)?.line as i32))
        .def0("label", |this| ok(location(this)?.label()))
        .def0("base_label", |this| ok(location(this)?.base_label))
        .def0("to_s", |this| ok(location(this)?.to_string()))
        .def0("inspect", |this| ok(this.to_s()?.value().inspected()?))
        .metaclass()
        .undef("new");
}

fn location(this: Value) -> Result<Rc<Location>> {
    this.expect_data()
}

fn callers(args: &[Value]) -> Result<Option<Vec<Location>>> {
    if let Some(range) = args.first().and_then(|first| first.as_range()) {
        let all = Backtrace::here().0;
        return Ok(range.slice_of(all.len())?.map(|(start, count)| all[start..start + count].to_vec()));
    }
    let number = |index: usize, what: &str, default: usize| match args.get(index).and_then(|value| value.non_nil()) {
        Some(value) => {
            usize::try_from(value.to_i64()?).map_err(|_| argument_error(format!("negative {what} ({value:?})")))
        }
        None => Ok(default),
    };
    let (start, count) = (number(0, "level", 1)?, number(1, "size", usize::MAX)?);
    let locations = Backtrace::innermost(start.saturating_add(count)).0;
    Ok(locations.get(start..).map(|rest| rest[..count.min(rest.len())].to_vec()))
}
