//! Modes written as for chmod(1), such as `u=rwx,go-w`.

/// `mode` after the changes in `text`, or the message for an ArgumentError.
pub fn apply(text: &str, mut mode: u32, is_directory: bool) -> Result<u32, String> {
    mode &= 0o7777;
    for clause in text.split(',') {
        let start = clause.find(['=', '+', '-']).ok_or_else(|| format!("invalid file mode: {text}"))?;
        let (who, mut actions) = clause.split_at(start);
        let mut affected = if who.is_empty() { 0o7777 } else { 0 };
        for letter in who.chars() {
            affected |= match letter {
                'u' => 0o4700,
                'g' => 0o2070,
                'o' => 0o1007,
                'a' => 0o7777,
                _ => return Err(format!("invalid `who' symbol in file mode: {letter}")),
            };
        }
        while let Some((operator, rest)) = actions.split_at_checked(1) {
            let permissions;
            (permissions, actions) = rest.split_at(rest.find(['=', '+', '-']).unwrap_or(rest.len()));
            let mut bits = 0;
            for letter in permissions.chars() {
                bits |= match letter {
                    'r' => 0o444,
                    'w' => 0o222,
                    'x' => 0o111,
                    'X' if is_directory => 0o111,
                    'X' => 0,
                    's' => 0o6000,
                    't' => 0o1000,
                    'u' => (mode >> 6 & 7) * 0o111,
                    'g' => (mode >> 3 & 7) * 0o111,
                    'o' => (mode & 7) * 0o111,
                    _ => return Err(format!("invalid `perm' symbol in file mode: {letter}")),
                };
            }
            mode = match operator {
                "=" => mode & !affected | bits & affected,
                "+" => mode | bits & affected,
                _ => mode & !(bits & affected),
            };
        }
    }
    Ok(mode)
}
