//! Lists the files that building the runtime takes.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

/// `cargo package` leaves out a folder that holds a Cargo.toml, so `carried/` has cargo's files
/// under names with this ending.
const DISGUISE: &str = ".carried";

#[derive(Default)]
pub struct Inventory {
    /// Each file's path in a converted crate, and where it is now.
    pub files: BTreeMap<String, PathBuf>,
    /// The files and folders that a change would show in.
    pub sources: Vec<PathBuf>,
}

/// Takes stock of the checkout, or of the `carried/` folder, at `top`.
pub fn take(top: &Path) -> Inventory {
    let mut inventory = Inventory::default();
    for (name, in_checkout) in [("Cargo.lock", "Cargo.lock"), ("rustfmt.toml", ".rustfmt.toml")] {
        let disguised = top.join(format!("{name}{DISGUISE}"));
        let source = if disguised.exists() { disguised } else { top.join(in_checkout) };
        inventory.files.insert(name.to_owned(), source.clone());
        inventory.sources.push(source);
    }
    inventory.sources.push(top.join("runtime"));
    for entry in
        WalkDir::new(top.join("runtime")).follow_links(true).into_iter().filter_entry(|entry| is_needed(entry.path()))
    {
        let entry = entry.expect("the runtime's source is readable");
        if entry.file_type().is_file() {
            let name = entry.path().strip_prefix(top).unwrap().to_str().unwrap();
            inventory.files.insert(name.trim_end_matches(DISGUISE).to_owned(), entry.into_path());
        }
    }
    inventory
}

fn is_needed(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let for_development =
        matches!(&*name, "tests" | "examples" | "benches" | "target") && path.with_file_name("Cargo.toml").exists();
    !(name.starts_with('.') || for_development)
}
