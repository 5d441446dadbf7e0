//! The core methods that Ruby writes in Ruby, so that their events are `:call` and `:return`.

use tu2rs_object::version::{V2_7, V3_0, V3_1, since};
use tu2rs_object::{Era, Method, dialect};

/// The file, the class as it is shown, and the methods.
const WRITTEN_IN_RUBY: [(&str, &str, Era, &str); 16] = [
    ("<internal:trace_point>", "TracePoint", since(V2_7), "enable disable enabled? inspect"),
    ("<internal:trace_point>", "#<Class:TracePoint>", since(V2_7), "new trace"),
    ("<internal:gc>", "#<Class:GC>", since(V2_7), "start enable disable stress stress= count stat"),
    ("<internal:io>", "IO", since(V2_7), "read_nonblock write_nonblock"),
    ("<internal:pack>", "Array", since(V2_7), "pack"),
    ("<internal:pack>", "String", since(V2_7), "unpack unpack1"),
    ("<internal:warning>", "Kernel", since(V2_7), "warn"),
    ("<internal:kernel>", "Kernel", since(V3_0), "class frozen? tap then yield_self clone Float"),
    ("<internal:array>", "Array", since(V3_0), "shuffle shuffle! sample"),
    ("<internal:dir>", "#<Class:Dir>", since(V3_0), "glob [] open"),
    (
        "<internal:numeric>",
        "Integer",
        since(V3_1),
        "-@ ~ even? odd? bit_length size ord to_int to_i abs magnitude zero? integer?",
    ),
    ("<internal:numeric>", "Float", since(V3_1), "-@ to_f abs magnitude zero? positive? negative?"),
    ("<internal:numeric>", "Numeric", since(V3_1), "integer? real? infinite? finite?"),
    ("<internal:nilclass>", "NilClass", since(V3_1), "to_i to_f"),
    ("<internal:marshal>", "#<Class:Marshal>", since(V3_1), "load restore"),
    ("<internal:timev>", "#<Class:Time>", since(V3_1), "at now"),
];

pub(super) fn file_of(method: &Method) -> Option<&'static str> {
    let row = WRITTEN_IN_RUBY.iter().find(|(_, class, era, names)| {
        names.split(' ').any(|name| name == method.original_name.name())
            && dialect().has(*era)
            && method.defined_in.to_string() == *class
    });
    row.map(|row| row.0)
}
