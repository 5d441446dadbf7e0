//! Magic comments, in any of the spellings that Ruby takes.

/// The names and values that a comment sets, in lower case and with `_` for `-` in the names.
/// It is `# name: value`, or has Emacs's `-*- name: value; name: value -*-`.
pub(crate) fn settings(comment: &[u8]) -> Vec<(String, String)> {
    let text = String::from_utf8_lossy(comment).to_lowercase();
    let Some(text) = text.strip_prefix('#') else { return Vec::new() };
    let read = |entry: &str| {
        let (name, value) = entry.split_once(':')?;
        Some((name.trim().replace('-', "_"), value.trim().trim_matches('"').to_owned()))
    };
    match text.split("-*-").collect::<Vec<_>>()[..] {
        [_, entries, _, ..] => entries.split(';').filter_map(read).collect(),
        _ => read(text).into_iter().collect(),
    }
}
