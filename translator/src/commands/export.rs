//! `tu2rs export`: writes the suite as plain Rust tests, and says which tests it left out and why.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use anyhow::Result;

use crate::export::{Refusal, export, folder};
use crate::port::arguments::Export;
use crate::port::converted::Converted;
use crate::port::formatting::formatted;
use crate::terminal;

const MOST_METHODS_SHOWN: usize = 10;

/// Returns false if a test was left out.
pub fn execute(options: &Export) -> Result<bool> {
    let mut exported = export(&Converted::find(options.folder.as_deref())?)?;
    let total = exported.count + exported.left_out.len();
    anyhow::ensure!(total > 0, "the suite ran no tests");
    for text in exported.files.values_mut() {
        // rustfmt drops an empty line at the start, but not one after the line with the checksum.
        *text =
            formatted(text, &options.output).map_or_else(|| text.clone(), |text| format!("\n{}", text.trim_start()));
    }
    folder::write(&options.output, &exported.files, options.force)?;
    terminal::print(&report(&exported.left_out))?;
    let (tests, files) = (terminal::count(total, "test"), terminal::count(exported.files.len(), "file"));
    terminal::status("Exported", &format!("{} of {tests}, as {files} in {}", exported.count, options.output.display()));
    Ok(exported.left_out.is_empty())
}

fn report(left_out: &[(String, Refusal)]) -> String {
    let mut text = if left_out.is_empty() { "" } else { "Left out:\n" }.to_owned();
    // For each method, the tests that wait for it alone, and all that wait for it.
    let mut waiting: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
    for (title, Refusal { reason, unported }) in left_out {
        text += &format!("  {title} {reason}\n");
        for method in unported {
            let (alone, all) = waiting.entry(method).or_default();
            (*alone, *all) = (*alone + usize::from(unported.len() == 1), *all + 1);
        }
    }
    let mut waiting = Vec::from_iter(waiting);
    waiting.sort_by_key(|&(_, counts)| Reverse(counts));
    waiting.truncate(MOST_METHODS_SHOWN);
    let Some(width) = waiting.iter().map(|(method, _)| method.chars().count()).max() else { return text };
    text += "\nPorting these would free the most tests:\n";
    for (method, (alone, all)) in waiting {
        text += &format!("  {method:width$}  frees {alone}, and is needed by {all}\n");
    }
    text
}
