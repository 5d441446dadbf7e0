//! A suite that its project runs in several processes. This program starts itself for each, and
//! adds up what they report. Unlike Rake, it goes on after one that fails, so that no test vanishes.

use crate::follower::{Follower, PROGRAM};
use crate::handover::{Earlier, Ending, Field, Outcomes};
use crate::known::KnownFailures;
use crate::options::PROCESS;
use crate::session::problem;
use crate::{COULD_NOT_RUN, FAILED, PASSED, ending};
use std::ffi::OsString;
use std::io;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};
use tu2rs_test_unit::observer::{Interest, Observer};

pub struct Processes<'a> {
    /// What to call each in a message.
    pub titles: Vec<String>,
    /// This program's arguments before the harness's own, and those.
    pub arguments: [&'a [OsString]; 2],
    /// Where this program was started.
    pub folder: PathBuf,
}

impl Processes<'_> {
    /// Returns the exit status.
    pub(crate) fn run(&self, follower: &Follower) -> u8 {
        let outcome = Scratch::new().and_then(|scratch| self.run_each(follower, &scratch.0));
        let (status, mut whole, failed) = match outcome {
            Ok(ended) => ended,
            Err(error) => {
                eprintln!("error: cannot run the suite's processes: {error}");
                return COULD_NOT_RUN;
            }
        };
        let mut notes = Vec::new();
        if !failed.is_empty() && !follower.speaks_libtest() {
            // The last report on the screen may well be a green one.
            notes.push(format!(
                "error: {} of {} processes failed: {}",
                failed.len(),
                self.titles.len(),
                failed.join("; ")
            ));
        }
        let findings = whole.findings.take();
        let status = ending::judge_whole(follower, status, &whole, &mut notes, || findings.unwrap_or_default());
        ending::close(follower, status, &notes)
    }

    fn run_each(&self, follower: &Follower, scratch: &Path) -> io::Result<(u8, Ending, Vec<&str>)> {
        let (mut status, mut failed) = (PASSED, Vec::new());
        let mut whole = Ending { is_complete: true, ..Ending::default() };
        for (index, title) in self.titles.iter().enumerate() {
            let ended = self.start(index, follower, scratch)?;
            let code = ended.code().map_or(FAILED, |code| code as u8);
            let own = match Outcomes::load(&scratch.join(OUTCOMES)) {
                Some(outcomes) => follower.take_over(outcomes),
                None => {
                    let message = format!("the process of {title} gave no result ({ended})");
                    eprintln!("error: {message}");
                    if follower.interest() != Interest::Names {
                        follower.record(PROGRAM, "running", problem(message));
                    }
                    status = status.max(FAILED);
                    Ending { goes_on: true, ..Ending::default() }
                }
            };
            status = status.max(code);
            failed.extend((code != PASSED).then_some(&**title));
            whole.tests_found += own.tests_found;
            whole.tests_filtered_out += own.tests_filtered_out;
            whole.usage_shown |= own.usage_shown;
            whole.is_complete &= own.is_complete && own.goes_on;
            whole.findings = whole.findings.into_iter().chain(own.findings).reduce(|known, more| known.and(more));
            if !own.goes_on {
                break;
            }
        }
        // Each process has recorded its own failures there.
        let session = &mut *follower.session.lock();
        if session.options.libtest.as_ref().is_some_and(|libtest| libtest.records_failures && !libtest.list) {
            session.known = KnownFailures::read(&follower.program.crate_folder, true).map_err(io::Error::other)?;
        }
        Ok((status, whole, failed))
    }

    fn start(&self, index: usize, follower: &Follower, scratch: &Path) -> io::Result<ExitStatus> {
        let is_announced = follower.session.lock().is_announced;
        Earlier { names: follower.names(), is_announced }.save(&scratch.join(EARLIER))?;
        std::fs::write(scratch.join(OUTCOMES), "")?;
        let [before, own] = self.arguments;
        let mut command = Command::new(std::env::current_exe()?);
        command.current_dir(&self.folder).args(before).args([PROCESS, &index.to_string()]).arg(scratch).args(own);
        command.status()
    }
}

pub(crate) const EARLIER: &str = "earlier";
pub(crate) const OUTCOMES: &str = "outcomes";

/// A folder of this run's own.
struct Scratch(PathBuf);

impl Scratch {
    fn new() -> io::Result<Self> {
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let folder = std::path::absolute(std::env::temp_dir().join(format!("tu2rs-{}-{now}", std::process::id())))?;
        std::fs::DirBuilder::new().mode(0o700).create(&folder).map(|()| Self(folder))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        drop(std::fs::remove_dir_all(&self.0));
    }
}
