//! Writes the test files. The first line of each holds a checksum of the rest, which shows an edit.

use std::collections::BTreeMap;
use std::fs;
use std::io::{ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result, bail};
use xxhash_rust::xxh3::xxh3_64;

use crate::diagnostic::Diagnostic;

/// Blind to CRLF, since git may change line endings without anyone editing the file.
fn first_line(rest: &str) -> String {
    format!(
        "// Written by `tu2rs export`, which will not overwrite your edits. ({:016x})",
        xxh3_64(rest.replace('\r', "").as_bytes())
    )
}

/// Writes all of `files`, or none.
pub fn write(folder: &Path, files: &BTreeMap<String, String>, force: bool) -> Result<()> {
    let (mut changes, mut edited) = (Vec::new(), Vec::new());
    for (name, text) in files {
        let path = folder.join(name);
        let existing = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            read => Some(
                String::from_utf8_lossy(&read.with_context(|| format!("cannot read {}", path.display()))?).into_owned(),
            ),
        };
        match existing.as_ref().filter(|_| !force).map(|it| it.split_once('\n').unwrap_or((it, ""))) {
            // There is nothing new for it, whether or not it was edited.
            Some((first, _)) if first.trim_end() == first_line(text) => {}
            Some((first, rest)) if first.trim_end() != first_line(rest) => edited.push(path.display().to_string()),
            _ => changes.push((path, format!("{}\n{text}", first_line(text)))),
        }
    }
    if !edited.is_empty() {
        let refusal =
            format!("nothing was written, because these files were edited or are not tu2rs's: {}", edited.join(", "));
        bail!(Diagnostic::error(refusal).help("export to another folder and merge, or overwrite them with --force"));
    }
    for (path, text) in changes {
        let written = fs::create_dir_all(folder).and_then(|()| fs::File::create(&path)?.write_all(text.as_bytes()));
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edit_is_lost_only_by_force() {
        let folder = tempfile::tempdir().unwrap();
        let export =
            |text: &str, force| write(folder.path(), &BTreeMap::from([("a.rs".to_owned(), text.to_owned())]), force);
        let (path, read) = (folder.path().join("a.rs"), || fs::read_to_string(folder.path().join("a.rs")).unwrap());
        export("one\n", false).unwrap();
        export("two\n", false).unwrap();
        fs::write(&path, read() + "mine\n").unwrap();
        export("two\n", false).unwrap();
        assert!(export("three\n", false).is_err() && read().ends_with("two\nmine\n"));
        export("three\n", true).unwrap();
        assert!(read().ends_with(")\nthree\n"));
        fs::write(&path, "").unwrap();
        assert!(export("three\n", false).is_err());
    }
}
