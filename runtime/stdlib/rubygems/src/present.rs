//! The gems that were found when the suite was converted.

use crate::version::{new_requirement, new_version};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use tu2rs_object::version::{V1_9, V2_3};
use tu2rs_object::*;

#[derive(Clone)]
struct Gem {
    name: &'static str,
    /// Empty if it is not known, and then any will do.
    version: &'static str,
    folder: PathBuf,
}

static GEMS: Global<RefCell<Vec<Gem>>> = Global::new(RefCell::default);
static SPECIFICATIONS: Global<RHash> = Global::new(RHash::new);

/// Says that a gem is there. `version` is empty if it is not known.
pub fn add_gem(name: &'static str, version: &'static str, folder: &Path) {
    GEMS.borrow_mut().push(Gem { name, version, folder: program::absolute(folder) });
}

/// The specification of each gem, by its name.
pub(crate) fn specifications() -> Result<RHash> {
    let gems = GEMS.borrow().clone();
    for gem in gems {
        if !SPECIFICATIONS.contains(gem.name.into())? {
            let version = if gem.version.is_empty() { NIL } else { gem.version.into() };
            let specification = constant_path("Gem::Specification")?.send("new", (gem.name, version))?;
            specification.put_ivar("@full_gem_path", &*gem.folder.to_string_lossy());
            SPECIFICATIONS.set(gem.name, specification)?;
        }
    }
    Ok(*SPECIFICATIONS)
}

pub(crate) fn all() -> Result {
    specifications()?.value().send("values", ())
}

/// The gem that a name and its requirements, or a `Gem::Dependency`, ask for.
pub(crate) fn find(args: &[Value]) -> Result {
    program::require("rubygems")?;
    let (name, written) = match args[0].try_send("requirement", ())? {
        Some(requirement) => (args[0].send("name", ())?, vec![requirement]),
        None => (args[0], args[1..].iter().copied().filter(|it| it.as_hash().is_none()).collect()),
    };
    let (name, requirement) = (name.to_s()?.text(), new_requirement(&written)?);
    let gem = GEMS.borrow().iter().find(|gem| gem.name == name).cloned();
    let is_wanted = match &gem {
        Some(gem) if !gem.version.is_empty() => {
            requirement.send("satisfied_by?", new_version(gem.version.into())?)?.is_truthy()
        }
        other => other.is_some(),
    };
    if is_wanted {
        return ok(specifications()?.get(&*name)?);
    }
    let (wanted, count) = (requirement.to_s()?.text(), GEMS.borrow().len());
    let (class, message) = match (dialect().ruby, gem) {
        (ruby, None) if ruby < V1_9 => ("Gem::LoadError", format!("Could not find RubyGem {name} ({wanted})\n")),
        (ruby, Some(gem)) if ruby < V1_9 => {
            ("Gem::LoadError", format!("RubyGem version error: {name}({} not {wanted})\n", gem.version))
        }
        (ruby, _) if ruby < V2_3 => ("Gem::LoadError", format!("Could not find {name} ({wanted}) amongst []")),
        (_, None) => {
            ("Gem::MissingSpecError", format!("Could not find '{name}' ({wanted}) among {count} total gem(s)"))
        }
        (_, Some(gem)) => (
            "Gem::MissingSpecVersionError",
            format!("Could not find '{name}' ({wanted}) - did find: [{name}-{}]", gem.version),
        ),
    };
    Err(Error::of(class, message).with("@name", &*name).with("@requirement", requirement))
}

/// Like [`find`], with `None` in place of the error.
pub(crate) fn look_for(args: &[Value]) -> Result<Option<Value>> {
    match find(args) {
        Err(error) if error.is_a(classes::load_error()) => Ok(None),
        found => found.map(Some),
    }
}

/// `gem "name", "~> 1.0"`, which is true the first time.
pub(crate) fn activate(args: &[Value]) -> Result {
    let specification = find(args)?;
    let is_new = specification.ivar("@activated").is_falsy();
    specification.put_ivar("@activated", TRUE);
    ok(is_new)
}
