//! What a test may depend on besides the port's answers. Plain Rust tests could not repeat any of it.

use crate::suite::Installed;
use crate::suite::sources::{Author, home};
use tu2rs_object::{Class, TracedCall, classes, constant_path, global};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Obstacle {
    /// `unported`, `files` or `other`. A test's own use of files matters only if the library has one too.
    pub kind: &'static str,
    /// The unported method, or words that follow "it".
    pub what: String,
}

impl Obstacle {
    pub(super) fn other(what: impl Into<String>) -> Self {
        Self { kind: "other", what: what.into() }
    }
}

const HOOKS: [&str; 6] = ["included", "extended", "prepended", "inherited", "method_added", "const_missing"];
const MOCKERS: [&str; 9] =
    ["expects", "stubs", "stub", "mock", "any_instance", "flexmock", "should_receive", "stub_everything", "dont_allow"];
/// These answer from the object's class or identity, which its Rust type and variable settle, or by
/// calling its other methods.
const HARMLESS: &str = "is_a? kind_of? instance_of? class nil? ! != == === <=> =~ equal? eql? hash object_id __id__ \
                        tap then yield_self itself send __send__ public_send to_enum enum_for respond_to_missing? initialize";
const READERS_OF_STATE: [&str; 4] = ["Marshal", "Psych", "YAML", "ObjectSpace"];
const ON_NAMES_ONLY: [&str; 6] = ["basename", "dirname", "extname", "join", "split", "fnmatch?"];

fn full_name(call: TracedCall) -> String {
    let class = home(call.method.defined_in);
    let separator = if class == call.method.defined_in && call.this != class.value() { '#' } else { '.' };
    format!("{class}{separator}{}", call.method.original_name)
}

fn unported(call: TracedCall) -> Obstacle {
    Obstacle { kind: "unported", what: full_name(call) }
}

fn mock(call: TracedCall) -> Obstacle {
    Obstacle::other(format!("uses a mock or stub (`{}`)", call.method.name))
}

fn class_name(call: TracedCall) -> &'static str {
    home(call.method.defined_in).name().unwrap_or_default()
}

fn chance(call: TracedCall) -> Option<Obstacle> {
    let is_on_class = call.method.defined_in.is_singleton();
    let what = match (class_name(call), call.method.original_name.name()) {
        ("Time" | "DateTime", "now")
        | ("Date", "today")
        | ("Process", "clock_gettime" | "times")
        | ("Kernel", "sleep") => "the clock",
        ("Time", "new" | "initialize") if call.values.is_empty() => "the clock",
        ("Random", "new" | "initialize") if call.values.is_empty() => "chance",
        ("Random", "rand" | "bytes" | "random_number") if is_on_class => "chance",
        ("Kernel", "rand") | ("SecureRandom" | "Random::Formatter", _) => "chance",
        ("Array", "shuffle" | "shuffle!" | "sample") if !call.keywords => "chance",
        _ => return None,
    };
    Some(Obstacle::other(format!("depends on {what} (`{}`)", full_name(call))))
}

fn reaches_outside(call: TracedCall) -> bool {
    let name = call.method.original_name.name();
    match class_name(call) {
        "File" => !ON_NAMES_ONLY.contains(&name),
        "IO" => ["$stdout", "$stderr"].iter().all(|stream| global(*stream) != Ok(call.this)),
        "Dir" | "FileTest" | "FileUtils" | "Tempfile" | "Process" | "Open3" | "Socket" | "TCPSocket" => true,
        "Kernel" => ["system", "`", "spawn", "exec", "fork", "open", "gets"].contains(&name),
        "" => constant_path("ENV") == Ok(call.this),
        _ => false,
    }
}

/// For a call under a ported method, or under its translation.
pub(super) fn inside_port(all: &Installed, call: TracedCall, author: Author) -> Option<Obstacle> {
    let is_exception = |class: Class| class.inherits(classes::exception());
    match author {
        _ if is_exception(call.this.as_class().unwrap_or(call.this.class())) => None,
        Author::Tests => Some(mock(call)),
        Author::Library => (!all.is_off && all.binding_for(call).is_none()).then(|| unported(call)),
        Author::Others if reaches_outside(call) => {
            Some(Obstacle::other(format!("has the library use files or its environment (`{}`)", full_name(call))))
        }
        Author::Others => chance(call),
    }
}

/// For a call that the test makes, itself or through Ruby's methods.
pub(super) fn in_test(all: &Installed, call: TracedCall, author: Author, is_asserting: bool) -> Option<Obstacle> {
    let name = call.method.original_name.name();
    match author {
        Author::Library => (!HOOKS.contains(&name)).then(|| unported(call)),
        // It could read the variables of `fields!`, which no call would have shown.
        Author::Tests => {
            let may_look_inside = call.method.defined_in.is_singleton() || !call.this.ivars().is_empty();
            (may_look_inside && all.is_ported_object(call.this)).then(|| mock(call))
        }
        Author::Others if name == "singleton_method_added" => None,
        Author::Others
            if READERS_OF_STATE.contains(&class_name(call)) && (name.contains("dump") || name == "each_object") =>
        {
            Some(Obstacle::other(format!("looks inside objects (`{}`)", full_name(call))))
        }
        Author::Others if MOCKERS.contains(&name) || class_name(call).ends_with("::Mock") => Some(mock(call)),
        Author::Others if name.ends_with("_respond_to") || name.ends_with("_alias_method") => {
            Some(Obstacle::other(format!("asks which methods there are (`{name}`)")))
        }
        Author::Others if reaches_outside(call) => Some(Obstacle { kind: "files", what: full_name(call) }),
        Author::Others if all.is_ported_object(call.this) => {
            let is_harmless = HARMLESS.split(' ').any(|harmless| harmless == name)
                && matches!(class_name(call), "Kernel" | "BasicObject")
                || matches!(class_name(call), "Comparable" | "Enumerable")
                || name.starts_with("must_")
                || name.starts_with("wont_")
                || (is_asserting && name == "respond_to?");
            (!is_harmless).then(|| Obstacle::other(format!("calls Ruby's own `{name}` on a {}", call.this.class())))
        }
        Author::Others => chance(call),
    }
}
