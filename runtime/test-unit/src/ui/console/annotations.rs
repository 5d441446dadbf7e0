//! The `::error` lines that GitHub Actions turns into annotations.

use super::source::is_in_test;
use crate::outcomes::Outcome;
use crate::ruby::{environment, join, text};
use crate::text::backtrace::Entry;
use std::path::{Path, PathBuf};
use tu2rs_object::{NIL, Result, Value, program};

pub fn output(this: Value, fault: Value) -> Result {
    let Some(workspace) = environment("GITHUB_WORKSPACE").filter(|_| this.ivar("@on_github_actions").is_truthy())
    else {
        return Ok(NIL);
    };
    let location = fault.send("location", ())?;
    for entry in location.to_ary()?.iter() {
        let entry = entry.to_s()?.text();
        if is_in_test(fault, &entry)?
            && let Some(Entry { file, line, .. }) = Entry::parse(&entry)
        {
            let mut message = fault.send("message", ())?;
            if Outcome::of(fault) == Some(Outcome::Error) {
                message = text![message, "\n", join(location, "\n")?]?;
            }
            let place = format!("::error file={},line={line},title=", relative(file, &workspace).display());
            return this
                .send("output", text![place, fault.send("label", ())?, "::", message.send("gsub", ("\n", "%0A"))?]?);
        }
    }
    Ok(NIL)
}

fn relative(file: &str, folder: &str) -> PathBuf {
    let [file, folder] = [file, folder].map(|path| program::absolute(Path::new(path)));
    let shared = file.iter().zip(&folder).take_while(|(a, b)| a == b).count();
    folder.iter().skip(shared).map(|_| "..".as_ref()).chain(file.iter().skip(shared)).collect()
}
