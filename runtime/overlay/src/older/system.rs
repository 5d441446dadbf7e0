//! IO, File, ENV and Thread.

use super::string::as_each;
use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(since(V1_9).before(V2_2), || class_at("Thread::SizedQueue").narrow("push << enq", 1)),
    during(before(V3_0), || {
        define_enumerators(classes::io());
        if let Ok(input) = constant_path("ARGF") {
            define_enumerators(input.class());
        }
        classes::structure().define_constant("Tms", class_at("Process::Tms"));
        let thread = class_at("Thread");
        let lock = class_at("Mutex").value().send("new", ()).expect("it only allocates");
        thread.define_constant("MUTEX_FOR_THREAD_EXCLUSIVE", lock).value().put_ivar("exclusive", lock);
        thread
            .metaclass()
            .def0("exclusive", |_| class_at("Thread").value().ivar("exclusive").send_with("synchronize", (), block()))
    }),
    // It gives the seconds slept, also when the time ran out.
    during(before(V3_0), || {
        class_at("Mutex").adapt("sleep", |this, args, later| {
            let start = std::time::Instant::now();
            later.run(this, args).and(ok(start.elapsed().as_secs_f64().round() as i64))
        })
    }),
    during(before(V3_1), || class_at("ConditionVariable").give_self("wait", 1..=2)),
    during(before(V2_7), || {
        classes::file().metaclass().adapt("extname", |this, args, later| {
            let extension = later.run(this, args)?;
            if extension.to_str()?.len() == 1 { ok("") } else { Ok(extension) }
        })
    }),
    // A copy of ENV is a plain object.
    during(before(V3_1), || {
        let environment = constant_path("ENV").and_then(Value::singleton_class).expect("ENV is built in");
        environment.def0("dup", |_| Ok(Value::new_object(classes::object())))
    }),
    // The message does not name the key.
    during(before(V2_1), || {
        let environment = constant_path("ENV").and_then(Value::singleton_class).expect("ENV is built in");
        environment.adapt("fetch", |this, args, later| match later.run(this, args) {
            Err(error) if error.is_a(class_at("KeyError")) && block().is_none() => {
                Err(Error::of("KeyError", "key not found"))
            }
            outcome => outcome,
        })
    }),
    // A thread's place follows an `@`, and at first is not shown.
    during(before(V2_7), || {
        class_at("Thread").adapt("inspect", |this, args, later| {
            let (text, place) = (later.run(this, args)?, this.ivar("location"));
            let Some(place) = place.as_string().filter(|place| !place.is_empty()) else { return Ok(text) };
            let shown = if dialect().has(before(V2_2)) { String::new() } else { place.text().replacen(' ', "@", 1) };
            text.iterate("sub", place, &mut |_| ok(&*shown))
        })
    }),
    during(before(V2_5), || {
        class_at("Thread").value().send("report_on_exception=", false).expect("it only sets a flag");
        classes::io().narrow("write", 1)
    }),
];

pub fn define_enumerators(class: Class) -> Class {
    class
        .defn("lines", .., |this, args| as_each(this, args, "each_line"))
        .def0("bytes", |this| as_each(this, &[], "each_byte"))
        .def0("chars", |this| as_each(this, &[], "each_char"))
        .def0("codepoints", |this| as_each(this, &[], "each_codepoint"))
}
