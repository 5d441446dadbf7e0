//! Finds `#[test]` functions under `suite/`. That target has its own `main`, so rustc drops them without a word.

use std::path::{Path, PathBuf};

pub const ADVICE: &str = "this #[test] cannot run, because suite/ is built without Rust's test harness. \
    Move it to a file under the crate's tests/ folder, or to the library that it tests. \
    A test that needs Ruby's objects is added with `Suite::tests` in suite/custom/mod.rs";

/// The place of each, as `suite/custom/mod.rs:12`.
pub fn find(crate_folder: &Path) -> Vec<String> {
    let mut places = Vec::new();
    for file in rust_files(&crate_folder.join("suite")) {
        let source = std::fs::read_to_string(&file).unwrap_or_default();
        let name = file.strip_prefix(crate_folder).unwrap_or(&file).to_string_lossy();
        let lines = if source.contains("#[") { lines_with_tests(&source) } else { Vec::new() };
        if !lines.is_empty() && !is_in_another_target(crate_folder, &name) {
            places.extend(lines.into_iter().map(|line| format!("{name}:{line}")));
        }
    }
    places
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let mut entries: Vec<_> = std::fs::read_dir(folder).into_iter().flatten().flatten().collect();
    entries.sort_by_key(std::fs::DirEntry::file_name);
    let below = |entry: std::fs::DirEntry| match entry.file_type() {
        Ok(kind) if kind.is_dir() => rust_files(&entry.path()),
        _ => Some(entry.path()).filter(|path| path.extension().is_some_and(|it| it == "rs")).into_iter().collect(),
    };
    entries.into_iter().flat_map(below).collect()
}

/// Through `#[path]` or the manifest, where its tests do run.
fn is_in_another_target(crate_folder: &Path, file: &str) -> bool {
    let others = ["tests", "src"].into_iter().flat_map(|folder| rust_files(&crate_folder.join(folder)));
    let names_it =
        |other: PathBuf| std::fs::read_to_string(other).is_ok_and(|text| text.contains(&format!("{file}\"")));
    file != "suite/main.rs" && others.chain([crate_folder.join("Cargo.toml")]).any(names_it)
}

fn lines_with_tests(source: &str) -> Vec<usize> {
    let (mut rest, mut lines) = (source, Vec::new());
    while let Some(start) = rest.find(['#', '/', '"', '\'']) {
        rest = &rest[start..];
        if is_test_attribute(rest) {
            lines.push(1 + source[..source.len() - rest.len()].matches('\n').count());
        }
        let is_after_r = source[..source.len() - rest.len()].ends_with('r');
        rest = after_token(rest, is_after_r);
    }
    lines
}

fn is_test_attribute(code: &str) -> bool {
    let path = code.strip_prefix("#[").and_then(|inside| inside.split([']', '(']).next());
    matches!(path.and_then(|path| path.trim().rsplit("::").next()), Some("test" | "rstest" | "test_case"))
}

/// Skips the comment, string or character at the start of `code`, or else one byte.
fn after_token(code: &str, is_after_r: bool) -> &str {
    let after = |from: usize, end: &str| code[from..].split_once(end).map_or("", |(_, rest)| rest);
    let hashes = code.len() - code.trim_start_matches('#').len();
    match code.as_bytes() {
        _ if is_after_r && code[hashes..].starts_with('"') => after(hashes + 1, &format!("\"{}", &code[..hashes])),
        [b'/', b'/', ..] => after(2, "\n"),
        [b'/', b'*', ..] => after(2, "*/"),
        [b'\'', b'"' | b'#' | b'/', b'\'', ..] => &code[3..],
        [b'\'', b'\\', b'"' | b'\'', b'\'', ..] => &code[4..],
        [b'"', ..] => {
            let mut is_escaped = false;
            let end = code[1..].find(|character| {
                let closes = character == '"' && !is_escaped;
                is_escaped = character == '\\' && !is_escaped;
                closes
            });
            end.map_or("", |end| &code[end + 2..])
        }
        _ => &code[1..],
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_code_counts() {
        let source = r##"// #[test]
            const A: [&str; 2] = ["\\", "\" #[test]"]; const B: &str = r#"" #[test]"#; /* #[test] */
            #[cfg(test)] fn quote<'a>() -> char { '"' }
            #[test] fn a() {}
            #[tokio::test(start_paused = true)] async fn b() {}"##;
        assert_eq!(super::lines_with_tests(source), [4, 5]);
    }
}
