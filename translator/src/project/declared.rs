//! What a project's Gemfile, lock file and gemspec say that it needs.

use std::path::{Path, PathBuf};

use super::RubyVersion;
use super::sketch::{Declaration, Sketch, Value, flattened, glob};
use crate::disk::Disk;
use crate::paths;

#[derive(Default)]
pub struct Declared {
    /// The project's own gem.
    pub gem: Option<Specification>,
    /// Those of the Gemfile, with the project's own if it says `gemspec`.
    pub bundle: Vec<Dependency>,
    pub locked: Vec<Locked>,
    /// What the Gemfile's `ruby` or the lock file's `RUBY VERSION` asks for, and which of them does.
    pub ruby: Option<(Vec<String>, &'static str)>,
}

pub struct Specification {
    pub file: PathBuf,
    pub name: String,
    pub version: Option<String>,
    pub load_path: Vec<PathBuf>,
    pub required_ruby: Vec<String>,
    pub date: Option<String>,
    pub dependencies: Vec<Dependency>,
}

#[derive(Clone)]
pub struct Dependency {
    pub name: String,
    pub groups: Vec<String>,
    /// What `Bundler.require` loads for it. `None` is the file of the gem's name, if there is one.
    pub requires: Option<Vec<String>>,
    /// The folder of a gem that is given by `path`.
    pub path: Option<PathBuf>,
}

pub struct Locked {
    pub name: String,
    pub version: String,
    /// The folder that Bundler installs it in, from a gem home.
    pub folder: String,
}

impl Declared {
    pub fn read(root: &Path, ruby: RubyVersion, disk: &Disk) -> Self {
        let mut declared = Self { gem: Specification::find(root, ruby, disk), ..Self::default() };
        let (gemfile, lock) = match disk.has_file(&root.join("gems.rb")) {
            true => ("gems.rb", "gems.locked"),
            false => ("Gemfile", "Gemfile.lock"),
        };
        declared.add(&Sketch::read(&[root.join(gemfile)], root, ruby, disk), &["default".to_owned()], ruby);
        declared.read_lock(&String::from_utf8_lossy(&disk.read(&root.join(lock)).unwrap_or_default()));
        declared
    }

    /// The names of all that it depends on, itself apart.
    pub fn dependencies(&self) -> impl Iterator<Item = &str> {
        let all = self.bundle.iter().chain(self.gem.iter().flat_map(|gem| &gem.dependencies));
        all.map(|it| &*it.name).filter(|name| self.gem.as_ref().is_none_or(|own| own.name != *name))
    }

    pub fn locked_version(&self, name: &str) -> Option<&str> {
        Some(&self.locked.iter().find(|gem| gem.name == name)?.version)
    }

    fn add(&mut self, declarations: &[Declaration], groups: &[String], ruby: RubyVersion) {
        for declaration in declarations {
            let words = Value::list(declaration.arguments.clone()).texts(&[]);
            match &*declaration.callee {
                "ruby" if !words.is_empty() => self.ruby = Some((words, "the Gemfile")),
                "group" => self.add(&declaration.inner, &words, ruby),
                "platform" | "platforms" if !is_for(&words, ruby) => {}
                "gemspec" => self.bundle.extend(self.gem.iter().flat_map(|gem| {
                    let path = Some(paths::folder_of(&gem.file).to_owned());
                    let own = Dependency { name: gem.name.clone(), groups: groups.to_vec(), requires: None, path };
                    let tools = gem.dependencies.iter().filter(|it| it.groups == ["development"]).cloned();
                    std::iter::once(own).chain(tools)
                })),
                "gem" => self.bundle.extend(gemfile_entry(declaration, groups, ruby)),
                _ => self.add(&declaration.inner, groups, ruby),
            }
        }
    }

    fn read_lock(&mut self, text: &str) {
        let mut checkout = None;
        let mut repository = "";
        for line in text.lines() {
            let (indent, line) = (line.len() - line.trim_start().len(), line.trim());
            match (indent, line.split_once(' ')) {
                (0, _) => checkout = None,
                (2, Some(("remote:", address))) => {
                    repository = address.trim_end_matches(".git").rsplit(['/', ':']).next().unwrap_or("");
                }
                (2, Some(("revision:", commit))) => {
                    checkout = Some(format!("bundler/gems/{repository}-{}", commit.get(..12).unwrap_or(commit)));
                }
                (3, Some(("ruby", version))) => self.ruby = Some((vec![version.to_owned()], "Gemfile.lock")),
                (4, Some((name, version))) => {
                    let version = version.trim_matches(['(', ')']);
                    let folder = checkout.clone().unwrap_or_else(|| format!("gems/{name}-{version}"));
                    let version = version.split('-').next().unwrap_or(version).to_owned();
                    self.locked.push(Locked { name: name.to_owned(), version, folder });
                }
                _ => {}
            }
        }
    }
}

fn gemfile_entry(gem: &Declaration, groups: &[String], ruby: RubyVersion) -> Option<Dependency> {
    let either = |one, other| [gem.option(one).texts(&[]), gem.option(other).texts(&[])].concat();
    let (platforms, own_groups) = (either("platform", "platforms"), either("group", "groups"));
    let requires = match gem.option("require") {
        Value::Default | Value::Truth(true) => None,
        names => Some(names.texts(&[])),
    };
    (platforms.is_empty() || is_for(&platforms, ruby)).then_some(Dependency {
        name: gem.name()?.to_owned(),
        groups: if own_groups.is_empty() { groups.to_vec() } else { own_groups },
        requires,
        path: gem.option("path").text().map(|path| paths::expand(&gem.folder, path)),
    })
}

/// Whether Bundler's names of platforms, such as `mri_19`, include this Ruby.
fn is_for(platforms: &[String], ruby: RubyVersion) -> bool {
    let this = ruby.name().replace('.', "");
    let mut names = platforms.iter().map(|name| name.split_once('_').unwrap_or((name, &this)));
    names.any(|(engine, version)| matches!(engine, "ruby" | "mri") && version == this)
}

impl Specification {
    /// The gem whose source is `folder`.
    pub fn find(folder: &Path, ruby: RubyVersion, disk: &Disk) -> Option<Self> {
        let file = folder.join(glob("*.gemspec", folder, disk).into_iter().min_by_key(String::len)?);
        let declarations = Sketch::read(std::slice::from_ref(&file), folder, ruby, disk);
        let spec = flattened(&declarations).into_iter().find(|it| it.callee.ends_with("Specification.new"))?;
        let text = |name| spec.object.get(name).text().map(str::to_owned);
        let dependency = |call: &Declaration| {
            let group = match &*call.callee {
                ".add_dependency" | ".add_runtime_dependency" => "default",
                ".add_development_dependency" => "development",
                _ => return None,
            };
            Some(Dependency {
                name: call.name()?.to_owned(),
                groups: vec![group.to_owned()],
                requires: None,
                path: None,
            })
        };
        let folders =
            text("require_path").map_or_else(|| spec.object.get("require_paths").texts(&["lib"]), |it| vec![it]);
        let stem = paths::name(&file).trim_end_matches(".gemspec");
        Some(Self {
            name: text("name").or_else(|| spec.name().map(str::to_owned)).unwrap_or_else(|| stem.to_owned()),
            version: text("version").or_else(|| spec.arguments.get(1)?.text().map(str::to_owned)),
            load_path: folders.iter().map(|name| paths::expand(folder, name)).collect(),
            required_ruby: spec.object.get("required_ruby_version").texts(&[]),
            date: text("date"),
            dependencies: spec.inner.iter().filter_map(dependency).collect(),
            file,
        })
    }
}
