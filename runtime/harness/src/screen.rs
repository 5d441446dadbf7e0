//! Standard output as libtest's format uses it: a copy that the suite cannot redirect or close.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsFd;

pub struct Screen {
    file: File,
    pending: String,
}

impl Screen {
    pub fn open() -> io::Result<Self> {
        Ok(Self { file: io::stdout().as_fd().try_clone_to_owned()?.into(), pending: String::new() })
    }

    /// From now on nothing else reaches standard output, not even from a child process.
    pub fn silence_others() -> io::Result<()> {
        Ok(rustix::stdio::dup2_stdout(File::options().write(true).open("/dev/null")?)?)
    }

    pub fn wants_color(&self) -> bool {
        let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
        self.file.is_terminal() && !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
    }

    /// Holds the text until the next `show`, so that each test costs one write.
    pub fn queue(&mut self, text: &str) {
        self.pending += text;
    }

    /// A closed pipe is the reader's choice, and no reason to stop the tests.
    pub fn show(&mut self, text: &str) {
        let text = std::mem::take(&mut self.pending) + text;
        // A forked child that runs on through the tests has no say in the results.
        if !tu2rs_object::children::is_child() {
            drop(self.file.write_all(text.as_bytes()));
        }
    }
}
