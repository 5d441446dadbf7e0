//! Etc, from the account files in /etc.

use std::cell::Cell;
use tu2rs_object::*;
use tu2rs_system::{Io, OrRaise, ensure, enumerator, file_setting, system_setting, text_setting, to_i32};

struct Database {
    path: &'static str,
    class: &'static str,
    noun: &'static str,
    /// Where `getpwent` or `getgrent` goes on.
    cursor: Global<Cell<usize>>,
}

static USERS: Database =
    Database { path: "/etc/passwd", class: "Etc::Passwd", noun: "user", cursor: Global::new(Cell::default) };
static GROUPS: Database =
    Database { path: "/etc/group", class: "Etc::Group", noun: "group", cursor: Global::new(Cell::default) };

macro_rules! settings {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name)),*] };
}

const SETTINGS: &[(&str, i32)] = settings! {
    _SC_ARG_MAX _SC_CHILD_MAX _SC_CLK_TCK _SC_HOST_NAME_MAX _SC_LINE_MAX _SC_LOGIN_NAME_MAX _SC_NGROUPS_MAX
    _SC_NPROCESSORS_CONF _SC_NPROCESSORS_ONLN _SC_OPEN_MAX _SC_PAGESIZE _SC_PAGE_SIZE _SC_PHYS_PAGES _SC_RE_DUP_MAX
    _SC_STREAM_MAX _SC_SYMLOOP_MAX _SC_TTY_NAME_MAX _SC_TZNAME_MAX _SC_VERSION _CS_PATH _PC_CHOWN_RESTRICTED _PC_LINK_MAX
    _PC_MAX_CANON _PC_MAX_INPUT _PC_NAME_MAX _PC_NO_TRUNC _PC_PATH_MAX _PC_PIPE_BUF _PC_VDISABLE
};

const RECORDS_ARE_UNDER_STRUCT: Era = version::before(Version::V3_2);
const RECORDS_ARE_NAMED_UNDER_STRUCT: Era = version::before(Version::V2_0);

pub fn load() -> Result<()> {
    let structure = |fields: &'static str| {
        classes::structure().value().send("new", &fields.split(' ').map(sym).collect::<Vec<_>>()[..])
    };
    let (user, group) = (structure("name passwd uid gid gecos dir shell")?, structure("name passwd gid mem")?);
    let name_under = |scope: Class| scope.define_constant("Passwd", user).define_constant("Group", group);
    // A class takes the first name that it is given.
    if dialect().has(RECORDS_ARE_NAMED_UNDER_STRUCT) {
        name_under(classes::structure());
    }
    let module = name_under(classes::object().define_module("Etc"));
    if dialect().has(RECORDS_ARE_UNDER_STRUCT) {
        name_under(classes::structure());
    }
    module
        .defn("getpwuid", 0..=1, |_, args| USERS.by_id(args.first(), "uid"))
        .defn("getgrgid", 0..=1, |_, args| GROUPS.by_id(args.first(), "gid"))
        .def1("getpwnam", |_, name| USERS.find("name", name.to_str()?.value()))
        .def1("getgrnam", |_, name| GROUPS.find("name", name.to_str()?.value()))
        .def0("passwd", |_| USERS.each())
        .def0("group", |_| GROUPS.each())
        .def0("getpwent", |_| USERS.next())
        .def0("getgrent", |_| GROUPS.next())
        .def0("setpwent endpwent", |_| USERS.rewind())
        .def0("setgrent endgrent", |_| GROUPS.rewind())
        .def0("getlogin", |_| constant_path("ENV")?.send("[]", "USER"))
        .def0("sysconfdir", |_| ok("/etc"))
        .def0("systmpdir", |_| ok("/tmp"))
        .def0("nprocessors", |_| ok(std::thread::available_parallelism().map_or(1, usize::from)))
        .def0("uname", uname)
        .module_function(
            "getpwuid getgrgid getpwnam getgrnam passwd group getpwent getgrent setpwent endpwent setgrent endgrent",
        )
        .def1("sysconf", |_, name| ok(system_setting(to_i32(name)?).at("", b"sysconf")?))
        .def1("confstr", |_, name| ok(text_setting(to_i32(name)?).at("", b"confstr")?.map(RString::binary)))
        .module_function("getlogin sysconfdir systmpdir nprocessors uname sysconf confstr");
    classes::io().def1("pathconf", |this, name| {
        let name = to_i32(name)?;
        ok(Io::of(this)?.descriptor()?.call(|fd| Ok(file_setting(fd, name))).or_raise()?.at("", b"fpathconf")?)
    });
    for &(name, number) in SETTINGS {
        classes::object().define_module("Etc").define_constant(&name[1..], number);
    }
    for database in [&USERS, &GROUPS] {
        let each = move |this, _: &[Value]| {
            if block().is_some() { database.each().map(|_| this) } else { enumerator(this, "each", &[]) }
        };
        let class = constant_path(database.class)?.to_class()?.metaclass();
        class.include(classes::enumerable()).def_closure(Symbol::literal("each"), 0, Box::new(each));
    }
    Ok(())
}

impl Database {
    fn entries(&self) -> Result<Vec<Value>> {
        let class = constant_path(self.class)?;
        let number = |text: &str| Value::from(text.parse::<u32>().ok());
        let mut entries = Vec::new();
        for line in String::from_utf8_lossy(&std::fs::read(self.path).unwrap_or_default()).lines() {
            entries.push(match line.split(':').collect::<Vec<_>>()[..] {
                [name, password, uid, gid, gecos, home, shell] => {
                    class.send("new", (name, password, number(uid), number(gid), gecos, home, shell))?
                }
                [name, password, gid, members] => class
                    .send("new", (name, password, number(gid), members.split_terminator(',').collect::<RArray>()))?,
                _ => continue,
            });
        }
        Ok(entries)
    }

    fn find(&self, field: &'static str, wanted: Value) -> Result {
        for entry in self.entries()? {
            if entry.send(field, ())?.is_equal(wanted)? {
                return Ok(entry);
            }
        }
        Err(argument_error(format!("can't find {} for {}", self.noun, wanted.to_s()?.text())))
    }

    /// Without an id, the process's own.
    fn by_id(&self, id: Option<&Value>, field: &'static str) -> Result {
        self.find(field, id.map_or_else(|| constant_path("Process")?.send(field, ()), |id| id.to_integer())?)
    }

    fn next(&self) -> Result {
        ok(self.entries()?.get(self.cursor.replace(self.cursor.get() + 1)).copied())
    }

    fn rewind(&self) -> Result {
        self.cursor.set(0);
        Ok(NIL)
    }

    fn each(&self) -> Result {
        let Some(block) = block() else { return self.next() };
        let class = constant_path(self.class)?;
        if class.ivar("is_walked").is_truthy() {
            return Err(runtime_error(format!("parallel {} iteration", self.path.trim_start_matches("/etc/"))));
        }
        class.put_ivar("is_walked", true);
        let walked = self.entries()?.into_iter().try_fold(NIL, |_, entry| block.call(entry).and(Ok(NIL)));
        ensure(walked, || class.set_ivar("is_walked", false).and(self.rewind()))
    }
}

fn uname(_: Value) -> Result {
    let system = rustix::system::uname();
    let names = ["sysname", "nodename", "release", "version", "machine"].map(sym);
    let values = [system.sysname(), system.nodename(), system.release(), system.version(), system.machine()];
    ok(RHash::from_pairs(names.into_iter().zip(values.map(|text| RString::binary(text.to_bytes()).value())))?)
}
