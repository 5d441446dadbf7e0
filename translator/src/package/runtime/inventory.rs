//! Lists the files that building the runtime takes. Shared by the build script and its test.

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

/// Takes stock of the lock file and the `runtime` folder under `top`.
pub fn take(top: &Path) -> Inventory {
    let lock =
        ["Cargo.lock".to_owned(), format!("Cargo.lock{DISGUISE}")].map(|name| top.join(name));
    let mut sources: Vec<_> = lock.into_iter().filter(|path| path.exists()).collect();
    sources.push(top.join("runtime"));

    let mut files = BTreeMap::new();
    for source in &sources {
        let entries = WalkDir::new(source).follow_links(true).into_iter();
        for entry in entries.filter_entry(|entry| is_needed(entry.path())) {
            let entry = entry.expect("the runtime's source is readable");
            if entry.file_type().is_file() {
                let name = entry.path().strip_prefix(top).unwrap().to_str().unwrap();
                files.insert(
                    name.trim_end_matches(DISGUISE).to_owned(),
                    entry.into_path(),
                );
            }
        }
    }
    Inventory { files, sources }
}

fn is_needed(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let for_development = matches!(&*name, "tests" | "examples" | "benches" | "target")
        && path.with_file_name("Cargo.toml").exists();
    !(name.starts_with('.') || for_development)
}
