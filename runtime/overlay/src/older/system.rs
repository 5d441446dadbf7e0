//! IO, File, Thread and Time.

use super::string::as_each;
use crate::kit::*;

pub const CHANGES: &[Change] = &[
    during(before(V3_0), || {
        define_enumerators(classes::io());
        if let Ok(input) = constant_path("ARGF") {
            define_enumerators(input.class());
        }
        classes::time().def0("succ", |this| this.plus(1));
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
        classes::time().wrap("inspect", 0, |this, _, _| this.send("to_s", ()));
        classes::file().metaclass().adapt("extname", |this, args, later| {
            let extension = later.run(this, args)?;
            if extension.to_str()?.len() == 1 { ok("") } else { Ok(extension) }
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
