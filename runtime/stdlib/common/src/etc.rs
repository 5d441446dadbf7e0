//! Etc, from the account files in /etc.

use std::cell::Cell;
use tu2rs_object::*;
use tu2rs_system::argument;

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

pub fn load() -> Result<()> {
    let structure = |fields: &'static str| {
        classes::structure().value().send("new", &fields.split(' ').map(sym).collect::<Vec<_>>()[..])
    };
    classes::object()
        .define_module("Etc")
        .define_constant("Passwd", structure("name passwd uid gid gecos dir shell")?)
        .define_constant("Group", structure("name passwd gid mem")?)
        .defn("getpwuid", 0..=1, |_, args| USERS.by_id(argument(args, 0), "uid"))
        .defn("getgrgid", 0..=1, |_, args| GROUPS.by_id(argument(args, 0), "gid"))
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
        .module_function("getlogin sysconfdir systmpdir nprocessors uname");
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
    fn by_id(&self, id: Value, field: &'static str) -> Result {
        self.find(field, id.non_nil().map_or_else(|| constant_path("Process")?.send(field, ()), Value::to_integer)?)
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
        self.entries()?.into_iter().try_for_each(|entry| block.call(entry).map(drop))?;
        self.rewind()
    }
}

fn uname(_: Value) -> Result {
    let system = rustix::system::uname();
    let names = ["sysname", "nodename", "release", "version", "machine"].map(sym);
    let values = [system.sysname(), system.nodename(), system.release(), system.version(), system.machine()];
    ok(RHash::from_pairs(names.into_iter().zip(values.map(|text| RString::binary(text.to_bytes()).value())))?)
}
