//! Signal, `trap`, and the exceptions that signals become.

use crate::errno::{OrRaise, errno_error};
use crate::support::{argument, to_i32};
use signal_hook::low_level::emulate_default_handler;
use std::cell::RefCell;
use tu2rs_object::*;

macro_rules! signals {
    ($($name:ident)*) => { &[$((stringify!($name), libc::$name)),*] };
}

/// A number's first name is the one that Ruby shows.
const PORTABLE: &[(&str, i32)] = signals! {
    SIGHUP SIGINT SIGQUIT SIGILL SIGTRAP SIGABRT SIGIOT SIGFPE SIGKILL SIGBUS SIGSEGV SIGSYS SIGPIPE SIGALRM SIGTERM
    SIGURG SIGSTOP SIGTSTP SIGCONT SIGCHLD SIGTTIN SIGTTOU SIGIO SIGXCPU SIGXFSZ SIGVTALRM SIGPROF SIGWINCH SIGUSR1
    SIGUSR2
};
#[cfg(target_os = "linux")]
const PLATFORM: &[(&str, i32)] = &[("SIGCLD", libc::SIGCHLD), ("SIGPWR", libc::SIGPWR), ("SIGPOLL", libc::SIGPOLL)];
#[cfg(not(target_os = "linux"))]
const PLATFORM: &[(&str, i32)] = &[];

const RESERVED: [i32; 5] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGVTALRM];
/// The signals that raise an exception unless they are trapped.
const RAISING: [i32; 7] =
    [libc::SIGINT, libc::SIGHUP, libc::SIGTERM, libc::SIGQUIT, libc::SIGALRM, libc::SIGUSR1, libc::SIGUSR2];
const IGNORING: [&str; 3] = ["", "SIG_IGN", "IGNORE"];
const COUNT: i32 = 64;
const RAISED_SIGNALS_HAVE_NUMBERS: Era = version::since(Version::V1_9);

/// By number: a callable, nil to ignore the signal, or the name of a fixed reaction.
static TRAPS: Global<RefCell<Vec<Option<Value>>>> = Global::new(|| RefCell::new(vec![None; COUNT as usize]));

pub fn define() {
    classes::kernel().defn("trap", 1..=2, trap).module_function("trap");
    classes::object()
        .define_module("Signal")
        .defn("trap", 1..=2, trap)
        .def0("list", |_| ok(RHash::from_pairs(all().map(|(name, number)| (name.into(), number.into())))?))
        .def1("signame", |_, number| ok(name_of(to_i32(number)?)))
        .module_function("trap list signame");
    classes::signal_exception()
        .defn("initialize", 1..=2, initialize_exception)
        .def0("signo", |this| Ok(this.ivar("signo")))
        .def0("signm", |this| this.send("message", ()));
    classes::interrupt().defn("initialize", 0..=1, |this, args| {
        this.put_ivar("signo", libc::SIGINT);
        this.put_ivar("message", args.first().copied().unwrap_or_else(|| "Interrupt".into()));
        Ok(this)
    });
    interrupts::add_handler(handle_pending);
    drop(interrupts::watch_signal(libc::SIGINT));
}

/// In a child, the signals that would end it raise, so that its `ensure` and `at_exit` blocks run.
pub fn raise_on_signals() {
    let is_untrapped = |number: &i32| TRAPS.borrow()[*number as usize].is_none();
    RAISING.into_iter().filter(is_untrapped).for_each(|number| drop(interrupts::watch_signal(number)));
}

pub fn die_of(number: i32) {
    drop(emulate_default_handler(number));
}

fn all() -> impl Iterator<Item = (&'static str, i32)> {
    [("SIGEXIT", 0)].iter().chain(PORTABLE).chain(PLATFORM).map(|(name, number)| (&name[3..], *number))
}

pub fn name_of(number: i32) -> Option<&'static str> {
    all().find(|signal| signal.1 == number).map(|signal| signal.0)
}

/// The number of a signal given by name, negative after a minus sign.
pub fn to_number(signal: Value) -> Result<i32> {
    if signal.is_integer() {
        return to_i32(signal);
    }
    let text = signal.as_symbol().map_or_else(|| signal.try_to_str(), |name| Ok(Some(name.to_rstring())))?;
    let text = text.ok_or_else(|| argument_error(format!("bad signal type: '{}'", signal.class())))?.text();
    let (sign, name) = text.strip_prefix('-').map_or((1, &text[..]), |name| (-1, name));
    let name = name.strip_prefix("SIG").unwrap_or(name);
    let found = all().find(|signal| signal.0 == name);
    found.map(|signal| sign * signal.1).ok_or_else(|| argument_error(format!("unsupported signal `SIG{name}'")))
}

fn checked_number(signal: Value) -> Result<i32> {
    let number = to_number(signal)?;
    if (0..COUNT).contains(&number) {
        Ok(number)
    } else {
        Err(argument_error(format!("invalid signal number ({number})")))
    }
}

fn initialize_exception(this: Value, args: &[Value]) -> Result {
    let signal = args[0].try_convert("Integer", "to_int", Value::is_integer)?.unwrap_or(args[0]);
    if !signal.is_integer() {
        Arity::from(1).check(args.len())?;
        signal.as_symbol().map_or_else(|| signal.to_str().map(drop), |_| Ok(()))?;
    }
    let number = checked_number(signal)?;
    let name = name_of(number).map_or_else(|| number.to_string(), String::from);
    this.put_ivar("message", args.get(1).copied().unwrap_or_else(|| format!("SIG{name}").into()));
    this.put_ivar("signo", number);
    Ok(this)
}

fn trap(_: Value, args: &[Value]) -> Result {
    let number = checked_number(args[0])?;
    let name = format!("SIG{}", name_of(number).unwrap_or_default());
    if RESERVED.contains(&number) {
        return Err(argument_error(format!("can't trap reserved signal: {name}")));
    }
    let command = match (args.len(), block()) {
        (1, Some(block)) => block.reify(),
        (1, None) => return Err(argument_error("tried to create Proc object without a block")),
        _ => argument(args, 1),
    };
    if number == libc::SIGKILL || number == libc::SIGSTOP {
        return Err(errno_error(libc::EINVAL, "", name.as_bytes()));
    }
    let text = command.as_symbol().map(Symbol::to_rstring).or(command.as_string()).map(RString::text);
    let reaction = match text.as_deref() {
        Some(text) if IGNORING.contains(&text) => Some("IGNORE".into()),
        Some("SIG_DFL" | "DEFAULT") => None,
        Some(text) => Some(text.into()),
        None => Some(command),
    };
    if number == 0 && TRAPS.borrow()[0].is_none() {
        program::on_exit(Box::new(run_exit_trap));
    } else if text.as_deref().is_some_and(|text| IGNORING.contains(&text)) && RAISING.contains(&number) {
        crate::sys::ignore_signal(number);
    } else if number != 0 {
        interrupts::watch_signal(number).or_raise()?;
    }
    let previous = std::mem::replace(&mut TRAPS.borrow_mut()[number as usize], reaction);
    let is_rubys = number == 0 || number == libc::SIGCHLD || RAISING.contains(&number);
    Ok(previous.unwrap_or_else(|| if is_rubys { "DEFAULT" } else { "SYSTEM_DEFAULT" }.into()))
}

fn run_exit_trap() {
    let reaction = TRAPS.borrow_mut()[0].take().filter(|reaction| reaction.as_string().is_none());
    if let Some(Err(error)) = reaction.and_then(Value::non_nil).map(|callable| callable.send("call", 0)) {
        let message = error.exception().and_then(|exception| exception.inspect().ok()).unwrap_or_default();
        drop(output::write_error(format!("{message}\n").as_bytes()));
    }
}

/// Whether Ruby handles the signal, so that one sent to this very process can be handled at once.
pub fn is_handled(number: i32) -> bool {
    RAISING.contains(&number) || number > 0 && TRAPS.borrow().get(number as usize).is_some_and(Option::is_some)
}

fn handle_pending() -> Result<()> {
    std::iter::from_fn(interrupts::take_signal).try_for_each(handle)
}

pub fn handle(number: i32) -> Result<()> {
    let reaction = TRAPS.borrow()[number as usize];
    let told = dialect().has(RAISED_SIGNALS_HAVE_NUMBERS).then_some(number);
    match (reaction, reaction.and_then(Value::as_string).map(RString::text).as_deref()) {
        (None, _) if number == libc::SIGINT => Err(Error::new(classes::interrupt(), "").with("signo", told)),
        (None, _) if RAISING.contains(&number) => {
            Err(Error::raise(classes::signal_exception().value().send("new", number)?).with("signo", told))
        }
        (None, _) if number == libc::SIGPIPE => Ok(()),
        (None, _) | (_, Some("SYSTEM_DEFAULT")) => {
            output::flush().and_then(|()| emulate_default_handler(number)).or_raise()
        }
        (Some(NIL), _) | (_, Some("IGNORE")) => Ok(()),
        (_, Some("EXIT")) => classes::kernel().value().send("exit", ()).map(drop),
        (_, Some(_)) => main_object().send("eval", (reaction, constant_path("TOPLEVEL_BINDING")?)).map(drop),
        (Some(callable), None) => callable.send("call", number).map(drop),
    }
}
