//! What a project's files and history say of the Ruby that it was tested on.

use std::path::Path;
use std::process::{Command, Stdio};

use super::RubyVersion;
use crate::disk::{Disk, Kind};
use crate::paths;
use crate::project::declared::Declared;

const VERSION_FILES: [&str; 4] = [".ruby-version", ".rbenv-version", ".rvmrc", ".tool-versions"];
const CI_FILES: [&str; 6] =
    [".travis.yml", "appveyor.yml", ".appveyor.yml", ".circleci/config.yml", "circle.yml", ".gitlab-ci.yml"];
/// The keys under which CI services list Rubies.
const CI_KEYS: [&str; 7] = ["rvm", "ruby", "ruby-version", "ruby_version", "ruby-versions", "rubies", "min_version"];

/// Some versions, and what speaks for them, worded to follow "because".
#[derive(Clone)]
pub struct Clue {
    pub versions: Vec<RubyVersion>,
    pub reason: String,
}

/// The one version that a version manager or the Gemfile is set to.
pub fn pinned(root: &Path, declared: &Declared, disk: &Disk) -> Option<Clue> {
    let from_file = VERSION_FILES.into_iter().find_map(|name| {
        let text = String::from_utf8_lossy(&disk.read(&root.join(name)).ok()?).into_owned();
        let mut lines = text.lines().filter(|line| name != ".tool-versions" || line.starts_with("ruby "));
        Some(Clue {
            versions: vec![lines.find_map(|line| versions_in(line).next())?],
            reason: format!("{name} names it"),
        })
    });
    from_file.or_else(|| {
        let (requirement, source) = declared.ruby.as_ref()?;
        let versions = satisfying(requirement);
        (versions.len() == 1).then(|| Clue { versions, reason: format!("{source} names it") })
    })
}

/// The versions that the gemspec and the Gemfile allow.
pub fn required(declared: &Declared) -> Vec<Clue> {
    let gemspec = declared.gem.iter().map(|gem| (&gem.required_ruby, paths::name(&gem.file)));
    let requirements = gemspec.chain(declared.ruby.iter().map(|(requirement, source)| (requirement, *source)));
    let clue = |(requirement, source): (&Vec<String>, &str)| Clue {
        versions: satisfying(requirement),
        reason: format!("{source} requires Ruby {}", requirement.join(", ")),
    };
    requirements.map(clue).collect()
}

/// The versions that the project's CI tests, from whichever file lists the newest.
pub fn tested(root: &Path, disk: &Disk) -> Option<Clue> {
    let workflows = disk.files_ending(&root.join(".github/workflows"), "ml");
    let files = CI_FILES.iter().map(|name| root.join(name)).chain(workflows);
    let clues = files.filter_map(|file| {
        let versions = listed_rubies(&String::from_utf8_lossy(&disk.read(&file).ok()?));
        (!versions.is_empty()).then(|| Clue { versions, reason: format!("{} tests it", paths::relative(root, &file)) })
    });
    // A workflow that only lints or publishes names one Ruby.
    clues.max_by_key(|clue| (clue.versions.len() > 1, clue.versions.last().copied(), clue.versions.len()))
}

/// The year in which the Ruby code last changed, and how that is known.
pub fn age(root: &Path, declared: &Declared, disk: &Disk) -> Option<(u32, String)> {
    let year = |date: &str| date.get(..4)?.parse::<u32>().ok();
    if let Some(repository) =
        root.ancestors().take(4).map(|folder| folder.join(".git")).find(|it| disk.kind(it) != Kind::Missing)
    {
        // These change with each commit and checkout.
        ["HEAD", "logs/HEAD"].iter().for_each(|name| _ = disk.read(&repository.join(name)));
        let mut git = Command::new("git");
        git.args(["log", "-1", "--no-show-signature", "--format=%ai", "--", "*.rb"]).current_dir(root);
        if let Some(year) = git.stdin(Stdio::null()).output().ok().and_then(|it| year(str::from_utf8(&it.stdout).ok()?))
        {
            return Some((year, format!("the last commit to its Ruby code is from {year}")));
        }
    }
    let gem = declared.gem.as_ref()?;
    let year = year(gem.date.as_ref()?)?;
    Some((year, format!("{} is dated {year}", paths::name(&gem.file))))
}

/// Reads `1.8.7-p374`, `ree` and `rvm use ruby-1.8.7@gemset`, but not `jruby-1.8.0`.
fn versions_in(line: &str) -> impl Iterator<Item = RubyVersion> {
    let code = line.split('#').next().unwrap_or("");
    let words = code.split(|c: char| !(c.is_ascii_alphanumeric() || ".-@_".contains(c)));
    words.map(|word| word.split('@').next().unwrap_or("")).filter_map(|word| {
        let version = word.strip_prefix("ruby-").unwrap_or(word);
        match version.split('-').next().unwrap_or("") {
            "ree" => Some(RubyVersion::V1_8),
            number => number.trim_end_matches(".x").parse().ok(),
        }
    })
}

/// The versions under the keys that list Rubies, oldest first. Those that may fail do not count.
fn listed_rubies(yaml: &str) -> Vec<RubyVersion> {
    let (mut listed, mut may_fail) = (Vec::new(), Vec::new());
    let mut keys: Vec<(usize, &str)> = Vec::new();
    for line in yaml.lines().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#')) {
        let content = line.trim_start_matches([' ', '-', '{']);
        let indent = line.len() - content.len();
        keys.retain(|(outer, _)| *outer < indent);
        let key = content.split_once(": ").map_or(content.trim_end().strip_suffix(':'), |(key, _)| Some(key));
        keys.extend(key.map(|key| (indent, key)));
        let is_under = |names: &[&str]| keys.iter().any(|(_, key)| names.contains(key));
        let found = match content.split_once("ruby:") {
            Some((before, tag)) if before.contains("image") => versions_in(tag).collect(),
            _ if keys.last().is_some_and(|(_, key)| CI_KEYS.contains(key)) => versions_in(content).collect(),
            _ => Vec::new(),
        };
        match keys.last() {
            _ if is_under(&["exclude"]) => {}
            _ if is_under(&["allow_failures"]) => may_fail.extend(found),
            Some((_, "min_version")) => {
                listed.extend(RubyVersion::ALL.into_iter().filter(|it| found.first().is_some_and(|least| it >= least)));
            }
            _ => listed.extend(found),
        }
    }
    RubyVersion::ALL.into_iter().filter(|it| listed.contains(it) && !may_fail.contains(it)).collect()
}

/// The series of which some release meets RubyGems' requirements, such as `>= 1.9.2`.
fn satisfying(requirements: &[String]) -> Vec<RubyVersion> {
    let meets = |version: RubyVersion, requirement: &str| {
        let number = requirement.trim_start_matches(['>', '<', '=', '~', '!', ' ']);
        let parts: Vec<u32> = number.split(['.', 'p']).map_while(|part| part.parse().ok()).collect();
        let own: Vec<u32> = version.name().split('.').map_while(|part| part.parse().ok()).collect();
        let Some(&major) = parts.first() else { return true };
        let order = own[..].cmp(&[major, parts.get(1).copied().unwrap_or(0)]);
        match requirement[..requirement.len() - number.len()].trim() {
            ">=" | ">" => order.is_ge(),
            "<=" => order.is_le(),
            "<" => order.is_lt() || (order.is_eq() && parts.get(2).is_some_and(|patch| *patch > 0)),
            "~>" if parts.len() < 3 => order.is_ge() && own[0] == major,
            "!=" => true,
            _ => order.is_eq(),
        }
    };
    RubyVersion::ALL.into_iter().filter(|it| requirements.iter().all(|requirement| meets(*it, requirement))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(versions: impl IntoIterator<Item = RubyVersion>) -> String {
        versions.into_iter().map(RubyVersion::name).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn reads_version_managers_files() {
        for text in ["1.8.7-p374", "ruby-1.8.6", "ree", "rvm use ree-1.8.7-2011.03@app --create", "\u{feff}1.8\r"] {
            assert_eq!(names(versions_in(text)), "1.8", "{text}");
        }
        for (text, expected) in [("2.1.8 # was 1.8.7", "2.1"), ("rvm 1.9.3@v1.8", "1.9"), ("jruby-1.8.0", "")] {
            assert_eq!(names(versions_in(text)), expected, "{text}");
        }
    }

    #[test]
    fn reads_the_rubies_of_ci_files() {
        let travis = "rvm:\n- 1.8.7\n- 1.9.3\n- jruby-1.7\n- 2.0.0\nenv:\n  - RAILS=3.2\nmatrix:\n  allow_failures:\n    - rvm: 2.0.0\n";
        assert_eq!(names(listed_rubies(travis)), "1.8 1.9");
        let workflow = "jobs:\n  test:\n    matrix:\n      ruby: [ '3.0', 3.1, head ]\n      rails:\n        - 4.0\n";
        assert_eq!(names(listed_rubies(workflow)), "3.0 3.1");
        assert_eq!(names(listed_rubies("test:\n  image: cimg/ruby:2.6-node\n")), "2.6");
        assert_eq!(names(listed_rubies("with:\n  min_version: 3.3\n")), "3.3 3.4 4.0");
    }

    #[test]
    fn reads_requirements() {
        let allowed = |texts: &[&str]| names(satisfying(&texts.iter().map(|it| (*it).to_owned()).collect::<Vec<_>>()));
        assert_eq!(allowed(&[">= 1.9.2", "< 2.1"]), "1.9 2.0");
        assert_eq!(allowed(&["~> 3.2"]), "3.2 3.3 3.4");
        assert_eq!(allowed(&["~> 2.7.1"]), "2.7");
        assert_eq!(allowed(&["2.3.1p112"]), "2.3");
    }
}
