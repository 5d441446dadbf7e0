//! `tu2rs port`: starts the Rust port of a class, in the user's part of a converted crate.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::arguments::Port;
use crate::crate_files::{CUSTOM, RECORD};
use crate::diagnostic::Diagnostic;
use crate::port::{Outline, hook, skeleton};
use crate::terminal;

/// Where `convert` writes unless it is told otherwise.
const USUAL_FOLDER: &str = "rust-suite";

pub fn execute(options: &Port) -> Result<bool> {
    let folder = find_crate(options.folder.as_deref())?;
    let outline = Outline::ask(&folder, options.class.trim_start_matches("::"))?;
    let module = skeleton::module_name(&outline.class);
    let custom = folder.join(CUSTOM);
    let file = custom.with_file_name(format!("{module}.rs"));
    if let Some(existing) = [file.clone(), custom.with_file_name(&module).join("mod.rs")].iter().find(|it| it.exists())
    {
        let refusal =
            Diagnostic::error(format!("{} is there already, and tu2rs never overwrites it", existing.display()));
        bail!(refusal.help("for a fresh skeleton, move it away and take its two lines out of mod.rs"));
    }

    let extension = fs::read_to_string(&custom).with_context(|| format!("cannot read {}", custom.display()))?;
    let Some(extension) = hook::add(&extension, &module) else {
        let refusal = Diagnostic::error(format!("cannot find where to add the port in {}", custom.display()));
        bail!(refusal.help("it needs a function that starts `pub fn extend(suite: Suite) -> Suite {`"));
    };
    let text = skeleton::render(&outline)?;
    let written = File::create_new(&file).and_then(|mut file| file.write_all(text.as_bytes()));
    written.with_context(|| format!("cannot write {}", file.display()))?;
    replace(&custom, &extension).with_context(|| format!("cannot write {}", custom.display()))?;

    let stubs = terminal::count(outline.methods.len(), "stub");
    terminal::status("Created", &format!("{} with {stubs} for {}", file.display(), outline.class));
    terminal::status("Updated", &format!("{}, which now hands the port to the suite", custom.display()));
    Ok(true)
}

fn find_crate(given: Option<&Path>) -> Result<PathBuf> {
    let is_converted = |folder: &PathBuf| folder.join(RECORD).is_file();
    if let Some(folder) = given {
        return Some(folder.to_owned()).filter(is_converted).ok_or_else(|| {
            let refusal = Diagnostic::error(format!("{} is not a crate that tu2rs converted", folder.display()));
            refusal.help("`tu2rs convert` writes one").into()
        });
    }
    let depth = std::env::current_dir()?.ancestors().count();
    let above = (1..depth).map(|steps| std::iter::repeat_n("..", steps).collect());
    [PathBuf::new(), USUAL_FOLDER.into()].into_iter().chain(above).find(is_converted).ok_or_else(|| {
        let refusal = Diagnostic::error(format!("there is no converted crate here or in {USUAL_FOLDER}"));
        refusal.help("run `tu2rs convert` first, or name the crate with --crate").into()
    })
}

/// The file is the user's, so it must never be left half written.
fn replace(file: &Path, text: &str) -> Result<()> {
    let file = file.canonicalize()?;
    let mut replacement = tempfile::NamedTempFile::new_in(crate::paths::folder_of(&file))?;
    replacement.write_all(text.as_bytes())?;
    replacement.as_file().set_permissions(fs::metadata(&file)?.permissions())?;
    replacement.persist(file)?;
    Ok(())
}
