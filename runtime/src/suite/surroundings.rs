//! What the suite's Ruby had around it: how it was started, its gems, and what was not converted.

use super::Suite;
use std::path::Path;
use tu2rs_kernel::LeftOut;
use tu2rs_object::{Result, TRUE, constant_path, global, set_global};
use tu2rs_stdlib_rubygems::{add_gem, add_to_bundle};

#[derive(Default)]
pub(super) struct Surroundings {
    pub uses_loader: bool,
    pub was_searched: bool,
    pub is_verbose: bool,
    /// Where one of several processes runs, if not where the suite's paths start.
    pub inner_folder: Option<&'static str>,
    is_ruby_on_path: bool,
    left_out: Vec<(&'static str, LeftOut)>,
    companions: Vec<(&'static str, &'static str)>,
    gems: Vec<[&'static str; 3]>,
    bundle: Vec<(&'static str, &'static str)>,
}

impl Surroundings {
    pub fn define(&self) {
        self.left_out.iter().for_each(|(name, fate)| tu2rs_kernel::leave_out(name, fate.clone()));
        self.companions.iter().for_each(|(bringer, name)| tu2rs_kernel::add_companion(bringer, name));
        self.gems.iter().for_each(|[name, version, folder]| add_gem(name, version, Path::new(folder)));
        self.bundle.iter().for_each(|(group, name)| add_to_bundle(group, name));
    }

    pub fn set_options(&self) -> Result<()> {
        if self.is_verbose {
            set_global("$VERBOSE", TRUE)?;
        }
        if let Some(folder) = self.is_ruby_on_path.then(tu2rs_system::ruby_command).flatten().and_then(Path::parent) {
            let others = std::env::var("PATH").unwrap_or_default();
            constant_path("ENV")?.send("[]=", ("PATH", format!("{}:{others}", folder.display())))?;
        }
        Ok(())
    }

    pub fn enter_inner_folder(&self) -> Result<()> {
        let Some(folder) = self.inner_folder else { return Ok(()) };
        global("$:")?.send_with("map!", (), constant_path("File")?.send("method", "expand_path")?)?;
        constant_path("Dir")?.send("chdir", folder).map(drop)
    }
}

#[doc(hidden)]
impl Suite {
    /// Runs the tests in this folder of the root. All other paths start there.
    pub fn folder(mut self, folder: &str) -> Self {
        self.root = Some(self.root.join(folder)).filter(|folder| folder.is_dir()).unwrap_or(self.root);
        self
    }

    /// Loads the test files as Rake's loader does, so that even a lone one is not `$0`.
    pub fn loader(mut self) -> Self {
        self.surroundings.uses_loader = true;
        self
    }

    /// Says that the test files came from a folder, so one that raises while it loads stops no other.
    pub fn searched(mut self) -> Self {
        self.surroundings.was_searched = true;
        self
    }

    /// Makes this program the first `ruby` on `PATH`.
    pub fn ruby_on_path(mut self) -> Self {
        self.surroundings.is_ruby_on_path = true;
        self
    }

    /// `ruby -w`
    pub fn verbose(mut self) -> Self {
        self.surroundings.is_verbose = true;
        self
    }

    /// Says that loading one library also requires another, as it does in the suite's Ruby.
    pub fn brings(mut self, bringer: &'static str, name: &'static str) -> Self {
        self.surroundings.companions.push((bringer, name));
        self
    }

    /// Says that a gem is there. `version` is empty if it is not known.
    pub fn gem(mut self, name: &'static str, version: &'static str, folder: &'static str) -> Self {
        self.surroundings.gems.push([name, version, folder]);
        self
    }

    /// Says that `Bundler.require` loads `name` for this group of the Gemfile.
    pub fn bundle(mut self, group: &'static str, name: &'static str) -> Self {
        self.surroundings.bundle.push((group, name));
        self
    }

    /// Names a library that Ruby has and the conversion could not bring, so that requiring it is a
    /// gap in tu2rs and no `LoadError`.
    pub fn unavailable(self, name: &'static str, reason: &'static str) -> Self {
        self.leave_out(&[name], &LeftOut::Gap(reason.to_owned()))
    }

    /// Names libraries that raise `LoadError`, whatever this machine or the runtime has.
    pub fn missing(self, names: &[&'static str]) -> Self {
        self.leave_out(names, &LeftOut::Missing)
    }

    /// Names libraries that are interpreted if they can be, and gaps otherwise.
    pub fn deferred(self, names: &[&'static str]) -> Self {
        self.leave_out(names, &LeftOut::Deferred)
    }

    /// Names a library that loads with the classes of `outline`, and whose use is a gap.
    pub fn stand_in(self, name: &'static str, outline: &'static str) -> Self {
        self.leave_out(&[name], &LeftOut::StandIn(outline))
    }

    fn leave_out(mut self, names: &[&'static str], fate: &LeftOut) -> Self {
        self.surroundings.left_out.extend(names.iter().map(|name| (*name, fate.clone())));
        self
    }
}
