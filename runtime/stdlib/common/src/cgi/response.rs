//! The response's header, and `CGI#out`.

use super::{cgi, pattern, server_variable, variable};
use tu2rs_object::*;

const STATUSES: [(&str, &str); 18] = [
    ("OK", "200 OK"),
    ("PARTIAL_CONTENT", "206 Partial Content"),
    ("MULTIPLE_CHOICES", "300 Multiple Choices"),
    ("MOVED", "301 Moved Permanently"),
    ("REDIRECT", "302 Found"),
    ("NOT_MODIFIED", "304 Not Modified"),
    ("BAD_REQUEST", "400 Bad Request"),
    ("AUTH_REQUIRED", "401 Authorization Required"),
    ("FORBIDDEN", "403 Forbidden"),
    ("NOT_FOUND", "404 Not Found"),
    ("METHOD_NOT_ALLOWED", "405 Method Not Allowed"),
    ("NOT_ACCEPTABLE", "406 Not Acceptable"),
    ("LENGTH_REQUIRED", "411 Length Required"),
    ("PRECONDITION_FAILED", "412 Precondition Failed"),
    ("SERVER_ERROR", "500 Internal Server Error"),
    ("NOT_IMPLEMENTED", "501 Method Not Implemented"),
    ("BAD_GATEWAY", "502 Bad Gateway"),
    ("VARIANT_ALSO_VARIES", "506 Variant Also Negotiates"),
];

/// The options that stand for a header, in the order of the lines.
const NAMED_HEADERS: [(&str, &str); 7] = [
    ("status", "Status"),
    ("server", "Server"),
    ("connection", "Connection"),
    ("type", "Content-Type"),
    ("length", "Content-Length"),
    ("language", "Content-Language"),
    ("expires", "Expires"),
];

pub(super) fn define() -> Result<()> {
    let table = |pairs: &[(&str, &str)]| RHash::from_pairs(pairs.iter().map(|&(key, text)| (key.into(), text.into())));
    cgi()
        .define_constant("CR", "\r")
        .define_constant("LF", "\n")
        .define_constant("EOL", "\r\n")
        .define_constant("REVISION", "$Id$")
        .define_constant("NEEDS_BINMODE", false)
        .define_constant("PATH_SEPARATOR", table(&[("UNIX", "/"), ("WINDOWS", "\\"), ("MACINTOSH", ":")])?)
        .define_constant("HTTP_STATUS", table(&STATUSES)?)
        .defn("http_header header", 0..=1, |this, args| header(this, to_options(args)?))
        .def0("nph?", |_| {
            let version =
                server_variable("SERVER_SOFTWARE")?.to_s()?.value().send("[]", (pattern(r"IIS/(\d+)")?, 1))?;
            version.non_nil().map_or(Ok(NIL), |version| version.send("to_i", ())?.send("<", 5))
        })
        .defn("out", 0..=1, out)
        .defn("print", .., |this, args| this.send("stdoutput", ())?.send("print", args));
    Ok(())
}

fn to_options(args: &[Value]) -> Result<RHash> {
    let given = args.first().copied().unwrap_or_else(|| "text/html".into());
    match given.as_hash() {
        Some(options) => Ok(options),
        None if given.as_string().is_some() => RHash::from_pairs([("type".into(), given)]),
        None => Err(argument_error(format!("expected String or Hash but got {}", given.class()))),
    }
}

struct Header(RString);

impl Header {
    fn add(&self, name: Value, separator: &str, value: Value) -> Result<()> {
        for (part, end) in [(name.to_s()?, separator), (value.to_s()?, "\r\n")] {
            if super::is_strict() && part.bytes().iter().any(|byte| b"\r\n".contains(byte)) {
                return Err(runtime_error("A HTTP status or header field must not include CR and LF"));
            }
            self.0.append(part)?;
            self.0.push(end);
        }
        Ok(())
    }
}

fn http_date(time: Value) -> Result {
    cgi().value().send("rfc1123_date", time)
}

fn header(this: Value, options: RHash) -> Result {
    let (options, header) = (options.copy(), Header(RString::new("")));
    let take = |name: &str| options.delete(name.into()).map(|value| value.filter(|value| value.is_truthy()));
    let or_default = |name: &str, default: Value| options.set(name, take(name)?.unwrap_or(default));
    or_default("type", "text/html".into())?;
    if let Some(charset) = take("charset")? {
        options.set(
            "type",
            format!("{}; charset={}", Value::from(take("type")?).to_s()?.text(), charset.to_s()?.text()),
        )?;
    }
    if let Some(status) = take("status")? {
        options.set("status", cgi().get_constant("HTTP_STATUS")?.send("[]", status)?.non_nil().unwrap_or(status))?;
    }
    // A script whose header the server does not parse writes the status line itself.
    if take("nph")?.is_some() || this.send("nph?", ())?.is_truthy() {
        let protocol = server_variable("SERVER_PROTOCOL")?.non_nil().unwrap_or_else(|| "HTTP/1.0".into());
        header.add(protocol, " ", take("status")?.unwrap_or_else(|| "200 OK".into()))?;
        header.add("Date".into(), ": ", http_date(classes::time().value().send("now", ())?)?)?;
        or_default("server", server_variable("SERVER_SOFTWARE")?.to_s()?.value())?;
        or_default("connection", "close".into())?;
    }
    for (option, name) in NAMED_HEADERS {
        let Some(value) = take(option)? else { continue };
        header.add(name.into(), ": ", if option == "expires" { http_date(value)? } else { value })?;
    }
    let is_one = |cookies: Value| cookies.as_string().is_some() || super::cookie::is_cookie(cookies);
    for cookies in take("cookie")?.into_iter().chain(this.ivar("@output_cookies").non_nil()) {
        let list = if is_one(cookies) {
            vec![cookies]
        } else {
            cookies.as_hash().map(RHash::values).or(cookies.as_array().map(RArray::to_vec)).unwrap_or_default()
        };
        list.into_iter().try_for_each(|cookie| header.add("Set-Cookie".into(), ": ", cookie))?;
    }
    options.to_vec().into_iter().try_for_each(|(name, value)| header.add(name, ": ", value))?;
    header.0.push("\r\n");
    ok(header.0)
}

fn out(this: Value, args: &[Value]) -> Result {
    let (options, content) = (to_options(args)?, yield_(())?);
    options.set("length", content.send("bytesize", ())?.to_s()?)?;
    let output = this.send("stdoutput", ())?;
    output.try_send("binmode", ())?;
    output.send("print", this.send(if dialect().has_encodings { "http_header" } else { "header" }, options)?)?;
    if variable(this, "REQUEST_METHOD")?.is_equal("HEAD".into())? { Ok(NIL) } else { output.send("print", content) }
}
