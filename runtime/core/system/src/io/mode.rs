//! What an IO was opened for, from a mode string such as `"r+b:utf-8"` or from `File::RDWR` flags.

#[derive(Clone, Copy, Default, PartialEq, Debug)]
pub struct Mode {
    pub read: bool,
    pub write: bool,
    pub append: bool,
    pub create: bool,
    pub truncate: bool,
    pub exclusive: bool,
    pub binary: bool,
    pub text: bool,
}

impl Mode {
    pub const READ: Mode = Mode::from_flags(libc::O_RDONLY);
    pub const WRITE: Mode = Mode::from_flags(libc::O_WRONLY);
    pub const READ_WRITE: Mode = Mode::from_flags(libc::O_RDWR);

    /// The mode and the encoding names after its colon, or `None` for an invalid string.
    pub fn parse(text: &str) -> Option<(Mode, Option<&str>)> {
        let (letters, encodings) = match text.split_once(':') {
            Some((letters, encodings)) => (letters, Some(encodings)),
            None => (text, None),
        };
        let mut letters = letters.bytes();
        let mut mode = match letters.next()? {
            b'r' => Mode::READ,
            b'w' => Mode { create: true, truncate: true, ..Mode::WRITE },
            b'a' => Mode { create: true, append: true, ..Mode::WRITE },
            _ => return None,
        };
        for letter in letters {
            match letter {
                b'+' => (mode.read, mode.write) = (true, true),
                b'b' if !mode.text => mode.binary = true,
                b't' if !mode.binary => mode.text = true,
                b'x' if mode.truncate => mode.exclusive = true,
                _ => return None,
            }
        }
        Some((mode, encodings))
    }

    pub const fn from_flags(flags: i32) -> Mode {
        let access = flags & libc::O_ACCMODE;
        Mode {
            read: access == libc::O_RDONLY || access == libc::O_RDWR,
            write: access == libc::O_WRONLY || access == libc::O_RDWR,
            append: flags & libc::O_APPEND != 0,
            create: flags & libc::O_CREAT != 0,
            truncate: flags & libc::O_TRUNC != 0,
            exclusive: flags & libc::O_EXCL != 0,
            binary: false,
            text: false,
        }
    }

    pub fn flags(self) -> i32 {
        let flag = |wanted: bool, flag: i32| if wanted { flag } else { 0 };
        flag(self.write, if self.read { libc::O_RDWR } else { libc::O_WRONLY })
            | flag(self.append, libc::O_APPEND)
            | flag(self.create, libc::O_CREAT)
            | flag(self.truncate, libc::O_TRUNC)
            | flag(self.exclusive, libc::O_EXCL)
    }

    /// The shortest mode string with the same access, for messages.
    pub fn letters(self) -> &'static str {
        match (self.append, self.read, self.write) {
            (true, true, _) => "a+",
            (true, ..) => "a",
            (_, true, true) => "r+",
            (_, true, _) => "r",
            _ => "w",
        }
    }
}

/// The encoding that a byte-order mark at the start of `bytes` names, and the mark's length.
pub fn byte_order_mark(bytes: &[u8]) -> Option<(&'static str, usize)> {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => Some(("UTF-8", 3)),
        [0xFF, 0xFE, 0, 0, ..] => Some(("UTF-32LE", 4)),
        [0xFF, 0xFE, ..] => Some(("UTF-16LE", 2)),
        [0xFE, 0xFF, ..] => Some(("UTF-16BE", 2)),
        [0, 0, 0xFE, 0xFF, ..] => Some(("UTF-32BE", 4)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_survive_a_trip_through_flags() {
        for letters in ["r", "r+", "w", "w+", "wx", "a", "a+"] {
            let (mode, _) = Mode::parse(letters).unwrap();
            assert_eq!(Mode::from_flags(mode.flags()), mode);
        }
    }

    #[test]
    fn contradictions_are_refused() {
        assert!(["", "rw", "rbt", "rx", "+"].iter().all(|text| Mode::parse(text).is_none()));
    }
}
