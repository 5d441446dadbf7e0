//! Pathname's arithmetic, which never asks the disk.

use tu2rs_system::path::{components, is_absolute};

fn assemble(absolute: bool, names: &[&[u8]]) -> Vec<u8> {
    match (absolute, names.join(&b'/')) {
        (true, joined) => [b"/", joined.as_slice()].concat(),
        (false, joined) if joined.is_empty() => b".".to_vec(),
        (false, joined) => joined,
    }
}

fn clean_names(path: &[u8]) -> Vec<&[u8]> {
    let mut names: Vec<&[u8]> = Vec::new();
    for name in components(path) {
        match (name, names.last()) {
            (b".", _) => {}
            (b"..", Some(&last)) if last != b".." => drop(names.pop()),
            (b"..", None) if is_absolute(path) => {}
            _ => names.push(name),
        }
    }
    names
}

/// Removes every `.`, and every `..` together with the name before it.
pub fn clean(path: &[u8]) -> Vec<u8> {
    assemble(is_absolute(path), &clean_names(path))
}

/// Cleans only what stays true when any name may be a symbolic link.
pub fn clean_around_links(path: &[u8]) -> Vec<u8> {
    let absolute = is_absolute(path);
    let mut names: Vec<_> =
        components(path).filter(|&name| name != b".").skip_while(|&name| absolute && name == b"..").collect();
    if names.last().is_some_and(|&last| last != b"..") {
        if components(path).next_back() == Some(b".") {
            names.push(b".");
        } else if path.ends_with(b"/") {
            names.push(b"");
        }
    }
    assemble(absolute, &names)
}

/// The path up to its last name, slashes included, and that name.
pub fn split_last(path: &[u8]) -> Option<(&[u8], &[u8])> {
    let end = path.iter().rposition(|&byte| byte != b'/')? + 1;
    let start = path[..end].iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
    Some((&path[..start], &path[start..end]))
}

/// The first name of a relative path and what follows its slashes.
fn split_first(path: &[u8]) -> (&[u8], &[u8]) {
    let (name, rest) = path.split_at(path.iter().position(|&byte| byte == b'/').unwrap_or(path.len()));
    (name, &rest[rest.iter().take_while(|&&byte| byte == b'/').count()..])
}

pub fn without_trailing_slashes(path: &[u8]) -> &[u8] {
    split_last(path).map_or(&path[..path.len().min(1)], |(before, name)| &path[..before.len() + name.len()])
}

/// `left + right`: only the dots where the two meet are resolved.
pub fn plus(mut left: &[u8], mut right: &[u8]) -> Vec<u8> {
    if is_absolute(right) {
        return right.to_vec();
    }
    loop {
        match (split_last(left), split_first(right)) {
            (_, (b".", rest)) => right = rest,
            (Some((before, b".")), _) => left = before,
            (Some((before, name)), (b"..", rest)) if name != b".." => (left, right) = (before, rest),
            (None, (b"..", rest)) if is_absolute(left) => right = rest,
            (None, _) if left.is_empty() && right.is_empty() => return b".".to_vec(),
            (None, _) => return [left, right].concat(),
            _ if right.is_empty() => return without_trailing_slashes(left).to_vec(),
            _ => return [without_trailing_slashes(left), b"/", right].concat(),
        }
    }
}

/// The path and each of its ancestors, longest first.
pub fn ancestry(mut path: &[u8]) -> Vec<&[u8]> {
    let mut paths = vec![path];
    while let Some((before, _)) = split_last(path).filter(|(before, _)| !before.is_empty()) {
        path = without_trailing_slashes(before);
        paths.push(path);
    }
    paths
}

/// The way from `base` to `path`, both absolute or both relative. `None` when `base` climbs
/// through a directory whose name is unknown.
pub fn relative(path: &[u8], base: &[u8]) -> Option<Vec<u8>> {
    let (path, base) = (clean_names(path), clean_names(base));
    let shared = path.iter().zip(&base).take_while(|(left, right)| left == right).count();
    let mut names: Vec<&[u8]> = vec![b".."; base.len() - shared];
    names.extend(&path[shared..]);
    (!base[shared..].contains(&&b".."[..])).then(|| assemble(false, &names))
}
