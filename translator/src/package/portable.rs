//! A converted file that any crate can hold, as `run` needs.

use tu2rs_emit::Module;
use xxhash_rust::xxh3::xxh3_128;

use crate::crate_files::LINES;

/// The module through which `main.rs` reaches them. Whoever puts them into crates writes it.
pub const IMPORTS: &str = "converted";

#[derive(Default)]
pub struct Portable {
    /// Its module's name, and its folder's. It is a digest of the rest and of its place in the suite.
    pub module: String,
    /// The name of its two files, which its Rust repeats.
    pub stem: String,
    pub rust: String,
    pub lines: String,
}

impl Portable {
    /// `rust_path` is where it would be in a converted crate.
    pub(super) fn new(rust_path: &str, Module { text: rust, lines, .. }: Module) -> Self {
        let module = format!("file_{:032x}", xxh3_128([rust_path, &rust, &lines].join("\0").as_bytes()));
        Self { module, stem: rust_path.rsplit("::").next().unwrap_or_default().to_owned(), rust, lines }
    }

    pub fn rust_file(&self) -> String {
        format!("{}/{}.rs", self.module, self.stem)
    }

    pub fn lines_file(&self) -> String {
        format!("{}/{}{LINES}", self.module, self.stem)
    }
}
