//! The runtime's source as the build script embedded it, made fit to travel with a crate.

mod lock;
mod parts;
mod profile;

pub use self::parts::Parts;
pub use self::profile::Tuned;

static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtime.rs"));

/// Changes whenever any embedded file does.
pub const DIGEST: &str = env!("TU2RS_RUNTIME_DIGEST");

/// The package that a converted crate names.
pub const FACADE: &str = "tu2rs-runtime";

/// Where the runtime is among the embedded files, and in a crate that carries it.
pub const FOLDER: &str = "runtime";

/// The Rust that the runtime and converted code are tested with.
pub const RUST_VERSION: &str = "1.95";

/// One embedded text file, or nothing.
pub fn text(name: &str) -> &'static str {
    let file = FILES.iter().find(|(known, _)| *known == name);
    file.and_then(|(_, bytes)| str::from_utf8(bytes).ok()).unwrap_or("")
}
