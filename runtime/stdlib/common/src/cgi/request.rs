//! `CGI.new`, and `CGI::QueryExtension`: the request's variables and parameters.

use super::{cgi, multipart, pattern, variable};
use tu2rs_object::*;

const NUMERIC_VARIABLES: &str = "CONTENT_LENGTH SERVER_PORT";
const VARIABLES: &str = "AUTH_TYPE CONTENT_TYPE GATEWAY_INTERFACE PATH_INFO PATH_TRANSLATED QUERY_STRING REMOTE_ADDR \
    REMOTE_HOST REMOTE_IDENT REMOTE_USER REQUEST_METHOD SCRIPT_NAME SERVER_NAME SERVER_PROTOCOL SERVER_SOFTWARE \
    HTTP_ACCEPT HTTP_ACCEPT_CHARSET HTTP_ACCEPT_ENCODING HTTP_ACCEPT_LANGUAGE HTTP_CACHE_CONTROL HTTP_FROM HTTP_HOST \
    HTTP_NEGOTIATE HTTP_PRAGMA HTTP_REFERER HTTP_USER_AGENT";

const CHARSET: &str = "@@accept_charset";
const MOST_BYTES: &str = "@@max_multipart_length";

pub(super) fn define() -> Result<()> {
    define_global("$CGI_ENV", constant_path("ENV")?);
    cgi().set_class_variable(Symbol::literal(MOST_BYTES), (128 << 20).into())?;
    cgi().define_class("InvalidEncoding", classes::exception());
    cgi()
        .define_constant("MAX_MULTIPART_COUNT", 128)
        .defn("initialize", 0..=1, initialize)
        .attr_reader("accept_charset")
        .def0("env_table", |_| constant_path("ENV"))
        .def0("stdinput", |_| global("$stdin"))
        .def0("stdoutput", |_| global("$stdout"))
        .private("env_table stdinput stdoutput")
        .metaclass()
        .def1("parse", parse_query)
        .def0("accept_charset", |_| setting(CHARSET))
        .def1("accept_charset=", |_, name| cgi().set_class_variable(Symbol::literal(CHARSET), name).map(|()| name));
    let query = cgi()
        .define_module("QueryExtension")
        .attr_accessor("cookies")
        .attr_reader("params files")
        .def1("params=", |this, new| this.ivar("@params").send("replace", new))
        .def0("multipart?", |this| Ok(this.ivar("@multipart")))
        .def0("raw_cookie", |this| variable(this, "HTTP_COOKIE"))
        .def0("raw_cookie2", |this| variable(this, "HTTP_COOKIE2"))
        .def1("[]", first_value)
        .defn("keys", .., |this, args| this.ivar("@params").send("keys", args))
        .defn("has_key? key? include?", .., |this, args| this.ivar("@params").send("has_key?", args))
        .def0("initialize_query", read_request)
        .def0("read_from_cmdline", read_offline)
        .def2("read_multipart", multipart::read)
        .private("initialize_query read_from_cmdline read_multipart");
    for name in NUMERIC_VARIABLES.split(' ').chain(VARIABLES.split(' ')) {
        let read = move |this, _: &[Value]| match variable(this, name)? {
            text if text.is_truthy() && NUMERIC_VARIABLES.contains(name) => to_integer(text),
            text => Ok(text),
        };
        query.def_closure(Symbol::new(&name.trim_start_matches("HTTP_").to_lowercase()), 0, Box::new(read));
    }
    Ok(())
}

fn setting(name: &'static str) -> Result {
    cgi().get_class_variable(Symbol::literal(name))
}

fn to_integer(text: Value) -> Result {
    classes::kernel().value().send("Integer", text)
}

fn initialize(this: Value, args: &[Value]) -> Result {
    if classes::object().own_constant(Symbol::literal("MOD_RUBY")).is_some() {
        return Err(unsupported("CGI under mod_ruby"));
    }
    let options = RHash::from_pairs([
        (sym("accept_charset"), setting(CHARSET)?),
        (sym("max_multipart_length"), setting(MOST_BYTES)?),
    ])?;
    match args.first() {
        Some(&given) if given.as_hash().is_some() => drop(options.value().send("update", given)?),
        Some(&given) if given.as_string().is_some() => options.set(sym("tag_maker"), given)?,
        _ => {}
    }
    this.put_ivar("@accept_charset_error_block", block().map(Proc::reify));
    this.put_ivar("@options", options);
    this.put_ivar("@accept_charset", options.option("accept_charset"));
    this.put_ivar("@max_multipart_length", options.option("max_multipart_length"));
    this.send("extend", cgi().get_constant("QueryExtension")?)?;
    this.put_ivar("@multipart", false);
    this.send("initialize_query", ())?;
    this.put_ivar("@output_cookies", NIL);
    this.put_ivar("@output_hidden", NIL);
    let standard = options.option("tag_maker").and_then(Value::as_string).map(RString::text).unwrap_or_default();
    for module in super::html::modules_for(&standard)? {
        this.send("extend", module)?;
    }
    Ok(this)
}

fn parse_query(this: Value, query: Value) -> Result {
    let fields = RHash::new();
    fields.value().send("default=", RArray::empty().value().freeze())?;
    let query = query.to_str()?;
    for pair in query.to_vec().split(|byte| b"&;".contains(byte)).filter(|pair| !pair.is_empty()) {
        let mut parts = (pair.splitn(2, |&byte| byte == b'='))
            .map(|part| this.send("unescape", RString::from_bytes(part, query.encoding())));
        let Some(name) = parts.next().transpose()? else { continue };
        let values = values_of(fields, name)?;
        parts.next().transpose()?.inspect(|&value| values.push(value));
    }
    ok(fields)
}

/// The list under `name`, which is added if there is none.
pub(super) fn values_of(fields: RHash, name: Value) -> Result<RArray> {
    let values = fields.get(name)?.and_then(Value::as_array).unwrap_or_else(RArray::empty);
    fields.set(name, values).map(|()| values)
}

/// A copy of `text` in the encoding that the request is meant to have.
pub(super) fn in_charset(this: Value, text: RString) -> Result {
    let text = text.copy().value();
    if dialect().has_encodings { text.send("force_encoding", this.ivar("@accept_charset")) } else { Ok(text) }
}

pub(super) fn check_encoding(this: Value, name: Value, text: Value) -> Result<()> {
    if !dialect().has_encodings || text.send("valid_encoding?", ())?.is_truthy() {
        return Ok(());
    }
    let objection = this.ivar("@accept_charset_error_block").non_nil();
    objection
        .ok_or_else(|| Error::of("CGI::InvalidEncoding", "Accept-Charset encoding error"))?
        .send("call", (name, text))
        .map(drop)
}

fn read_request(this: Value) -> Result {
    let method = variable(this, "REQUEST_METHOD")?.to_s()?.text();
    let form = pattern(r#"\Amultipart/form-data.*boundary="?([^";,]+)"?"#)?;
    let boundary =
        variable(this, "CONTENT_TYPE")?.to_s()?.value().send("[]", (form, 1))?.non_nil().filter(|_| method == "POST");
    this.put_ivar("@multipart", boundary.is_some());
    let fields = match boundary {
        Some(boundary) => read_parts(this, boundary)?,
        None => read_fields(this, &method)?,
    };
    this.put_ivar("@params", fields);
    let cookies = variable(this, "HTTP_COOKIE")?.non_nil().map_or_else(|| variable(this, "COOKIE"), Ok)?;
    this.set_ivar("@cookies", cgi().get_constant("Cookie")?.send("parse", cookies)?)
}

fn read_parts(this: Value, boundary: Value) -> Result {
    let (length, most) = (variable(this, "CONTENT_LENGTH")?, this.ivar("@max_multipart_length"));
    let most = most.try_send("call", ())?.unwrap_or(most);
    if !most.is_nil() && length.send("to_i", ())?.compare(most)?.is_gt() {
        return Err(Error::new(classes::standard_error(), "too large multipart data."));
    }
    this.send("read_multipart", (boundary, to_integer(length)?))
}

fn read_fields(this: Value, method: &str) -> Result {
    let query = match method {
        "GET" | "HEAD" => variable(this, "QUERY_STRING")?,
        "POST" => {
            let input = this.send("stdinput", ())?;
            input.try_send("binmode", ())?;
            input.send("read", to_integer(variable(this, "CONTENT_LENGTH")?)?)?
        }
        _ => this.send("read_from_cmdline", ())?,
    };
    let fields = cgi().value().send("parse", in_charset(this, query.to_s()?)?)?;
    for (name, values) in fields.to_hash()?.to_vec() {
        values.to_ary()?.iter().try_for_each(|value| check_encoding(this, name, value))?;
    }
    Ok(fields)
}

/// Without a server, the fields are the shell words of the arguments or of standard input.
fn read_offline(_: Value) -> Result {
    let mut words = constant_path("ARGV")?;
    if words.to_ary()?.is_empty() {
        if constant_path("STDIN")?.send("tty?", ())?.is_truthy() {
            constant_path("STDERR")?.send("print", "(offline mode: enter name=value pairs on standard input)\n")?;
        }
        words = match classes::kernel().value().send("readlines", ()) {
            Err(error) if error.is_a(classes::standard_error()) => RArray::empty().value(),
            lines => lines?,
        };
    }
    let line = words.send("join", " ")?.to_str()?.text().replace('\n', "").replace("\\=", "%3D").replace("\\&", "%26");
    let words = shell_words(&line).ok_or_else(|| argument_error(format!("Unmatched quote: {line:?}")))?;
    ok(words.join(if line.contains('=') { "&" } else { "+" }))
}

fn shell_words(line: &str) -> Option<Vec<String>> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut letters = line.chars().peekable();
    while let Some(letter) = letters.next() {
        match (letter, quote) {
            (_, None) if letter.is_ascii_whitespace() => words.extend(word.take()),
            ('"' | '\'', None) => (quote, word) = (Some(letter), Some(word.unwrap_or_default())),
            _ if quote == Some(letter) => quote = None,
            ('\\', None | Some('"')) => {
                let escaped = letters.next_if(|next| quote.is_none() || "$`\"\\".contains(*next));
                word.get_or_insert_default().push(escaped.unwrap_or(letter));
            }
            _ => word.get_or_insert_default().push(letter),
        }
    }
    words.extend(word);
    quote.is_none().then_some(words)
}

fn first_value(this: Value, name: Value) -> Result {
    let values = this.ivar("@params").send("[]", name)?;
    match (values.non_nil().map(|values| values.send("[]", 0)).transpose()?, this.ivar("@multipart").is_truthy()) {
        (Some(NIL), true) => crate::required("stringio", "StringIO")?.send("new", RString::binary("")),
        (None | Some(NIL), _) => ok(""),
        (Some(value), true) => Ok(value),
        (Some(value), false) => value.send("dup", ()),
    }
}
