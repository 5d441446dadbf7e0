//! `tu2rs convert`: writes a crate that stands alone, or brings one up to date.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use toml_edit::Item;

use crate::arguments::Convert;
use crate::crate_files::{Files, LOCK, MANIFEST, RECORD};
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::output::workspace::Workspace;
use crate::output::{self, Destination, Plan};
use crate::package::{self, Purpose, Setting, Sources, rustfmt};
use crate::project::{Project, RubyVersion, Suite};
use crate::runtime::{self, FACADE, Parts};
use crate::{paths, terminal};

/// A folder that a conversion writes: the crate, or the runtime that it keeps elsewhere.
struct Update {
    destination: Destination,
    /// As messages show it.
    shown: PathBuf,
    plan: Plan,
}

fn ruby_of_crate(folder: &std::path::Path) -> Option<RubyVersion> {
    let main = std::fs::read_to_string(folder.join("suite/main.rs")).ok()?;
    main.split_once(".ruby(\"")?.1.split('"').next()?.parse().ok()
}

/// Returns false if `--check` finds the crate out of date.
pub fn execute(options: &Convert) -> Result<bool> {
    let destination = Destination::open(&options.output, options.force, !options.check)?;
    if destination.package_name() == Some(FACADE) {
        bail!("{} holds a shared runtime, not a suite", options.output.display());
    }
    let suite = Suite { converted_as: ruby_of_crate(&destination.folder), ..options.suite.clone() };
    let project = Project::read_whole(&suite, &Disk::default())?;
    let name = destination
        .package_name()
        .map_or_else(|| package::name_for(paths::name(&project.selection.root)), str::to_owned);
    let mut workspace = Workspace::claiming(&destination.folder);
    let shared = shared_runtime(options, &destination, workspace.as_ref())?;
    let runtime_folder = shared.as_ref().map_or(destination.folder.join(runtime::FOLDER), |it| it.folder.clone());
    let floods_workspace = workspace.as_mut().is_some_and(|workspace| {
        workspace.restore_checks(&name);
        !workspace.exclude(&runtime_folder)
    });

    let (files, parts) = files(&project, &destination, shared.as_ref(), &name, workspace.is_some())?;
    let plan = destination.plan(&name, shared.as_ref().map(|shared| &*shared.folder), files)?;
    let suite = Update { destination, shown: options.output.clone(), plan };
    let shown = |path: &Path| project.selection.shown(path);
    let shared = shared.map(|destination| -> Result<Update> {
        let mut files = parts.files();
        files.extend([text_file(ATTRIBUTES, "** linguist-generated\n"), formatter_settings()]);
        Ok(Update {
            plan: destination.plan(FACADE, None, files)?,
            shown: shown(&destination.folder).into(),
            destination,
        })
    });
    let shared = shared.transpose()?;
    if options.check {
        let mut is_current = shared.as_ref().map_or(Ok(true), check)?;
        if let Some(workspace) = workspace.filter(|workspace| !workspace.changes.is_empty()) {
            terminal::print(&format!("would write {}\n", shown(&workspace.manifest_path())))?;
            is_current = false;
        }
        return Ok(check(&suite)? && is_current);
    }
    shared.iter().chain([&suite]).try_for_each(|update| update.destination.apply(&update.plan))?;
    workspace.iter().try_for_each(Workspace::save)?;

    describe(&project);
    shared.iter().for_each(|shared| summarize(shared, ", with the runtime"));
    let quoted = shlex::try_quote(&paths::text(&suite.shown)).map_or(paths::text(&suite.shown), String::from);
    summarize(&suite, &format!("; to run the tests: cd {quoted} && cargo test"));
    if let Some(workspace) = workspace {
        advise(&workspace, &shown(&workspace.manifest_path()), suite.destination.is_new(), floods_workspace);
    }
    Ok(true)
}

/// The runtime's folder, unless the crate carries it. Cargo cannot exclude what lies inside a
/// member, so a member's runtime goes beside the workspace's manifest.
fn shared_runtime(
    options: &Convert,
    suite: &Destination,
    workspace: Option<&Workspace>,
) -> Result<Option<Destination>> {
    let given =
        options.runtime.as_deref().map(std::path::absolute).transpose()?.map(|folder| output::resolved(&folder));
    let folder = given.or_else(|| suite.runtime_folder()).or_else(|| Some(workspace?.folder.join(FACADE)));
    let Some(folder) = folder.filter(|folder| *folder != suite.folder.join(runtime::FOLDER)) else { return Ok(None) };
    let shown = PathBuf::from(paths::shown(&std::env::current_dir()?, &folder));
    let help = "--runtime names a folder for the runtime alone, outside the crate";
    if folder.starts_with(&suite.folder) || suite.folder.starts_with(&folder) {
        let message = format!("the runtime's folder {} and the crate's overlap", shown.display());
        bail!(Diagnostic::error(message).help(help));
    }
    let destination = Destination::open(&shown, options.force, !options.check)?;
    if destination.package_name().is_some_and(|name| name != FACADE) {
        bail!(Diagnostic::error(format!("{} holds a suite, not a runtime", shown.display())).help(help));
    }
    Ok(Some(destination))
}

/// The crate's files, and the parts of the runtime that go with them.
fn files(
    project: &Project,
    suite: &Destination,
    shared: Option<&Destination>,
    name: &str,
    is_member: bool,
) -> Result<(Files, Parts)> {
    let mut sources = Sources::new(project, Purpose::Keep(&suite.folder))?;
    sources.features.extend(crate::port::feature_for_ports(&suite.folder));
    if let Err(error) = rustfmt::format(&mut sources.files) {
        Diagnostic::warning(format!("the Rust is not all formatted: {error:#}"))
            .help("`rustup component add rustfmt` installs it")
            .report();
    }
    let mut features: Vec<String> = sources.features.iter().map(|&feature| feature.to_owned()).collect();
    features.extend(features_added_by_hand(suite));
    let used = Parts::needed_for(&features)?;
    // Other suites need what a shared runtime has already.
    features.extend(shared.and_then(Destination::manifest).iter().flat_map(Parts::features_in));
    let mut carried = Parts::needed_for(&features)?;

    let runtime = shared.map_or(runtime::FOLDER.to_owned(), |shared| paths::relative(&suite.folder, &shared.folder));
    let mut files = Files::from([
        text_file("README.md", &package::readme(project, name, &runtime)?),
        text_file(".gitignore", "/target\n"),
        text_file(ATTRIBUTES, GENERATED),
        formatter_settings(),
    ]);
    let setting = if is_member {
        Setting::Member { runtime }
    } else {
        files.extend([text_file(LOCK, &used.lock(name)?.to_string())]);
        Setting::Alone { runtime, packages: used.tuned_packages()? }
    };
    files.extend([text_file(MANIFEST, &sources.manifest(name, &setting)?)]);
    files.extend(sources.files.iter().map(|(name, text)| text_file(name, text)));
    if shared.is_none() {
        if !is_member && suite.manifest().is_none_or(|manifest| manifest.contains_key("workspace")) {
            carried.stand_apart();
        }
        files.extend(carried.files().into_iter().map(|(name, it)| (format!("{}/{name}", runtime::FOLDER), it)));
    }
    Ok((files, carried))
}

/// The runtime's features that the user's Cargo.toml turns on, and tu2rs did not.
fn features_added_by_hand(suite: &Destination) -> Vec<String> {
    let features_of = |manifest: Option<toml_edit::DocumentMut>| -> Vec<String> {
        let Some(manifest) = manifest else { return Vec::new() };
        let lists = ["dependencies", "dev-dependencies"].map(|key| manifest.get(key)?.get(FACADE)?.get("features"));
        let direct = lists.into_iter().filter_map(|list| list?.as_array()).flatten().filter_map(|it| it.as_str());
        let own_features = manifest.get("features").and_then(Item::as_table_like).into_iter().flat_map(|it| it.iter());
        let wishes = own_features.filter_map(|(_, list)| list.as_array()).flatten();
        let passed_on = wishes.filter_map(|wish| wish.as_str()?.strip_prefix(FACADE)?.strip_prefix('/'));
        direct.chain(passed_on).map(str::to_owned).collect()
    };
    let (mut added, generated) = (features_of(suite.manifest()), features_of(suite.generated_manifest()));
    added.retain(|feature| !generated.contains(feature));
    added
}

const ATTRIBUTES: &str = ".gitattributes";

/// Keeps out of reviews what nobody edits.
const GENERATED: &str = "/runtime/** linguist-generated\n*.lines linguist-generated\n/.tu2rs.json linguist-generated\n";

fn text_file(name: &str, text: &str) -> (String, std::borrow::Cow<'static, [u8]>) {
    (name.to_owned(), text.as_bytes().to_vec().into())
}

fn formatter_settings() -> (String, std::borrow::Cow<'static, [u8]>) {
    text_file(rustfmt::SETTINGS, runtime::text(rustfmt::SETTINGS))
}

fn describe(project: &Project) {
    let lines: usize = project.own_files().map(|file| file.line_count()).sum();
    let (files, lines) = (terminal::count(project.own_files().count(), "file"), terminal::count(lines, "line"));
    terminal::status(
        "Converted",
        &format!("{files}, {lines}, as Ruby {} with Test::Unit {}", project.ruby, project.test_unit),
    );
    for library in project.converted_libraries() {
        terminal::status("Converted", &project.describe(library));
    }
    if !project.built_ins.is_empty() {
        terminal::status("Built in", &project.built_ins.keys().cloned().collect::<Vec<_>>().join(", "));
    }
}

fn advise(workspace: &Workspace, manifest: &str, is_new: bool, is_flooded: bool) {
    workspace.changes.iter().for_each(|change| terminal::status("Updated", &format!("{manifest}: {change}")));
    if is_flooded {
        Diagnostic::warning(format!("the runtime's packages become members of the workspace {manifest}"))
            .help("cargo excludes nothing inside a listed member: --runtime DIR keeps the runtime elsewhere")
            .report();
    }
    if let checks @ [_, ..] = &workspace.checks_turned_off()[..] {
        let checks = checks.join(" and ");
        Diagnostic::warning(format!("[profile.dev] in {manifest} turns off {checks} for the code being tested"))
            .report();
    }
    if is_new && !workspace.optimises_dependencies() {
        Diagnostic::note(format!(
            "the crate is a member of the workspace {manifest}, which decides how it is optimised"
        ))
        .help("the tests run many times faster with this in it:\n[profile.dev.package.\"*\"]\nopt-level = 2")
        .report();
    }
}

fn summarize(Update { destination, shown: folder, plan }: &Update, if_new: &str) {
    let shown = folder.display();
    let written = plan.writes.keys().filter(|name| *name != RECORD).count();
    for name in &plan.kept {
        terminal::status("Kept", &format!("your edits to {}", folder.join(name).display()));
    }
    if destination.is_new() {
        terminal::status("Created", &format!("{shown}{if_new}"));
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

fn check(Update { destination, shown: folder, plan }: &Update) -> Result<bool> {
    let shown = folder.display();
    if destination.is_new() {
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
