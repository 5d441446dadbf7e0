//! The order in which classes and their mixins are searched.

use super::{CONSTANT_EPOCH, Class};
use crate::{Result, argument_error};

impl Class {
    /// Prepended modules, the class itself and included modules, without those of superclasses.
    pub fn segment(self) -> Vec<Self> {
        self.0.segment.borrow().clone()
    }

    pub fn ancestors(self) -> Vec<Self> {
        self.lineage().flat_map(Self::segment).collect()
    }

    /// The first answer that `ask` gives for an ancestor. It must not run Ruby code.
    #[inline]
    pub fn search_ancestors<T>(self, mut ask: impl FnMut(Self) -> Option<T>) -> Option<T> {
        self.lineage().find_map(|class| class.0.segment.borrow().iter().find_map(|&ancestor| ask(ancestor)))
    }

    /// `self <= other`
    #[inline]
    pub fn inherits(self, other: Self) -> bool {
        if other.is_module() {
            self.search_ancestors(|ancestor| (ancestor == other).then_some(())).is_some()
        } else {
            self.lineage().any(|class| class == other)
        }
    }

    /// Mixes `module` in without calling a hook.
    pub fn include(self, module: Self) -> Self {
        self.mix_in(module, false);
        self
    }

    /// Takes a mixin out again.
    pub fn exclude(self, module: Self) -> Self {
        self.0.segment.borrow_mut().retain(|&ancestor| ancestor != module);
        self.methods_changed();
        self
    }

    /// Moves a built-in class to where another version of Ruby has it.
    pub fn set_superclass(self, superclass: Option<Self>) -> Self {
        self.0.superclass.set(superclass);
        self.metaclass().0.superclass.set(Some(superclass.map_or(crate::classes::class(), Self::metaclass)));
        self.methods_changed();
        self.metaclass().methods_changed();
        CONSTANT_EPOCH.update(|epoch| epoch + 1);
        self
    }

    /// What `append_features` and `prepend_features` do.
    pub fn try_mix_in(self, module: Self, prepend: bool) -> Result<()> {
        self.check_modifiable()?;
        if module.inherits(self) {
            return Err(argument_error(format!("cyclic {} detected", if prepend { "prepend" } else { "include" })));
        }
        self.mix_in(module, prepend);
        Ok(())
    }

    fn mix_in(self, module: Self, prepend: bool) {
        let modules = module.segment();
        self.splice(self, &modules, prepend);
        if self.0.mixed_in.get() && crate::dialect().mixins_reach_includers {
            for includer in
                Self::all().into_iter().filter(|&class| class != self && class.0.segment.borrow().contains(&self))
            {
                includer.splice(self, &modules, prepend);
            }
        }
        for module in &modules {
            module.0.mixed_in.set(true);
        }
        if modules.iter().any(|module| !module.0.constants.borrow().is_empty()) {
            CONSTANT_EPOCH.update(|epoch| epoch + 1);
        }
    }

    /// Puts `modules` beside `target`, which is in this class's segment.
    fn splice(self, target: Self, modules: &[Self], prepend: bool) {
        let mut segment = self.segment();
        let position = |segment: &[Self], wanted: Self| segment.iter().position(|&class| class == wanted);
        let mut origin = position(&segment, target).unwrap_or(0);
        let mut at = match prepend {
            true if target == self => 0,
            true => origin,
            false => origin + 1,
        };
        for &module in modules {
            let searched = if prepend { &segment[..origin] } else { &segment[..] };
            if let Some(present) = position(searched, module) {
                at = at.max(present + 1);
            } else if prepend || !self.superclass().is_some_and(|superclass| superclass.inherits(module)) {
                segment.insert(at, module);
                at += 1;
                origin += usize::from(prepend);
            }
        }
        self.0.segment.replace(segment);
        self.methods_changed();
        if prepend {
            crate::operators::note_redefinition(self);
        }
    }
}
