//! `tu2rs convert`: writes a crate that stands alone, or brings one up to date.

use std::path::Path;

use anyhow::Result;
use askama::Template;

use crate::arguments::Convert;
use crate::crate_files::{Files, LOCK, MANIFEST, RECORD};
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::output::{Destination, Plan, workspace};
use crate::package::{self, Profiles, Purpose, Sources, rustfmt};
use crate::project::Project;
use crate::{paths, runtime, terminal};

/// Returns false if `--check` finds the crate out of date.
pub fn execute(options: &Convert) -> Result<bool> {
    let destination = Destination::open(&options.output, options.force, !options.check)?;
    let project = Project::read_whole(&options.suite, &Disk::default())?;
    let name = destination
        .package_name()
        .map_or_else(|| package::name_for(paths::name(&project.selection.root)), str::to_owned);
    let workspace = workspace::claiming(&destination.folder);
    let plan = destination.plan(&name, files(&project, &destination.folder, &name, workspace.is_none())?)?;
    if options.check {
        return check(&plan, &options.output, destination.is_new());
    }
    destination.apply(&plan)?;

    let lines: usize = project.own_files().map(|file| file.line_count()).sum();
    let (files, lines) = (terminal::count(project.own_files().count(), "file"), terminal::count(lines, "line"));
    terminal::status(
        "Converted",
        &format!("{files}, {lines}, as Ruby {} with Test::Unit {}", project.ruby, project.test_unit),
    );
    for library in &project.libraries {
        terminal::status("Converted", &project.describe(library));
    }
    if !project.built_ins.is_empty() {
        terminal::status("Built in", &project.built_ins.keys().cloned().collect::<Vec<_>>().join(", "));
    }
    summarize(&plan, &options.output, destination.is_new());
    if let Some(workspace) = workspace.filter(|_| destination.is_new()) {
        let message = format!(
            "the crate is a member of the workspace {}, so that file decides how it is optimised",
            project.selection.shown(&workspace)
        );
        Diagnostic::note(message)
            .help(format!("the tests run many times faster with this in it:\n{}", Profiles { name: &name }.render()?))
            .report();
    }
    Ok(true)
}

fn files(project: &Project, folder: &Path, name: &str, standalone: bool) -> Result<Files> {
    let mut sources = Sources::new(project, Purpose::Keep(folder))?;
    if let Err(error) = rustfmt::format(&mut sources.files) {
        Diagnostic::warning(format!("the Rust is not all formatted: {error:#}"))
            .help("`rustup component add rustfmt` installs it")
            .report();
    }
    let mut texts = vec![
        (MANIFEST.to_owned(), sources.manifest(name, standalone)?),
        ("README.md".to_owned(), package::readme(project, name)?),
        (".gitignore".to_owned(), "/target\n".to_owned()),
    ];
    if standalone {
        texts.push((LOCK.to_owned(), runtime::lock(name)?));
    }
    let generated = texts.into_iter().chain(sources.files).map(|(name, text)| (name, text.into_bytes().into()));
    Ok(generated.chain(runtime::files()?).collect())
}

fn summarize(plan: &Plan, folder: &Path, is_new: bool) {
    let shown = folder.display();
    let written = plan.writes.keys().filter(|name| *name != RECORD).count();
    for name in &plan.kept {
        terminal::status("Kept", &format!("your edits to {}", folder.join(name).display()));
    }
    if is_new {
        let quoted = shlex::try_quote(&shown.to_string()).map_or(shown.to_string(), String::from);
        terminal::status("Created", &format!("{shown}; to run the tests: cd {quoted} && cargo test"));
    } else if plan.changes_nothing() {
        terminal::status("Unchanged", &shown.to_string());
    } else {
        terminal::status(
            "Updated",
            &format!("{shown}: {} written, {} removed", terminal::count(written, "file"), plan.removals.len()),
        );
    }
    for (name, what) in &plan.conflicts {
        Diagnostic::warning(format!("conflict: {} {what}", folder.join(name).display()))
            .help("--force overwrites edited files")
            .report();
    }
}

fn check(plan: &Plan, folder: &Path, is_new: bool) -> Result<bool> {
    let shown = folder.display();
    if is_new {
        terminal::print(&format!("{shown} has not been converted yet\n"))?;
        return Ok(false);
    }
    let written = plan.writes.keys().filter(|name| *name != RECORD).map(|name| ("would write", name));
    let removed = plan.removals.iter().map(|name| ("would remove", name));
    for (what, name) in written.chain(removed).chain(plan.conflicts.iter().map(|(name, _)| ("conflict in", name))) {
        terminal::print(&format!("{what} {}\n", folder.join(name).display()))?;
    }
    let is_current = plan.changes_nothing() && plan.conflicts.is_empty();
    terminal::print(&format!("{shown} is {}\n", if is_current { "up to date" } else { "out of date" }))?;
    Ok(is_current)
}
