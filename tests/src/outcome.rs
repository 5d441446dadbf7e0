//! What a command printed and returned.

use std::process::Command;

use regex_lite::Regex;

/// What differs between any two runs, with the text that stands for it in a recording.
const MASKS: [(&str, &str); 7] = [
    (r"Finished in [\d.e-]+ seconds", "Finished in TIME seconds"),
    (r"[\d.]+ tests/s, [\d.]+ assertions/s", "RATE tests/s, RATE assertions/s"),
    (r"Finished (tests )?in [\d.e-]+s, ", "Finished ${1}in TIMEs, "),
    (r" = [\d.]+ s = ", " = TIME s = "),
    (r"(?m): \([\d.]+\)$", ": (TIME)"),
    (r"0x[0-9a-f]{8,}", "0xADDRESS"),
    (r"(?m)^ *(?:/\S*/test/unit[/.]|<internal:)\S*:\d+:in .*\n", ""),
];

/// In both streams, the sandbox's folder reads `ROOT`.
#[derive(Debug)]
pub struct Outcome {
    /// -1 after a signal.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub(crate) fn of(command: &mut Command, root: &str) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
        let text = |bytes: &[u8]| {
            let mut text = String::new();
            for chunk in bytes.utf8_chunks() {
                text += chunk.valid();
                text.extend(chunk.invalid().escape_ascii().map(char::from));
            }
            text.replace(root, "ROOT")
        };
        Self { status: output.status.code().unwrap_or(-1), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "wrong exit status\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "no {text:?} on standard output:\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Like `prints`, for standard error.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} on standard error:\n{}", self.stderr);
        self
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}:\n{}{}", self.stdout, self.stderr))
    }

    /// Standard output and exit status, in the form of the recordings in `fixtures/conformance`.
    pub fn transcript(&self) -> String {
        let masked = MASKS.iter().fold(self.stdout.clone(), |text, (pattern, mask)| {
            Regex::new(pattern).unwrap().replace_all(&text, *mask).into_owned()
        });
        format!("{masked}[exit {}]\n", self.status)
    }
}
