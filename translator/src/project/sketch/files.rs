//! `Dir.glob`, for the Ruby files and folders that [`Disk`] lists.

use std::path::Path;

use crate::disk::{Disk, Kind};
use crate::paths;

/// What `pattern` matches from `folder`, spelled as the pattern is and sorted.
pub fn glob(pattern: &str, folder: &Path, disk: &Disk) -> Vec<String> {
    let mut all = Vec::new();
    for pattern in without_braces(pattern) {
        let mut found = Vec::new();
        search("", &pattern.split('/').collect::<Vec<_>>(), folder, disk, &mut found);
        found.sort();
        all.extend(found);
    }
    all
}

/// `File.fnmatch?` with `FNM_PATHNAME` and `FNM_EXTGLOB`.
pub(super) fn fits(pattern: &str, path: &str) -> bool {
    let options = ::glob::MatchOptions { require_literal_separator: true, ..::glob::MatchOptions::new() };
    let fits = |pattern: &String| ::glob::Pattern::new(pattern).is_ok_and(|it| it.matches_with(path, options));
    without_braces(pattern).iter().any(fits)
}

fn without_braces(pattern: &str) -> Vec<String> {
    let braces = pattern.find('}').and_then(|close| Some((pattern[..close].rfind('{')?, close)));
    let Some((open, close)) = braces.filter(|_| pattern.matches('{').count() < 8) else {
        return vec![pattern.to_owned()];
    };
    let choices = pattern[open + 1..close].split(',');
    choices
        .flat_map(|choice| without_braces(&format!("{}{choice}{}", &pattern[..open], &pattern[close + 1..])))
        .collect()
}

/// `way` is what has matched so far, with a slash at its end.
fn search(way: &str, parts: &[&str], folder: &Path, disk: &Disk, found: &mut Vec<String>) {
    let Some((&part, rest)) = parts.split_first() else { return };
    let mut go_on = |name: &str, kind: Kind| match rest {
        [] if kind != Kind::Missing => found.push(format!("{way}{name}")),
        [_, ..] if kind == Kind::Folder => search(&format!("{way}{name}/"), rest, folder, disk, found),
        _ => {}
    };
    if !part.contains(['*', '?', '[']) {
        let path = if way.is_empty() && part.is_empty() { "/".to_owned() } else { format!("{way}{part}") };
        return go_on(part, disk.kind(&paths::expand(folder, path)));
    }
    let here = paths::expand(folder, way);
    let mut listing = disk.list(&here).unwrap_or_default().to_vec();
    if part.ends_with(".rake") {
        listing.extend(disk.files_ending(&here, ".rake").into_iter().map(|file| (file, Kind::File)));
    }
    let visible = listing.iter().filter(|(path, _)| !paths::name(path).starts_with('.'));
    if part != "**" || rest.is_empty() {
        let pattern = part.replace("**", "*");
        return visible.filter(|it| fits(&pattern, paths::name(&it.0))).for_each(|it| go_on(paths::name(&it.0), it.1));
    }
    search(way, rest, folder, disk, found);
    let is_no_link = |path: &Path| disk.real_path(path) == disk.real_path(&here).join(paths::name(path));
    for (path, _) in visible.filter(|(path, kind)| *kind == Kind::Folder && is_no_link(path)) {
        search(&format!("{way}{}/", paths::name(path)), parts, folder, disk, found);
    }
}
