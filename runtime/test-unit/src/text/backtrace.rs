//! Reading backtrace entries, and telling the suite's from the framework's.

/// The file that the framework's frames name, less `.rb`.
pub const FRAMEWORK: &str = "/tu2rs/test/unit";

/// `file:line:in `label'`, taken apart.
pub struct Entry<'a> {
    pub file: &'a str,
    pub line: usize,
    /// The method, with any "block in" removed.
    pub method: Option<&'a str>,
}

impl<'a> Entry<'a> {
    pub fn parse(entry: &'a str) -> Option<Entry<'a>> {
        entry.rmatch_indices(':').find_map(|(colon, _)| {
            let (file, rest) = (&entry[..colon], &entry[colon + 1..]);
            let (line, context) = rest.split_once(':').unwrap_or((rest, ""));
            let line = line.parse().ok().filter(|_| !file.is_empty())?;
            let label = context.strip_prefix("in `").and_then(|label| label.split('\'').next());
            Some(Entry { file, line, method: label.map(enclosing_method) })
        })
    }
}

/// The entry up to the end of its last `:digits`.
pub fn file_and_line(entry: &str) -> Option<&str> {
    entry.rmatch_indices(':').find_map(|(colon, _)| {
        let digits = entry[colon + 1..].bytes().take_while(u8::is_ascii_digit).count();
        (colon > 0 && digits > 0).then(|| &entry[..=colon + digits])
    })
}

fn enclosing_method(label: &str) -> &str {
    let in_block = label.strip_prefix("block ").and_then(|rest| rest.split_once("in "));
    in_block.map_or(label, |(_, method)| method)
}

/// Whether the entry is in `prefix.rb` or under the folder `prefix`.
pub fn is_under(entry: &str, prefix: &str) -> bool {
    let unify = |text: &str| text.replace('\\', "/");
    unify(entry).strip_prefix(&unify(prefix)).is_some_and(|rest| {
        let rest = rest.strip_prefix(".rb").unwrap_or(rest);
        rest.is_empty() || rest.starts_with(['/', ':'])
    })
}

/// The indexes of the entries to show: the suite's own, above the framework's outermost frame.
/// The selection widens rather than come out empty.
pub fn relevant(is_internal: &[bool]) -> Vec<usize> {
    let own_within = |end: usize| (0..end).filter(|&index| !is_internal[index]).collect::<Vec<_>>();
    let outermost = is_internal.iter().rposition(|&internal| internal).unwrap_or(0);
    [own_within(outermost), own_within(is_internal.len())]
        .into_iter()
        .find(|selection| !selection.is_empty())
        .unwrap_or_else(|| (0..is_internal.len()).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_keep_drive_letters_and_lose_block_labels() {
        let entry = Entry::parse("c:/a.rb:12:in `block (2 levels) in test_a'").unwrap();
        assert_eq!((entry.file, entry.line, entry.method), ("c:/a.rb", 12, Some("test_a")));
        assert!(Entry::parse("No backtrace").is_none());
    }

    #[test]
    fn a_prefix_matches_whole_names_only() {
        assert!(is_under("/x/unit.rb:1", "/x/unit") && is_under("/x/unit/a.rb:1", "/x/unit"));
        assert!(!is_under("/x/units/a.rb:1", "/x/unit"));
    }

    #[test]
    fn what_called_the_framework_is_left_out() {
        assert_eq!(relevant(&[true, false, true, false, true, false]), [1, 3]);
        assert_eq!(relevant(&[true, false]), [1]);
        assert_eq!(relevant(&[true, true]), [0, 1]);
    }
}
