//! Path arithmetic on bytes, with Ruby's treatment of repeated and trailing slashes.

fn without_trailing_slashes(path: &[u8]) -> &[u8] {
    let end = path.iter().rposition(|&byte| byte != b'/');
    &path[..end.map_or(0, |last| last + 1)]
}

fn leading(path: &[u8], byte: u8) -> usize {
    path.iter().take_while(|&&each| each == byte).count()
}

/// The names between the slashes.
pub fn components(path: &[u8]) -> impl DoubleEndedIterator<Item = &[u8]> {
    path.split(|&byte| byte == b'/').filter(|name| !name.is_empty())
}

pub fn is_absolute(path: &[u8]) -> bool {
    path.first() == Some(&b'/')
}

/// The last component, or `/` for the root.
pub fn basename(path: &[u8]) -> &[u8] {
    components(path).next_back().unwrap_or(&path[..path.len().min(1)])
}

/// `name` without `suffix`, where a suffix such as `.*` stands for any extension.
pub fn without_suffix<'a>(name: &'a [u8], suffix: &[u8]) -> &'a [u8] {
    let stem = match suffix {
        [b'.', b'*'] => last_dot(name).map(|dot| &name[..dot]),
        [mark, b'*'] => name.iter().rposition(|byte| byte == mark).map(|at| &name[..at]),
        _ => name.strip_suffix(suffix),
    };
    stem.filter(|stem| !stem.is_empty()).unwrap_or(name)
}

/// Leading dots hide a file; they do not start an extension.
fn last_dot(name: &[u8]) -> Option<usize> {
    let dot = name.iter().rposition(|&byte| byte == b'.')?;
    (dot >= leading(name, b'.')).then_some(dot)
}

pub fn extname(path: &[u8]) -> &[u8] {
    let name = basename(path);
    last_dot(name).map_or(&[], |dot| &name[dot..])
}

pub fn dirname(path: &[u8]) -> &[u8] {
    let path = &path[leading(path, b'/').saturating_sub(1)..];
    let trimmed = without_trailing_slashes(path);
    let slash = trimmed.iter().rposition(|&byte| byte == b'/');
    match without_trailing_slashes(&trimmed[..slash.unwrap_or(0)]) {
        [] if is_absolute(path) => b"/",
        [] => b".",
        parent => parent,
    }
}

/// Adds a later part of `File.join`: where both sides bring slashes, the right side's stay.
pub fn append(path: &mut Vec<u8>, part: &[u8]) {
    if is_absolute(part) {
        path.truncate(without_trailing_slashes(path).len());
    } else if path.last() != Some(&b'/') {
        path.push(b'/');
    }
    path.extend_from_slice(part);
}

pub fn join(directory: &[u8], name: &[u8]) -> Vec<u8> {
    let mut path = directory.to_vec();
    append(&mut path, name);
    path
}

/// Resolves `path` against the absolute `base` and removes `.` and `..`, without asking the disk.
pub fn resolve(base: &[u8], path: &[u8]) -> Vec<u8> {
    let (base, start) = if is_absolute(path) { (&[][..], path) } else { (base, base) };
    let root = leading(start, b'/').max(1);
    let mut result = vec![b'/'; root];
    for name in components(base).chain(components(path)) {
        match name {
            b"." => {}
            b".." => {
                let slash = result.iter().rposition(|&byte| byte == b'/');
                result.truncate(slash.unwrap_or(0).max(root));
            }
            _ => append(&mut result, name),
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splits_around_repeated_slashes() {
        assert_eq!(basename(b"/a//b//"), b"b");
        assert_eq!(basename(b"//"), b"/");
        assert_eq!(dirname(b"///a//b//"), b"/a");
        assert_eq!(dirname(b"/a"), b"/");
        assert_eq!(dirname(b"a/"), b".");
    }

    #[test]
    fn a_hidden_file_has_no_extension() {
        assert_eq!(extname(b"a.b/.profile"), b"");
        assert_eq!(extname(b".profile.sh"), b".sh");
        assert_eq!(without_suffix(b".rb", b".rb"), b".rb");
    }

    #[test]
    fn resolving_stops_at_the_root() {
        assert_eq!(resolve(b"/a/b", b"../../../c/./d/"), b"/c/d");
        assert_eq!(resolve(b"/a", b"/x/.."), b"/");
    }
}
