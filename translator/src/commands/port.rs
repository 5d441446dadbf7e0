//! `tu2rs port`: lists the classes, or starts the Rust port of one in the user's part of a converted crate.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::{Context, Result, bail};

use crate::crate_files::CUSTOM;
use crate::diagnostic::Diagnostic;
use crate::port::arguments::Port;
use crate::port::converted::Converted;
use crate::port::formatting::formatted;
use crate::port::{OLD_RUNTIME, Outline, hook, listing, skeleton, survey};
use crate::terminal;

pub fn execute(options: &Port) -> Result<bool> {
    let suite = Converted::find(options.folder.as_deref())?;
    let class = options.class.as_deref().unwrap_or_default().trim_start_matches("::");
    let answer = survey(&suite, class)?;
    if class.is_empty() {
        terminal::print(&listing::render(listing::parse(&answer).context(OLD_RUNTIME)?))?;
        return Ok(true);
    }
    let (folder, outline) = (suite.folder, Outline::parse(class, &answer)?);
    let module = skeleton::module_name(&outline.class);
    let custom = folder.join(CUSTOM);
    let file = custom.with_file_name(format!("{module}.rs"));
    if let Some(existing) = [file.clone(), custom.with_file_name(&module).join("mod.rs")].iter().find(|it| it.exists())
    {
        let refusal =
            Diagnostic::error(format!("{} is there already, and tu2rs never overwrites it", existing.display()));
        bail!(refusal.help("for a fresh skeleton, move it away and take its two lines out of mod.rs"));
    }

    let original = fs::read_to_string(&custom).with_context(|| format!("cannot read {}", custom.display()))?;
    let Some(extension) = hook::add(&original, &module) else {
        let refusal = Diagnostic::error(format!("cannot find where to add the port in {}", custom.display()));
        bail!(refusal.help("it needs a function that starts `pub fn extend(suite: Suite) -> Suite {`"));
    };
    // A file that the user does not keep formatted is changed no more than it must be.
    let was_formatted = formatted(&original, &folder).is_some_and(|text| text == original);
    let extension = formatted(&extension, &folder).filter(|_| was_formatted).unwrap_or(extension);
    let text = skeleton::render(&outline)?;
    let text = formatted(&text, &folder).unwrap_or(text);
    let written = File::create_new(&file).and_then(|mut file| file.write_all(text.as_bytes()));
    written.with_context(|| format!("cannot write {}", file.display()))?;
    replace(&custom, &extension).with_context(|| format!("cannot write {}", custom.display()))?;

    let stubs = terminal::count(outline.methods.len(), "stub");
    terminal::status("Created", &format!("{} with {stubs} for {}", file.display(), outline.class));
    terminal::status("Updated", &format!("{}, which now hands the port to the suite", custom.display()));
    Ok(true)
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
