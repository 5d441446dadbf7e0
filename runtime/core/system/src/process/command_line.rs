//! Whether a one-string command needs a shell.
//!
//! It matters to callers: without a shell, a missing program is `Errno::ENOENT`, not status 127.

pub const SHELL: &[u8] = b"/bin/sh";
const SHELL_CHARACTERS: &[u8] = b"*?{}[]<>()~&|\\$;'`\"\n#";
const SHELL_WORDS: &str = "! . : alias bg break case cd command continue do done elif else esac eval exec exit \
    export fc fg fi for getopts hash if in jobs read readonly return set shift then times trap type ulimit umask \
    unalias unset until wait while";

/// The program and its arguments.
pub fn words(command: &[u8]) -> Vec<Vec<u8>> {
    let words: Vec<_> = command.split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty()).collect();
    let first = words.first().copied().unwrap_or_default();
    let needs_shell = command.iter().any(|byte| SHELL_CHARACTERS.contains(byte))
        || first.contains(&b'=')
        || SHELL_WORDS.split(' ').any(|word| word.as_bytes() == first);
    let words = if needs_shell { vec![SHELL, b"-c", command] } else { words };
    words.into_iter().map(<[u8]>::to_vec).collect()
}
