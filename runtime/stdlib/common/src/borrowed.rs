//! What an older Ruby's suite misses in the plain-Ruby libraries that it borrows from a later Ruby.

mod csv;
mod uri;

use tu2rs_object::overlay::replace::{Replace, argument, functions};
use tu2rs_object::version::{V1_9, V2_0, V2_1, V2_2, V2_3, V2_5, V2_6, V2_7, V3_0, V3_1, before};
use tu2rs_object::*;

type Change = fn(Class) -> Result<()>;

/// A class, a method that it gets from its library's main file, and what to change once it has.
const REVISIONS: &[(&str, &str, Era, Change)] = &[
    ("IPAddr", "in6_addr", before(V2_0), raise_plain_errors),
    ("URI::Generic", "initialize", before(V3_0), uri::restore_escaping),
    ("URI::Generic", "initialize", before(V3_1), uri::keep_schemes_in_a_variable),
    ("URI::Generic", "initialize", before(V2_6), uri::name_bad_text_plainly),
    ("URI::Generic", "initialize", before(V2_5), uri::drop_spare_slashes),
    ("URI::Generic", "initialize", before(V2_2), uri::follow_the_older_standard),
    ("URI::Generic", "initialize", before(V2_1), uri::decode_forms_strictly),
    ("CSV", "shift", before(V2_6), csv::word_errors_as_before),
    ("CSV", "shift", before(V2_6), csv::take_headers_from_rows),
    ("CSV", "shift", before(V2_6), csv::hide_helpers),
    ("Shellwords", "shellescape", before(V2_7), escape_plus),
    ("Logger", "add", before(V2_3), take_any_level),
    ("Net::HTTP", "connect", before(V2_3), wait_to_open),
    ("Net::HTTP", "connect", before(V2_6), name_statuses_as_before),
    ("ERB", "def_class", before(V2_5), escape_tilde),
    ("ERB", "def_class", before(V2_6), take_options_in_order),
    ("ERB", "def_class", before(V1_9), drop_coding_line),
    ("ERB", "def_class", before(V2_0), leave_apostrophes),
    ("Net::FTP", "passive=", before(V2_3), start_in_active_mode),
    ("Net::HTTP", "connect", before(V1_9), connect_without_addrinfo),
    ("Net::HTTPGenericRequest", "exec", before(V2_0), send_fewer_headers),
    ("OpenURI::Buffer", "initialize", before(V3_0), open_uris_as_files),
    ("Logger::Formatter", "format_datetime", before(V3_1), join_time_and_pid),
    ("Net::SMTP", "start", before(V3_0), start_with_positional_arguments),
    ("Net::SMTP", "start", before(V3_0), leave_starttls_off),
];

pub fn revise_borrowed_libraries() {
    if classes::string().value().send("include?", classes::enumerable()).is_ok_and(Value::is_truthy) {
        // Later code takes an Enumerable apart until it comes to Strings.
        classes::enumerable().metaclass().def1("===", |_, value| {
            ok(value.is_a(classes::enumerable())
                && !(value.as_string().is_some() && overlay::is_called_by_later_file()))
        });
    }
    functions(classes::kernel(), |class| {
        class.wrap("require", 1, |this, args, later| {
            let is_new = later.run(this, args)?;
            if is_new.is_truthy() {
                revise()?;
            }
            Ok(is_new)
        })
    });
}

fn revise() -> Result<()> {
    let step = |scope: Class, name| scope.own_constant(Symbol::literal(name))?.loaded()?.as_class();
    for (index, (path, method, era, change)) in REVISIONS.iter().copied().enumerate() {
        let Some(class) = path.split("::").try_fold(classes::object(), step).filter(|_| dialect().has(era)) else {
            continue;
        };
        let done = Symbol::new(&format!("revised{index}")).name();
        let site = class.own_method(Symbol::literal(method)).and_then(|method| method.site);
        if site.is_some_and(|site| overlay::is_later_file(site.file)) && class.value().ivar(done).is_nil() {
            class.value().put_ivar(done, TRUE);
            change(class)?;
        }
    }
    Ok(())
}

/// Replaces a method with one that is given the method that it replaces.
fn around(class: Class, name: &'static str, body: fn(Value, &[Value], &'static Method) -> Result) {
    let Some(later) = class.own_method(Symbol::literal(name)) else { return };
    class.def_closure(later.name, .., Box::new(move |this, args| body(this, args, later)));
    if later.visibility == Visibility::Private {
        class.private(name);
    }
}

/// `ERB.new(text, safe_level, trim_mode, variable)`, which is now deprecated or gone.
fn take_options_in_order(erb: Class) -> Result<()> {
    around(erb, "initialize", |this, args, later| {
        if overlay::is_called_by_later_file() {
            return later.invoke(this, args, keywords_given(), NIL);
        }
        let options = RHash::from_pairs([(sym("trim_mode"), argument(args, 2))])?;
        args.get(3).map_or(Ok(()), |variable| options.set(sym("eoutvar"), *variable))?;
        later.invoke(this, &[argument(args, 0), options.value()], true, NIL)
    });
    Ok(())
}

/// A template's code starts on its first line, and those who evaluate it count on that.
fn drop_coding_line(erb: Class) -> Result<()> {
    around(constant_path("ERB::Compiler")?.to_class()?, "compile", |this, args, later| {
        let compiled = later.invoke(this, args, false, NIL)?;
        let code = compiled.send("first", ())?.to_str()?;
        let first_line =
            code.bytes().iter().position(|byte| *byte == b'\n').filter(|_| code.bytes().starts_with(b"#coding"));
        first_line.inspect(|end| _ = code.bytes_mut().drain(..=*end));
        Ok(if overlay::is_later_file(caller::site().file) { compiled } else { code.value() })
    });
    around(erb, "initialize", |this, args, later| {
        let result = later.invoke(this, args, keywords_given(), NIL)?;
        this.put_ivar("@lineno", 1);
        Ok(result)
    });
    erb.defn("def_method", 2..=3, |this, args| {
        let method = format!("def {}\n", args[1].to_s()?.text());
        let code = Value::from(method).send("+", this.send("src", ())?)?.send("+", "\nend\n")?;
        args[0].send("module_eval", (code, args.get(2).copied().unwrap_or("(ERB)".into()), 0))
    });
    Ok(())
}

/// The space before the process id was part of the default format of the time.
fn join_time_and_pid(formatter: Class) -> Result<()> {
    formatter.define_constant("Format", "%s, [%s#%d] %5s -- %s: %s\n");
    formatter.def1("format_datetime", |this, time| match this.ivar("@datetime_format").non_nil() {
        Some(format) => time.send("strftime", format),
        None => {
            let seconds = time.send("strftime", "%Y-%m-%dT%H:%M:%S")?.to_s()?.text();
            ok(format!("{seconds}.{:06} ", time.send("usec", ())?.to_i64()?))
        }
    });
    formatter.private("format_datetime");
    Ok(())
}

/// Its own kinds of `ArgumentError` came later.
fn raise_plain_errors(address: Class) -> Result<()> {
    for name in ["InvalidAddressError", "AddressFamilyError", "InvalidPrefixError"] {
        address.define_constant(name, constant_path("ArgumentError")?);
    }
    Ok(())
}

/// Mocks of the session see how `SMTP.start` passes its arguments on, which is now by keyword.
fn start_with_positional_arguments(smtp: Class) -> Result<()> {
    smtp.metaclass().defn("start", 1..=6, |this, args| {
        let usual = if dialect().has(before(V1_9)) { "localhost.localdomain" } else { "localhost" };
        let helo = args.get(2).copied().unwrap_or_else(|| usual.into());
        let session = this.send("new", (args[0], argument(args, 1)))?;
        session.send_with("start", (helo, argument(args, 3), argument(args, 4), argument(args, 5)), block())
    });
    Ok(())
}

fn leave_starttls_off(smtp: Class) -> Result<()> {
    around(smtp, "initialize", |this, args, later| {
        later.invoke(this, args, false, NIL).and_then(|_| this.send("disable_starttls", ()))
    });
    Ok(())
}

fn leave_apostrophes(erb: Class) -> Result<()> {
    let escape = |_, text: Value| {
        let escaped = constant_path("CGI")?.send("escapeHTML", text.to_s()?)?;
        escaped.send("gsub", ("&#39;", "'"))
    };
    erb.define_module("Util").def1("html_escape h", escape).metaclass().def1("html_escape h", escape);
    Ok(())
}

fn escape_tilde(erb: Class) -> Result<()> {
    let utilities = erb.define_module("Util");
    for (class, name) in [utilities, utilities.metaclass()].into_iter().flat_map(|it| [(it, "url_encode"), (it, "u")]) {
        around(class, name, |this, args, later| later.invoke(this, args, false, NIL)?.send("gsub", ("~", "%7E")));
    }
    Ok(())
}

fn escape_plus(words: Class) -> Result<()> {
    for (class, name) in [(words, "shellescape"), (words.metaclass(), "shellescape"), (words.metaclass(), "escape")] {
        around(class, name, |this, args, later| later.invoke(this, args, false, NIL)?.send("gsub", ("+", r"\\+")));
    }
    Ok(())
}

/// A level is kept as it is given, though only a number works.
fn take_any_level(logger: Class) -> Result<()> {
    logger.def1("level= sev_threshold=", |this, level| this.set_ivar("@level", level));
    Ok(())
}

fn wait_to_open(http: Class) -> Result<()> {
    around(http, "initialize", |this, args, later| {
        later.invoke(this, args, false, NIL).and_then(|_| this.set_ivar("@open_timeout", NIL))
    });
    Ok(())
}

/// The earlier names are now second names.
fn name_statuses_as_before(_: Class) -> Result<()> {
    let names = "Net::HTTPRequestTimeOut Net::HTTPGatewayTimeOut Net::HTTPRequestEntityTooLarge \
        Net::HTTPRequestURITooLong Net::HTTPRequestedRangeNotSatisfiable";
    for name in names.split_whitespace() {
        constant_path(name).ok().and_then(Value::as_class).map(|class| class.rename(name));
    }
    Ok(())
}

fn start_in_active_mode(ftp: Class) -> Result<()> {
    ftp.value().send("default_passive=", false).map(drop)
}

fn connect_without_addrinfo(_: Class) -> Result<()> {
    let socket = constant_path("Socket")?.to_class()?.metaclass();
    socket.defn("tcp", 2.., |_, args| constant_path("TCPSocket")?.send("open", &args[..2]));
    socket.retire_method(Symbol::literal("tcp"));
    Ok(())
}

fn open_uris_as_files(_: Class) -> Result<()> {
    functions(classes::kernel(), |class| {
        class.wrap("open", 1.., |this, args, later| {
            let uri = constant_path("URI")?;
            let target = match args[0].as_string().map(|name| name.text()) {
                Some(name) if name.contains("://") => uri.send("parse", args[0])?,
                _ => args[0],
            };
            match target.is_a(uri.constant("Generic")?.to_class()?) && target.responds_to("open")? {
                true => target.send_with("open", &args[1..], block()),
                false => later.run(this, args),
            }
        })
    });
    Ok(())
}

fn send_fewer_headers(request: Class) -> Result<()> {
    around(request, "initialize", |this, args, later| {
        let result = later.invoke(this, args, false, NIL)?;
        if this.ivar("@decode_content").is_truthy() {
            this.send("delete", "accept-encoding")?;
            this.put_ivar("@decode_content", false);
        }
        if dialect().has(before(V1_9)) && this.send("[]", "user-agent")?.is_equal("Ruby".into())? {
            this.send("delete", "user-agent")?;
        }
        Ok(result)
    });
    Ok(())
}
