//! Backtraces, kept as data until someone reads them.

use crate::stack::{self, Line, Role, RustPlace};
use crate::{Class, Method, RArray, dialect};

#[derive(Clone, Copy)]
pub struct Location {
    pub file: &'static str,
    pub line: u32,
    /// The call in converted code. Where the user added that, `file` and `line` are this place too.
    pub rust: Option<RustPlace>,
    /// The method's name, or a label such as `<class:Parcel>`.
    pub base_label: &'static str,
    /// Where the method is defined, in a Ruby whose labels name that.
    owner: Option<Class>,
    block_depth: u8,
    handler_depth: u8,
    is_ensure: bool,
}

impl Location {
    fn move_to(&mut self, ruby_file: &'static str, line: Line) {
        (self.file, self.line) = line.within(ruby_file);
        self.rust = line.rust_place();
    }

    pub fn label(&self) -> String {
        if !dialect().labels_every_frame {
            return self.base_label.to_owned();
        }
        let handlers = if self.is_ensure { "ensure in " } else { "rescue in " }.repeat(self.handler_depth.into());
        let name = self.owner_prefix().unwrap_or_default() + self.base_label;
        match self.block_depth {
            0 => format!("{handlers}{name}"),
            1 => format!("{handlers}block in {name}"),
            depth => format!("{handlers}block ({depth} levels) in {name}"),
        }
    }

    /// `Array#` or `File.`, unless the class has no lasting name.
    fn owner_prefix(&self) -> Option<String> {
        let (class, mark) = match self.owner?.attached() {
            Some(object) => (object.as_class()?, '.'),
            None => (self.owner?, '#'),
        };
        class.name().filter(|name| !name.starts_with('#')).map(|name| format!("{name}{mark}"))
    }
}

impl std::fmt::Display for Location {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.file, self.line as i32)?;
        let quote = if dialect().quotes_plainly { '\'' } else { '`' };
        let is_body =
            self.base_label == "singleton class" || (self.base_label.starts_with('<') && self.base_label.len() > 3);
        if is_body && !dialect().labels_every_frame {
            Ok(())
        } else {
            write!(formatter, ":in {quote}{}'", self.label())
        }
    }
}

/// Whether the label is to name the method's class. The block of `define_method` is labelled by where it was written.
fn is_labelled(method: &Method, site: Option<&crate::Site>) -> bool {
    dialect().labels_name_classes && site.is_none_or(|site| site.label == method.original_name.name())
}

/// Innermost first.
#[derive(Clone)]
pub struct Backtrace(pub Vec<Location>);

impl Backtrace {
    /// The running stack, with the running built-in method unless that is frameless.
    pub fn here() -> Self {
        Self::innermost(usize::MAX)
    }

    /// At least the first `count` locations, if there are as many.
    pub fn innermost(count: usize) -> Self {
        let mut locations: Vec<Location> = Vec::with_capacity(count.saturating_add(2).min(stack::current().depth()));
        // Core methods are shown at the line of the Ruby code that called them, which comes later.
        let mut placed = 0;
        let mut opens_class = false;
        for frame in stack::frames().filter(|frame| frame.role != Role::Hidden) {
            // Without labels, a class body takes the place of the code that opens it.
            if std::mem::replace(&mut opens_class, !dialect().labels_every_frame && frame.is_class_body()) {
                continue;
            }
            let plain = Location {
                file: "",
                line: 0,
                rust: None,
                base_label: "",
                owner: frame
                    .enclosing_method()
                    .filter(|method| is_labelled(method, frame.site))
                    .map(|it| it.defined_in),
                block_depth: frame.block_depth,
                handler_depth: 0,
                is_ensure: false,
            };
            let Some(site) = frame.site else {
                locations.extend(frame.method.map(|method| Location {
                    base_label: if dialect().labels_every_frame { method.original_name } else { method.name }.name(),
                    ..plain
                }));
                continue;
            };
            let is_builtin = frame.role == Role::Method && frame.method.is_some_and(|method| method.is_builtin());
            let mut location = Location { base_label: site.label, ..plain };
            location.move_to(site.file, frame.line.get());
            location.line = location.line.max(is_builtin.into());
            if !dialect().labels_every_frame
                && let Some(method) = frame.enclosing_method()
            {
                location.base_label = method.name.name();
            }
            for waiting in &mut locations[placed..] {
                (waiting.file, waiting.line, waiting.rust) = (location.file, location.line, location.rust);
            }
            let handler = frame.handler.get();
            if dialect().labels_every_frame && !dialect().labels_name_classes && !is_builtin {
                for handler_depth in (1..=handler.depth).rev() {
                    locations.push(Location { handler_depth, is_ensure: handler.is_ensure, ..location });
                    location.move_to(site.file, handler.outer_line);
                }
            }
            locations.push(location);
            placed = locations.len();
            if placed >= count {
                break;
            }
        }
        locations.truncate(placed);
        Self(locations)
    }

    /// Like `here`, with the running method shown at the line that called it.
    pub(crate) fn from_the_call() -> Self {
        let mut backtrace = Self::here();
        if let [method, call, ..] = &mut backtrace.0[..] {
            (method.file, method.line, method.rust) = (call.file, call.line, call.rust);
        }
        backtrace
    }

    /// As `caller_locations` gives it.
    pub fn to_objects(&self) -> crate::Result<RArray> {
        let class = crate::constant_path("Thread::Backtrace::Location")?.to_class()?;
        Ok(self.0.iter().map(|&location| crate::Value::with_data(class, location)).collect())
    }

    pub fn to_array(&self) -> RArray {
        self.0.iter().map(Location::to_string).collect()
    }
}
