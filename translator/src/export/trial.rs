//! Compiles and runs the tests in a crate of their own before they are written, with the suite's
//! dependencies and without its runtime.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use tempfile::TempDir;
use toml_edit::{Array, InlineTable};

use crate::port::converted::Converted;

/// For a test that prints nothing new.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Trial {
    scratch: TempDir,
    target: PathBuf,
    pub workspace: PathBuf,
    /// The suite's dependencies, as Rust code names them.
    pub crates: Vec<String>,
}

/// An error, or an import that is not used.
pub struct Complaint {
    pub module: String,
    pub line: usize,
    pub message: String,
    pub is_error: bool,
}

fn dependency_entry(dependency: &Value) -> Option<(String, InlineTable)> {
    let (name, mut table) = (dependency["name"].as_str()?, InlineTable::new());
    let git = dependency["source"].as_str().and_then(|source| source.strip_prefix("git+"));
    if let Some(path) = dependency["path"].as_str() {
        table.insert("path", path.into());
    } else if let Some(git) = git {
        let (address, choice) = git.split_once('?').unwrap_or((git, ""));
        table.extend([("git", address)].into_iter().chain(choice.split_once('=')));
    } else {
        table.insert("version", dependency["req"].as_str()?.into());
    }
    table.insert("package", name.into());
    table.insert("default-features", dependency["uses_default_features"].as_bool()?.into());
    table.insert(
        "features",
        Array::from_iter(dependency["features"].as_array()?.iter().filter_map(Value::as_str)).into(),
    );
    (name != "tu2rs-runtime").then(|| (dependency["rename"].as_str().unwrap_or(name).to_owned(), table))
}

impl Trial {
    pub fn new(suite: &Converted) -> Result<Self> {
        let output = suite
            .cargo()
            .args(["metadata", "--no-deps", "--format-version", "1"])
            .output()
            .context("cannot run cargo")?;
        ensure!(output.status.success(), "cargo cannot read the crate: {}", String::from_utf8_lossy(&output.stderr));
        let metadata: Value = serde_json::from_slice(&output.stdout)?;
        let path = |value: &Value| PathBuf::from(value.as_str().unwrap_or_default());
        let manifest = Path::new(".").join(&suite.folder).join("Cargo.toml").canonicalize()?;
        let is_suite = |package: &&Value| path(&package["manifest_path"]).canonicalize().is_ok_and(|it| it == manifest);
        let package = metadata["packages"]
            .as_array()
            .into_iter()
            .flatten()
            .find(is_suite)
            .context("cargo does not list the crate")?;
        let dependencies: BTreeMap<_, _> =
            package["dependencies"].as_array().into_iter().flatten().filter_map(dependency_entry).collect();

        let (scratch, workspace) = (tempfile::tempdir()?, path(&metadata["workspace_root"]));
        let mut text =
            "[package]\nname = \"exported-tests\"\nedition = \"2024\"\n\n[lib]\npath = \"lib.rs\"\n\n[workspace]\n\n\
                        [profile.dev]\ndebug = false\n\n[dependencies]\n"
                .to_owned();
        text.extend(dependencies.iter().map(|(name, table)| format!("{name} = {table}\n")));
        fs::write(scratch.path().join("Cargo.toml"), text)?;
        // The same versions, which need no download. A crate with no lock file has no such dependency.
        let _ = fs::copy(workspace.join("Cargo.lock"), scratch.path().join("Cargo.lock"));
        let crates = dependencies.keys().map(|name| name.replace('-', "_")).collect();
        Ok(Self { scratch, target: path(&metadata["target_directory"]).join("exported"), workspace, crates })
    }

    /// The test binary, unless there were errors. `modules` holds the text of each by its name.
    pub fn compile(
        &self,
        suite: &Converted,
        modules: &BTreeMap<&str, String>,
    ) -> Result<(Option<PathBuf>, Vec<Complaint>)> {
        let folder = self.scratch.path();
        modules.iter().try_for_each(|(name, text)| fs::write(folder.join(format!("{name}.rs")), text))?;
        fs::write(folder.join("lib.rs"), modules.keys().map(|name| format!("mod {name};\n")).collect::<String>())?;
        let mut cargo = suite.cargo();
        cargo
            .args(["test", "--lib", "--no-run", "--message-format", "json", "--manifest-path"])
            .arg(folder.join("Cargo.toml"));
        let output = cargo.arg("--target-dir").arg(&self.target).output().context("cannot run cargo")?;

        let (mut binary, mut complaints) = (None, Vec::new());
        for line in
            output.stdout.split(|&byte| byte == b'\n').filter_map(|line| serde_json::from_slice::<Value>(line).ok())
        {
            binary = line["executable"].as_str().map(PathBuf::from).or(binary);
            let (message, is_error) = (&line["message"], line["message"]["level"] == "error");
            if line["target"]["name"] == "exported_tests" && (is_error || message["code"]["code"] == "unused_imports") {
                complaints.extend(complaint(message, is_error));
            }
        }
        if binary.is_none() && !complaints.iter().any(|complaint| complaint.is_error) {
            bail!("cannot build the exported tests:\n{}", String::from_utf8_lossy(&output.stderr));
        }
        Ok((binary, complaints))
    }

    /// What went wrong in each test that failed, by its path. A crash or a hang ends the list.
    pub fn run(&self, binary: &Path) -> Result<BTreeMap<String, String>> {
        let log = self.scratch.path().join("log");
        let mut command = Command::new(binary);
        command
            .args(["--test-threads", "1", "--color", "never"])
            .env("RUST_BACKTRACE", "0")
            .env_remove("RUST_TEST_NOCAPTURE");
        command
            .current_dir(self.scratch.path())
            .stdin(Stdio::null())
            .stdout(fs::File::create(&log)?)
            .stderr(Stdio::null());
        let mut child = command.spawn().context("cannot run the exported tests")?;
        let (mut since, mut size) = (Instant::now(), 0);
        while child.try_wait()?.is_none() {
            std::thread::sleep(Duration::from_millis(10));
            if fs::metadata(&log)?.len() != size {
                (since, size) = (Instant::now(), fs::metadata(&log)?.len());
            } else if since.elapsed() > PATIENCE {
                child.kill()?;
            }
        }
        let log = String::from_utf8_lossy(&fs::read(log)?).into_owned();
        let mut failures = BTreeMap::new();
        for (name, verdict) in log.lines().filter_map(|line| line.strip_prefix("test ")?.split_once(" ... ")) {
            let report =
                log.split_once(&format!("---- {name} stdout ----")).and_then(|it| it.1.split_once("panicked at"));
            let lines = report.into_iter().flat_map(|it| it.1.lines().skip(1).take(3));
            let words =
                Vec::from_iter(lines.take_while(|line| !line.is_empty() && !line.starts_with("note:")).map(str::trim));
            if !verdict.ends_with("ok") {
                failures.insert(
                    name.to_owned(),
                    if words.is_empty() { "it crashes or hangs".to_owned() } else { words.join(", ") },
                );
            }
        }
        ensure!(child.wait()?.success() || !failures.is_empty(), "the exported tests do not run:\n{log}");
        Ok(failures)
    }
}

fn complaint(message: &Value, is_error: bool) -> Option<Complaint> {
    let mut span = message["spans"].as_array()?.iter().find(|span| span["is_primary"] == true)?;
    while span["expansion"].is_object() {
        span = &span["expansion"]["span"];
    }
    let module = Path::new(span["file_name"].as_str()?).file_stem()?.to_str()?.to_owned();
    Some(Complaint {
        module,
        line: span["line_start"].as_u64()? as usize,
        message: message["message"].as_str()?.to_owned(),
        is_error,
    })
}
