//! Paths with unknown parts, which stand for every file that they could turn out to name.

use std::path::Path;

use crate::paths;

/// Any text. Neither marker can be part of a real path.
pub const ANYTHING: char = '\0';
/// Any text without a slash.
pub const ANY_NAME: char = '\u{1}';
pub const MARKERS: [char; 2] = [ANYTHING, ANY_NAME];

pub fn is_exact(pattern: &str) -> bool {
    !pattern.contains(MARKERS)
}

/// Whether not even a part of the name is known.
pub fn is_blank(pattern: &str) -> bool {
    pattern.trim_end_matches(".rb").chars().all(|c| c == ANYTHING || c == '/')
}

/// Widens one of `Dir.glob`'s patterns.
pub fn from_glob(glob: &str) -> String {
    let mut pattern = String::new();
    let mut depth = 0_usize;
    for character in glob.replace("**/", "\0").chars() {
        match character {
            '{' | '[' => depth += 1,
            '}' | ']' if depth > 0 => {
                depth -= 1;
                pattern.push(ANYTHING);
            }
            _ if depth > 0 => {}
            '*' | '?' => pattern.push(ANY_NAME),
            _ => pattern.push(character),
        }
    }
    pattern
}

/// `File.expand_path`. Going up from an unknown folder leads to an unknown one.
pub fn expand(base: &str, pattern: &str) -> String {
    let joined = if pattern.starts_with('/') { pattern.to_owned() } else { format!("{base}/{pattern}") };
    let mut parts: Vec<&str> = Vec::new();
    for part in joined.split('/') {
        match (part, parts.last()) {
            ("" | ".", Some(_)) | ("..", Some(&"")) => {}
            ("..", Some(last)) if last.contains(ANYTHING) => parts = vec!["\0"],
            ("..", Some(_)) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    if parts == [""] { "/".to_owned() } else { parts.join("/") }
}

/// The deepest folder that holds every match of an absolute pattern.
pub fn known_folder(pattern: &str) -> &Path {
    let known = pattern.split(MARKERS).next().unwrap_or("");
    Path::new(&known[..known.rfind('/').map_or(0, |slash| slash.max(1))])
}

/// Whether `require` of the pattern could mean the file.
pub fn could_name(pattern: &str, file: &Path) -> bool {
    let file = paths::text(file);
    matches(pattern, &file) || file.strip_suffix(".rb").is_some_and(|stem| matches(pattern, stem))
}

fn matches(pattern: &str, text: &str) -> bool {
    let start = pattern.find(MARKERS).unwrap_or(pattern.len());
    let Some(text) = text.as_bytes().strip_prefix(&pattern.as_bytes()[..start]) else { return false };
    let pattern = &pattern[start..];
    if !text.ends_with(pattern.rsplit(MARKERS).next().unwrap_or("").as_bytes()) {
        return false;
    }
    // `ends[n]` says whether the pattern so far can match the first `n` bytes.
    let mut ends = vec![false; text.len() + 1];
    ends[0] = true;
    for byte in pattern.bytes() {
        if MARKERS.contains(&char::from(byte)) {
            for n in 0..text.len() {
                ends[n + 1] |= ends[n] && (char::from(byte) == ANYTHING || text[n] != b'/');
            }
        } else {
            for n in (0..text.len()).rev() {
                ends[n + 1] = ends[n] && text[n] == byte;
            }
            ends[0] = false;
        }
    }
    ends[text.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_star_stays_in_its_folder_and_two_do_not() {
        let names = |glob, file| could_name(&from_glob(glob), Path::new(file));
        assert!(names("/p/*.rb", "/p/a.rb"));
        assert!(!names("/p/*.rb", "/p/q/a.rb"));
        assert!(names("/p/**/*.rb", "/p/a.rb"));
        assert!(names("/p/**/t_*", "/p/q/r/t_a.rb"));
        assert!(names("/p/{a,b/c}.rb", "/p/b/c.rb"));
        assert!(!names("/p/**/t_*", "/q/t_a.rb"));
    }

    #[test]
    fn expands_around_unknown_parts() {
        assert_eq!(expand("/p/test", "../lib/./\0"), "/p/lib/\0");
        assert_eq!(expand("/p/\0", "../lib/a"), "\0/lib/a");
        assert_eq!(expand("/p", "../.."), "/");
        assert_eq!(known_folder("/p/lib/a\0/b"), Path::new("/p/lib"));
    }
}
