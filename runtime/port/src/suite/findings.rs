//! What a run shows of the ports and the added tests, as data that the runs of several processes add up to.

use std::fmt::Write;

#[derive(Default)]
pub struct Findings {
    /// Each of these fails the run.
    pub problems: Vec<Problem>,
    /// Those of each class that has a port.
    pub methods: Vec<Ported>,
    /// Whether there are ports, and they were switched off.
    pub are_off: bool,
}

#[derive(PartialEq)]
pub struct Problem {
    pub text: String,
    /// Why what `text` is about did not appear. Such a problem holds only if every process has it.
    pub absence: Option<String>,
}

pub struct Ported {
    pub class: String,
    /// As in `#pack` or `.new`.
    pub name: String,
    pub progress: Progress,
}

/// Of two processes' answers, the earlier one here holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Progress {
    Reached,
    NotReached,
    Translated,
    NeverDefined,
}

impl Progress {
    pub const ALL: [Self; 4] = [Self::Reached, Self::NotReached, Self::Translated, Self::NeverDefined];

    fn title(self) -> &'static str {
        ["ported:", "ported, not reached:", "still translated:", "never defined:"][self as usize]
    }
}

impl Findings {
    /// Adds those of another process of the same suite.
    #[must_use]
    pub fn and(mut self, other: Self) -> Self {
        let is_shared = |problem: &Problem| other.problems.iter().any(|it| it.text == problem.text);
        self.problems.retain(|problem| problem.absence.is_none() || is_shared(problem));
        for problem in other.problems {
            if problem.absence.is_none() && !self.problems.contains(&problem) {
                self.problems.push(problem);
            }
        }
        for method in other.methods {
            match self.methods.iter_mut().find(|known| (&known.class, &known.name) == (&method.class, &method.name)) {
                Some(known) => known.progress = known.progress.min(method.progress),
                None => self.methods.push(method),
            }
        }
        self
    }

    pub fn problems(&self) -> Vec<String> {
        self.problems.iter().map(|it| format!("{}{}", it.text, it.absence.as_deref().unwrap_or_default())).collect()
    }

    /// Which methods are ported, which of those no test reached, and which are left. Empty without a port.
    pub fn summary(&self) -> String {
        if self.are_off {
            return "Ports are off: every method ran translated.\n".to_owned();
        }
        let mut classes = Vec::new();
        for method in &self.methods {
            if !classes.contains(&&method.class) {
                classes.push(&method.class);
            }
        }
        classes.into_iter().map(|class| self.summary_of(class)).collect()
    }

    fn summary_of(&self, class: &str) -> String {
        let rows = Progress::ALL.map(|progress| {
            let methods = self.methods.iter().filter(|it| it.class == class && it.progress == progress);
            methods.map(|method| &*method.name).collect::<Vec<_>>()
        });
        let [reached, not_reached, translated, _] = rows.each_ref().map(Vec::len);
        let ported = reached + not_reached;
        let mut text = format!("{class}: {ported} of {} methods ported\n", ported + translated);
        for (progress, names) in Progress::ALL.into_iter().zip(rows).filter(|(_, names)| !names.is_empty()) {
            writeln!(text, "  {:21}{}", progress.title(), names.join(" ")).expect("a String takes any text");
        }
        text
    }
}
