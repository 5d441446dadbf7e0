//! Dir.

mod glob;
pub mod listing;
pub mod pattern;

use crate::encodings::{default_external, external_string, internalize, to_encoding};
use crate::errno::OrRaise;
use crate::file::{current_directory, home_directory, to_path, to_path_bytes};
use crate::io::{Descriptor, close_after_block};
use crate::support::{argument, ensure, enumerator, os, to_bool, with_options};
use rustix::fs::{Mode, OFlags};
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use tu2rs_object::*;

struct Directory {
    path: RString,
    /// The path made absolute, so that rewinding works after a `chdir`.
    location: Vec<u8>,
    encoding: Encoding,
    /// `None` once closed.
    names: RefCell<Option<Vec<Vec<u8>>>>,
    position: Cell<usize>,
    descriptor: RefCell<Option<Rc<Descriptor>>>,
}

static DIR: Global<Class> = Global::new(|| classes::object().define_class("Dir", classes::object()));
static CHDIR_BLOCKS: Global<Cell<u32>> = Global::new(Cell::default);

pub fn define() {
    DIR.include(classes::enumerable())
        .defn("initialize", 1..=2, initialize)
        .def0("path to_path", |this| ok(this.expect_data::<Directory>()?.path.copy()))
        .def0("inspect", |this| ok(format!("#<{}:{}>", this.class(), this.expect_data::<Directory>()?.path.text())))
        .def0("read", |this| ok(Directory::open(this)?.next()?))
        .def0("each", |this| each(this, "each", true))
        .def0("each_child", |this| each(this, "each_child", false))
        .def0("children", |this| names(this, false))
        .def0("tell pos", |this| ok(Directory::open(this)?.position.get()))
        .def1("seek", seek)
        .def1("pos=", |this, position| seek(this, position).map(|_| position))
        .def0("rewind", |this| Directory::open(this)?.rewind().map(|()| this))
        .def0("fileno", fileno)
        .def0("close", |this| {
            let directory = this.expect_data::<Directory>()?;
            directory.names.take();
            directory.descriptor.take().map(|descriptor| descriptor.close()).transpose().or_raise().map(|_| NIL)
        });
    DIR.metaclass()
        .defn("open", 1..=2, |this, args| close_after_block(initialize(this.to_class()?.allocate()?, args)?))
        .defn("entries", 1..=2, |_, args| names(open(args)?, true))
        .defn("children", 1..=2, |_, args| names(open(args)?, false))
        .defn("foreach", 1..=2, |this, args| each_in(this, args, "foreach", true))
        .defn("each_child", 1..=2, |this, args| each_in(this, args, "each_child", false))
        .defn("glob", 1..=3, glob)
        .defn("[]", .., index)
        .def0("pwd getwd", |_| ok(external_string(current_directory()?)?))
        .defn("chdir", 0..=1, chdir)
        .defn("home", 0..=1, |_, args| {
            let user = argument(args, 0).non_nil().map(Value::to_str).transpose()?;
            ok(external_string(home_directory(&user.map(RString::to_vec).unwrap_or_default())?)?)
        })
        .defn("mkdir", 1..=2, |_, args| {
            let mode = Mode::from_raw_mode(args.get(1).map_or(Ok(0o777), |mode| mode.to_i64())? as _);
            change(args[0], "dir_s_mkdir", &|path| rustix::fs::mkdir(path, mode))
        })
        .def1("rmdir delete unlink", |_, path| change(path, "dir_s_rmdir", &|path| rustix::fs::rmdir(path)))
        .def1("chroot", |_, path| change(path, "dir_s_chroot", &|path| rustix::process::chroot(path)))
        .def1("exist? exists?", |_, path| classes::file().value().send("directory?", path))
        .def1("empty?", |_, path| {
            let path = to_path_bytes(path)?;
            match listing::entries(&path) {
                Err(error) if error.kind() == std::io::ErrorKind::NotADirectory => Ok(FALSE),
                entries => ok(entries.at("rb_dir_s_empty_p", &path)?.len() <= 2),
            }
        });
}

fn change(path: Value, function: &str, call: &dyn Fn(&[u8]) -> rustix::io::Result<()>) -> Result {
    let path = to_path_bytes(path)?;
    call(&path).at(function, &path).map(|()| 0.into())
}

impl Directory {
    fn open(this: Value) -> Result<Rc<Directory>> {
        let directory = this.data::<Directory>().ok_or_else(|| io_error("uninitialized Dir"))?;
        if directory.names.borrow().is_none() { Err(io_error("closed directory")) } else { Ok(directory) }
    }

    fn rewind(&self) -> Result<()> {
        let entries = listing::entries(&self.location).at("dir_initialize", &self.path.to_vec())?;
        self.names.replace(Some(entries.into_iter().map(|entry| entry.0).collect()));
        self.position.set(0);
        Ok(())
    }

    fn next(&self) -> Result<Option<RString>> {
        let name = self.names.borrow().as_ref().and_then(|names| names.get(self.position.get()).cloned());
        self.position.update(|position| position + usize::from(name.is_some()));
        name.map(|name| internalize(RString::from_bytes(name, self.encoding))).transpose()
    }
}

fn initialize(this: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 1)?;
    let [encoding] = named_keywords(options, ["encoding"])?;
    let path = to_path(args[0])?.copy();
    let directory = Directory {
        path,
        location: std::path::absolute(os(&path.to_vec())).map(crate::support::path_bytes).unwrap_or_default(),
        encoding: encoding.and_then(Value::non_nil).map_or_else(default_external, to_encoding)?,
        names: RefCell::default(),
        position: Cell::default(),
        descriptor: RefCell::default(),
    };
    directory.rewind()?;
    this.set_data(directory);
    Ok(this)
}

fn open(args: &[Value]) -> Result {
    initialize(DIR.allocate()?, args)
}

fn seek(this: Value, position: Value) -> Result {
    Directory::open(this)?.position.set(position.to_i64()? as usize);
    Ok(this)
}

fn fileno(this: Value) -> Result {
    let directory = Directory::open(this)?;
    let mut slot = directory.descriptor.borrow_mut();
    if slot.is_none() {
        let opened = rustix::fs::open(&directory.location, OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty());
        *slot = Some(Descriptor::new(opened.or_raise()?));
    }
    ok(slot.as_ref().map(|descriptor| descriptor.number))
}

fn visit(this: Value, with_dots: bool, each: &mut dyn FnMut(RString) -> Result) -> Result {
    if Directory::open(this)?.position.get() > 0 {
        Directory::open(this)?.rewind()?;
    }
    while let Some(name) = Directory::open(this)?.next()? {
        if with_dots || !matches!(&name.to_vec()[..], b"." | b"..") {
            each(name)?;
        }
    }
    Ok(this)
}

fn names(this: Value, with_dots: bool) -> Result {
    let names = RArray::empty();
    visit(this, with_dots, &mut |name| {
        names.push(name);
        Ok(NIL)
    })?;
    ok(names)
}

fn each(this: Value, method: &'static str, with_dots: bool) -> Result {
    let Some(block) = block() else { return enumerator(this, method, &[]) };
    visit(this, with_dots, &mut |name| block.call(name))
}

fn each_in(this: Value, args: &[Value], method: &'static str, with_dots: bool) -> Result {
    let Some(block) = block() else { return enumerator(this, method, args) };
    visit(open(args)?, with_dots, &mut |name| block.call(name)).map(|_| NIL)
}

fn chdir(_: Value, args: &[Value]) -> Result {
    let enter = |path: &[u8]| rustix::process::chdir(path).at("dir_s_chdir", path).map(|()| 0.into());
    let path = match args.first() {
        Some(&path) => to_path(path)?,
        None => {
            let home = crate::env::get(b"HOME").or_else(|| crate::env::get(b"LOGDIR"));
            external_string(home.ok_or_else(|| argument_error("HOME/LOGDIR not set"))?)?
        }
    };
    let Some(block) = block() else {
        if CHDIR_BLOCKS.get() > 0 {
            warn("conflicting chdir during another chdir block")?;
        }
        return enter(&path.to_vec());
    };
    let previous = current_directory()?;
    enter(&path.to_vec())?;
    CHDIR_BLOCKS.update(|depth| depth + 1);
    let outcome = block.call(path);
    CHDIR_BLOCKS.update(|depth| depth - 1);
    ensure(outcome, || enter(&previous))
}

fn glob(_: Value, args: &[Value]) -> Result {
    let (args, options) = with_options(args, 1..=2)?;
    let [flags, base, sort] = named_keywords(options, ["flags", "base", "sort"])?;
    let found = matches(args[0], flags.or(args.get(1).copied()).map_or(Ok(0), Value::to_i64)?, base, sort)?;
    let Some(block) = block() else { return ok(found) };
    found.iter().try_for_each(|path| block.call(path).map(drop)).map(|()| NIL)
}

fn index(_: Value, args: &[Value]) -> Result {
    let (args, options) = split_keywords(args);
    let [base, sort] = named_keywords(options, ["base", "sort"])?;
    ok(matches(if let [only] = args { *only } else { args.to_vec().into() }, 0, base, sort)?)
}

fn matches(patterns: Value, flags: i64, base: Option<Value>, sort: Option<Value>) -> Result<RArray> {
    const SORTS: Era = version::since(Version::V3_0);
    let sorts = sort.map_or(Ok(dialect().has(SORTS)), |sort| to_bool(sort, "sort"))?;
    let base = base.and_then(Value::non_nil).map_or(Ok(Vec::new()), to_path_bytes)?;
    let found = RArray::empty();
    const SPLITS_AT_NUL: Era = version::before(Version::V2_7);
    let has_several =
        dialect().has(SPLITS_AT_NUL) && patterns.as_string().is_some_and(|text| text.bytes().contains(&0));
    let patterns = if has_several { patterns.send("split", "\0")? } else { patterns };
    for pattern in patterns.try_to_ary()?.map_or(vec![patterns], RArray::to_vec) {
        if pattern.as_string().is_some_and(|text| text.encoding().is_ascii_compatible() && text.bytes().contains(&0)) {
            return Err(argument_error("nul-separated glob pattern is deprecated"));
        }
        let pattern = to_path(pattern)?;
        let encoding = if pattern.encoding() == Encoding::US_ASCII { default_external()? } else { pattern.encoding() };
        for path in glob::glob(&pattern.to_vec(), &base, flags & !pattern::CASEFOLD, sorts) {
            found.push(RString::from_bytes(path, encoding));
        }
    }
    Ok(found)
}
