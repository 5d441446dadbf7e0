//! Formats a file as `cargo fmt` would where it is going, with the settings that hold there.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// `None` without rustfmt, or if the text is not Rust.
pub fn formatted(text: &str, folder: &Path) -> Option<String> {
    let folder = std::path::absolute(Path::new(".").join(folder)).ok()?;
    let manifest = |folder: &Path| std::fs::read_to_string(folder.join("Cargo.toml")).ok()?.parse().ok();
    let edition_in = |manifest: toml_edit::DocumentMut| {
        let package = manifest.get("package").and_then(|package| package.get("edition")?.as_str());
        package.or_else(|| manifest.get("workspace")?.get("package")?.get("edition")?.as_str()).map(str::to_owned)
    };
    let edition = folder.ancestors().filter_map(manifest).find_map(edition_in).unwrap_or_else(|| "2024".to_owned());
    let mut rustfmt = Command::new("rustfmt");
    rustfmt.args(["--edition", &edition]).current_dir(folder.ancestors().find(|it| it.is_dir())?);
    let mut child = rustfmt.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    // rustfmt reads all its input before it writes.
    let written = child.stdin.take()?.write_all(text.as_bytes());
    let output = child.wait_with_output().ok().filter(|output| written.is_ok() && output.status.success())?;
    String::from_utf8(output.stdout).ok()
}
