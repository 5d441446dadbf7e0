//! Pathname: the methods that work on the path alone.

mod algebra;
mod disk;

use tu2rs_object::*;
use tu2rs_system::{argument, enumerator, path};

static PATHNAME: Global<Class> = Global::new(|| classes::object().define_class("Pathname", classes::object()));

pub fn load() -> Result<()> {
    PATHNAME
        .define_constant("SEPARATOR_LIST", "/")
        .define_constant("SEPARATOR_PAT", classes::regexp().value().send("new", "/")?)
        .def1("initialize", initialize)
        .def0("to_s to_path", |this| ok(text(this)?.copy()))
        .def0("inspect", |this| ok(format!("#<Pathname:{}>", text(this)?.text())))
        .def0("freeze", |this| text(this).map(|text| text.value().freeze()).map(|_| this.freeze()))
        .def0("taint untaint", |this| {
            let name = running_method().map_or("", |method| method.original_name.name());
            warn_deprecated(&format!("Pathname#{name} is deprecated and will be removed in Ruby 3.2.")).and(Ok(this))
        })
        .def0("hash", |this| text(this)?.value().send("hash", ()))
        .def1("== === eql?", |this, other| ok(other.is_a(*PATHNAME) && text(this)?.same_text(text(other)?)))
        .def1("<=>", compare)
        .def0("absolute?", |this| ok(path::is_absolute(&bytes(this)?)))
        .def0("relative?", |this| ok(!path::is_absolute(&bytes(this)?)))
        .def0("root?", |this| bytes(this).map(|path| (!path.is_empty() && algebra::split_last(&path).is_none()).into()))
        .defn("cleanpath", 0..=1, |this, args| {
            let clean = if argument(args, 0).is_truthy() { algebra::clean_around_links } else { algebra::clean };
            derive(this, &clean(&bytes(this)?))
        })
        .def1("+ /", plus)
        .def0("parent", |this| plus(this, "..".into()))
        .defn("join", .., join)
        .defn("sub", .., |this, args| like(this, text(this)?.value().send_with("sub", args, block())?))
        .def1("sub_ext", |this, extension| {
            let path = bytes(this)?;
            let old = Some(path::extname(&path)).filter(|old| old.len() > 1).unwrap_or_default();
            let stem =
                if old.is_empty() { &path } else { &path[..path.iter().rposition(|&byte| byte == b'.').unwrap_or(0)] };
            derive(this, &[stem, &extension.to_str()?.to_vec()].concat())
        })
        .def1("has_trailing_separator?", |_, path| {
            let path = path.to_str()?.to_vec();
            ok(algebra::split_last(&path).is_some() && path.ends_with(b"/"))
        })
        .def1("del_trailing_separator", |_, path| {
            let path = path.to_str()?;
            ok(RString::from_bytes(algebra::without_trailing_slashes(&path.to_vec()), path.encoding()))
        })
        .def1("chop_basename", |_, path| {
            let path = path.to_str()?;
            let part = |bytes: &[u8]| RString::from_bytes(bytes, path.encoding()).value();
            ok(algebra::split_last(&path.to_vec()).map(|(before, name)| vec![part(before), part(name)]))
        })
        .private("has_trailing_separator? del_trailing_separator chop_basename")
        .undef("=~")
        .def0("each_filename", each_filename)
        .def0("ascend", |this| each_ancestor(this, "ascend"))
        .def0("descend", |this| each_ancestor(this, "descend"))
        .def1("relative_path_from", relative_path_from);
    disk::define(*PATHNAME);
    classes::kernel().def1("Pathname", |_, path| if path.class() == *PATHNAME { Ok(path) } else { to_pathname(path) });
    classes::kernel().module_function("Pathname");
    Ok(())
}

fn initialize(this: Value, path: Value) -> Result {
    let path =
        if path.as_string().is_some() { path } else { path.try_send("to_path", ())?.unwrap_or(path) }.to_str()?;
    if path.bytes().contains(&0) {
        return Err(argument_error("pathname contains null byte"));
    }
    this.set_ivar("@path", path.copy())
}

fn text(this: Value) -> Result<RString> {
    this.ivar("@path").as_string().ok_or_else(|| type_error("unexpected @path"))
}

fn bytes(this: Value) -> Result<Vec<u8>> {
    text(this).map(RString::to_vec)
}

fn to_pathname(path: Value) -> Result {
    if path.is_a(*PATHNAME) { Ok(path) } else { PATHNAME.value().send("new", path) }
}

/// A new instance of the receiver's class.
fn like(this: Value, path: Value) -> Result {
    this.class().value().send("new", path)
}

fn derive(this: Value, path: &[u8]) -> Result {
    like(this, RString::from_bytes(path, text(this)?.encoding()).value())
}

/// A slash sorts before every other character.
fn compare(this: Value, other: Value) -> Result {
    let key = |pathname| Ok(bytes(pathname)?.into_iter().map(|byte| if byte == b'/' { 0 } else { byte }));
    if other.is_a(*PATHNAME) { key(this).and_then(|own| ok(own.cmp(key(other)?))) } else { Ok(NIL) }
}

fn plus(this: Value, other: Value) -> Result {
    let (left, right) = (text(this)?, text(to_pathname(other)?)?);
    let sum = algebra::plus(&left.to_vec(), &right.to_vec());
    to_pathname(RString::from_bytes(sum, left.common_encoding(right)?).value())
}

fn join(this: Value, parts: &[Value]) -> Result {
    let Some((&last, earlier)) = parts.split_last() else { return Ok(this) };
    let mut result = to_pathname(last)?;
    for &part in earlier.iter().rev().chain([&this]) {
        if path::is_absolute(&bytes(result)?) {
            break;
        }
        result = plus(to_pathname(part)?, result)?;
    }
    Ok(result)
}

fn each_filename(this: Value) -> Result {
    let Some(block) = block() else { return enumerator(this, "each_filename", &[]) };
    let encoding = text(this)?.encoding();
    path::components(&bytes(this)?).try_for_each(|name| block.call(RString::from_bytes(name, encoding)).map(drop))?;
    Ok(NIL)
}

fn each_ancestor(this: Value, method: &'static str) -> Result {
    let Some(block) = block() else { return enumerator(this, method, &[]) };
    let path = bytes(this)?;
    let mut paths = algebra::ancestry(&path);
    if method == "descend" {
        paths.reverse();
    }
    paths.into_iter().try_for_each(|path| block.call(derive(this, path)?).map(drop)).map(|()| NIL)
}

fn relative_path_from(this: Value, base: Value) -> Result {
    let clean = |pathname: Value| pathname.send("cleanpath", ()).and_then(text);
    let (own, base) = (clean(this)?, clean(to_pathname(base)?)?);
    let is_absolute = path::is_absolute(&own.bytes());
    if is_absolute != path::is_absolute(&base.bytes()) {
        let prefix = if is_absolute { "/" } else { "" };
        return Err(argument_error(format!("different prefix: \"{prefix}\" and {}", base.value().inspect()?)));
    }
    match algebra::relative(&own.to_vec(), &base.to_vec()) {
        Some(way) => to_pathname(RString::from_bytes(way, own.encoding()).value()),
        None => Err(argument_error(format!("base_directory has ..: {}", base.value().inspect()?))),
    }
}
