//! What is known of a run so far, and showing it. No Ruby object is here, so the watchdog's
//! thread can close a session whose Ruby is stuck.

use crate::handover::{Ending, Field, Outcomes};
use crate::known::KnownFailures;
use crate::options::Options;
use crate::processes::OUTCOMES;
use crate::report::libtest::{self, Format, Style};
use crate::report::{Record, json, junit};
use crate::screen::Screen;
use crate::{COULD_NOT_RUN, FAILED, PASSED};
use std::io;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;
use tu2rs_test_unit::observer::{Fault, Interest, Outcome};

#[derive(Clone)]
pub struct Shared(Arc<Mutex<Session>>);

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, Session> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub struct Session {
    pub options: Options,
    /// Absent with `--console`, where the suite's reporter has standard output.
    display: Option<(Format, Screen)>,
    pub selected: Vec<String>,
    pub filtered_out: usize,
    pub records: Vec<Record>,
    /// The test that is running, and since when.
    pub current: Option<(Record, Instant)>,
    /// Empty with `--console`.
    pub known: KnownFailures,
    pub is_announced: bool,
    /// For the parent, if this is one of several processes.
    pub ending: Ending,
    started: Instant,
}

impl Session {
    pub fn open(options: Options, crate_folder: &Path) -> Result<Shared, String> {
        let unusable = |error: io::Error| format!("cannot use standard output: {error}");
        if options.libtest.as_ref().is_none_or(|libtest| !libtest.list) {
            [&options.junit, &options.json].into_iter().flatten().try_for_each(|path| discard(path))?;
        }
        let (mut display, mut known) = (None, KnownFailures::default());
        if let Some(libtest) = &options.libtest {
            let screen = Screen::open().map_err(unusable)?;
            let color = libtest.color.unwrap_or_else(|| screen.wants_color());
            display = Some((Format { color, ..libtest.format }, screen));
            libtest.notes.iter().filter(|_| options.process.is_none()).for_each(|note| eprintln!("{note}"));
            known = KnownFailures::read(crate_folder, libtest.records_failures && !libtest.list)?;
            if libtest.list {
                Screen::silence_others().map_err(unusable)?;
            }
        }
        let (selected, records, started) = (Vec::new(), Vec::new(), Instant::now());
        Ok(Shared(Arc::new(Mutex::new(Self {
            options,
            display,
            selected,
            filtered_out: 0,
            records,
            current: None,
            known,
            is_announced: false,
            ending: Ending { goes_on: true, ..Ending::default() },
            started,
        }))))
    }

    pub fn interest(&self) -> Interest {
        let Options { libtest, junit, json, timeout, .. } = &self.options;
        match libtest {
            Some(libtest) if libtest.list => Interest::Names,
            Some(_) => Interest::Exclusive,
            None if junit.is_some() || json.is_some() || timeout.is_some() => Interest::Tests,
            None => Interest::Faults,
        }
    }

    pub fn captures(&self) -> bool {
        self.options.libtest.as_ref().is_some_and(|libtest| libtest.list || !libtest.no_capture)
    }

    pub fn any_failed(&self) -> bool {
        self.records.iter().any(Record::failed)
    }

    fn running_display(&mut self) -> Option<&mut (Format, Screen)> {
        let is_running = self.interest() == Interest::Exclusive;
        self.display.as_mut().filter(|_| is_running)
    }

    pub fn announce(&mut self, tests: usize) {
        // A second run in the same program is more of the same to whoever reads events.
        let is_repeated = std::mem::replace(&mut self.is_announced, true);
        if let Some((format, screen)) = self.running_display().filter(|it| !is_repeated || it.0.style != Style::Json) {
            screen.show(&format.heading(tests));
        }
    }

    pub fn begin(&mut self, case: String, name: String) {
        if !self.is_announced {
            self.announce(1);
        }
        if let Some((format, screen)) = self.running_display() {
            screen.show(&format.started(&name));
        }
        self.current = Some((Record { case, name, ..Record::default() }, Instant::now()));
    }

    pub fn end(&mut self, assertions: u64, output: String) {
        let Some((record, since)) = self.current.take() else { return };
        let mut record = Record { assertions, output, elapsed: since.elapsed(), ..record };
        self.known.judge(&mut record);
        let (done, total, captures) = (self.records.len() + 1, self.selected.len(), self.captures());
        if let Some((format, screen)) = self.running_display() {
            let verdict = format.finished(&record, done, total);
            if captures { screen.queue(&verdict) } else { screen.show(&verdict) }
        }
        self.records.push(record);
    }

    /// Ends the running test with this fault, or if there is none, records it under `name`.
    pub fn end_with(&mut self, case: &str, name: String, fault: Fault, output: String) {
        if self.current.is_none() {
            self.begin(case.to_owned(), name);
        }
        self.add_fault(fault);
        self.end(0, output);
    }

    pub fn add_fault(&mut self, fault: Fault) {
        if let Some((record, _)) = &mut self.current {
            record.faults.push(fault);
        }
    }

    /// Prints the closing lines and writes the reports. Returns the exit status.
    pub fn close(&mut self, status: u8) -> u8 {
        let (elapsed, interest) = (self.started.elapsed(), self.interest());
        let status =
            if status == PASSED && interest == Interest::Exclusive && self.any_failed() { FAILED } else { status };
        match &mut self.display {
            Some((_, screen)) if self.options.process.is_some() => screen.show(""),
            Some((format, screen)) if interest == Interest::Names => {
                screen.show(&if status == PASSED { format.listing(&self.selected) } else { String::new() });
                return status;
            }
            Some((format, screen)) if status == PASSED || !self.records.is_empty() => {
                screen.show(&format.summary(&self.records, self.filtered_out, elapsed));
            }
            _ => {}
        }
        self.write_reports(status)
    }

    /// Returns the exit status.
    pub fn write_reports(&mut self, status: u8) -> u8 {
        if let Some(file) = self.options.process.as_ref().map(|process| process.handover.join(OUTCOMES)) {
            return self.hand_over(&file).map_or(COULD_NOT_RUN, |()| status);
        }
        let elapsed = self.started.elapsed();
        let success = status == PASSED && !self.any_failed();
        let junit = self.options.junit.as_ref().is_none_or(|path| write(path, &junit::render(&self.records, elapsed)));
        let json =
            self.options.json.as_ref().is_none_or(|path| write(path, &json::render(&self.records, elapsed, success)));
        let logfile = self.options.libtest.as_ref().and_then(|libtest| libtest.logfile.as_ref());
        let log = logfile.is_none_or(|path| write(path, &libtest::log(&self.records)));
        if junit && json && log { status } else { COULD_NOT_RUN }
    }

    fn hand_over(&mut self, file: &Path) -> io::Result<()> {
        let outcomes = Outcomes {
            records: std::mem::take(&mut self.records),
            selected: std::mem::take(&mut self.selected),
            filtered_out: self.filtered_out,
            is_announced: self.is_announced,
            ending: std::mem::take(&mut self.ending),
        };
        outcomes.save(file).inspect_err(|error| eprintln!("error: cannot write {}: {error}", file.display()))
    }
}

/// An error that the harness itself reports.
pub fn problem(message: String) -> Fault {
    Fault { outcome: Outcome::Error, message, backtrace: Vec::new(), rust_places: Vec::new(), exception: None }
}

/// A run that is killed writes no report, and the last one must not pass for it.
fn discard(report: &Path) -> Result<(), String> {
    let removed = match report.symlink_metadata() {
        Ok(found) if found.is_file() => std::fs::remove_file(report),
        Ok(found) if found.is_symlink() && report.is_file() && !report.starts_with("/dev") => {
            std::fs::write(report, "")
        }
        _ => Ok(()),
    };
    removed.map_err(|error| format!("cannot write the report {}: {error}", report.display()))
}

fn write(path: &Path, report: &str) -> bool {
    let written = path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::write(path, report));
    written.inspect_err(|error| eprintln!("error: cannot write the report {}: {error}", path.display())).is_ok()
}
