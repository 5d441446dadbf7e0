//! The methods that write HTML elements, for each version of HTML.

use super::{cgi, controls};
use tu2rs_object::*;

#[derive(Clone, Copy, PartialEq)]
enum EndTag {
    Always,
    Never,
    AfterContent,
}

struct Standard {
    module: &'static str,
    /// The class that has these methods without being a request.
    class: &'static str,
    doctype: &'static str,
    /// Lists of the elements for each [`EndTag`], in its order.
    elements: [&'static [&'static str]; 3],
}

const PAIRED: &str = "a address b blockquote caption cite code dfn div dl em form h1 h2 h3 h4 h5 h6 i kbd map ol pre samp \
    script select small strong style sub sup table textarea title ul var";
const PAIRED_SINCE_4: &str = "abbr bdo button del fieldset ins label legend noscript object q span";
const PAIRED_BEFORE_5: &str = "big tt";
const PAIRED_AND_LOOSE: &str = "applet center dir font menu strike u";
const EMPTY: &str = "area base br hr img input link meta param";
const OPEN: &str = "body dd dt head html li option p td th tr";
const OPEN_SINCE_4: &str = "colgroup tbody tfoot thead";

const STANDARDS: [Standard; 5] = [
    Standard {
        module: "Html3",
        class: "HTML3",
        doctype: r#" PUBLIC "-//W3C//DTD HTML 3.2 Final//EN""#,
        elements: [
            &[PAIRED, PAIRED_BEFORE_5, PAIRED_AND_LOOSE, "listing xmp"],
            &[EMPTY, "basefont isindex"],
            &[OPEN, "plaintext"],
        ],
    },
    Standard {
        module: "Html4",
        class: "HTML4",
        doctype: r#" PUBLIC "-//W3C//DTD HTML 4.01//EN" "http://www.w3.org/TR/html4/strict.dtd""#,
        elements: [
            &[PAIRED, PAIRED_BEFORE_5, PAIRED_SINCE_4, "acronym optgroup"],
            &[EMPTY, "col"],
            &[OPEN, OPEN_SINCE_4],
        ],
    },
    Standard {
        module: "Html4Tr",
        class: "HTML4Tr",
        doctype: r#" PUBLIC "-//W3C//DTD HTML 4.01 Transitional//EN" "http://www.w3.org/TR/html4/loose.dtd""#,
        elements: [
            &[PAIRED, PAIRED_BEFORE_5, PAIRED_SINCE_4, PAIRED_AND_LOOSE, "acronym iframe noframes optgroup s"],
            &[EMPTY, "basefont col isindex"],
            &[OPEN, OPEN_SINCE_4],
        ],
    },
    Standard {
        module: "Html4Fr",
        class: "HTML4Fr",
        doctype: r#" PUBLIC "-//W3C//DTD HTML 4.01 Frameset//EN" "http://www.w3.org/TR/html4/frameset.dtd""#,
        elements: [&["frameset"], &["frame"], &[]],
    },
    Standard {
        module: "Html5",
        class: "HTML5",
        doctype: "",
        elements: [
            &[
                PAIRED,
                PAIRED_SINCE_4,
                "article aside audio bdi canvas datalist details dialog figcaption figure footer header hgroup iframe",
                "mark menu meter nav output progress ruby s section summary time u video",
            ],
            &[EMPTY, "col command embed keygen source track wbr"],
            &[OPEN, OPEN_SINCE_4, "optgroup rp rt"],
        ],
    },
];

pub(crate) fn load() -> Result<()> {
    cgi().remove_constant(Symbol::literal("HtmlExtension"));
    controls::define(cgi().define_module("HtmlExtension"));
    let maker = cgi()
        .define_module("TagMaker")
        .defn("nn_element", 1..=2, |_, args| element(&args[0].to_s()?.text(), EndTag::Always, args.get(1)))
        .defn("nOE_element", 1..=2, |_, args| element(&args[0].to_s()?.text(), EndTag::Never, args.get(1)))
        .defn("nO_element", 1..=2, |_, args| element(&args[0].to_s()?.text(), EndTag::AfterContent, args.get(1)));
    for standard in &STANDARDS {
        let module = cgi().define_module(standard.module).include(maker);
        module.def_closure(
            Symbol::literal("doctype"),
            0,
            Box::new(|_, _| ok(format!("<!DOCTYPE HTML{}>", standard.doctype))),
        );
        for (lists, end) in standard.elements.into_iter().zip([EndTag::Always, EndTag::Never, EndTag::AfterContent]) {
            for name in lists.iter().flat_map(|list| list.split(' ')) {
                module.def_closure(
                    Symbol::literal(name),
                    0..=1,
                    Box::new(move |_, args| element(name, end, args.first())),
                );
            }
        }
        let class = cgi().define_class(standard.class, classes::object());
        modules_of(standard).into_iter().for_each(|module| _ = class.include(module));
    }
    Ok(())
}

/// In the order in which they are mixed in. A frameset document is a transitional one too.
fn modules_of(standard: &Standard) -> Vec<Class> {
    let names =
        (standard.module == "Html4Fr").then_some("Html4Tr").into_iter().chain([standard.module, "HtmlExtension"]);
    names.map(|name| cgi().define_module(name)).collect()
}

/// For a name such as `html4Tr`; none for any other.
pub(super) fn modules_for(name: &str) -> Result<Vec<Class>> {
    let is_named = |standard: &&Standard| name.strip_prefix('h') == Some(&standard.module[1..]);
    STANDARDS
        .iter()
        .find(is_named)
        .map_or(Ok(Vec::new()), |standard| program::require("cgi/html").map(|()| modules_of(standard)))
}

fn element(name: &str, end: EndTag, attributes: Option<&Value>) -> Result {
    let name = name.to_uppercase();
    let html = RString::new(format!("<{name}"));
    let escaped = |text: Value| cgi().value().send("escapeHTML", text.to_s()?)?.to_str();
    let attributes = attributes.filter(|given| given.as_string().is_none()).map(|given| given.to_hash()).transpose()?;
    for (key, value) in attributes.map(RHash::to_vec).unwrap_or_default().into_iter().filter(|pair| pair.1.is_truthy())
    {
        html.push(" ");
        html.append(escaped(key)?)?;
        if value != TRUE {
            html.push("=\"");
            html.append(escaped(value)?)?;
            html.push("\"");
        }
    }
    html.push(">");
    let content = block().filter(|_| end != EndTag::Never).map(|block| block.call(())?.to_s()).transpose()?;
    content.map(|content| html.append(content)).transpose()?;
    if end == EndTag::Always || content.is_some() {
        html.push(format!("</{name}>"));
    }
    ok(html)
}

/// `CGI.pretty`: each tag on a line of its own, and what an element encloses indented.
pub(super) fn pretty(_: Value, args: &[Value]) -> Result {
    let shift = args.get(1).map_or(Ok("  ".into()), |shift| shift.to_s().map(RString::text))?;
    let split = args[0].send("gsub", (super::pattern(r"(?m)(?!\A)<.*?>")?, "\n\\0"))?;
    let split = split.send("gsub", (super::pattern(r"(?m)<.*?>(?!\n)")?, "\\0\n"))?.to_str()?;
    let text = split.text();
    let lines: Vec<&str> = text.split_inclusive('\n').collect();
    let (mut depths, mut is_closed) = (vec![0; lines.len()], vec![false; lines.len()]);
    for (end, line) in lines.iter().enumerate() {
        let Some(tag) = line.strip_prefix("</") else { continue };
        let name: String = tag.chars().take_while(|letter| letter.is_alphanumeric() || *letter == '_').collect();
        let opening = format!("<{}", name.to_lowercase());
        let opens =
            |&start: &usize| !is_closed[start] && lines[start].trim_start().to_lowercase().starts_with(&opening);
        if let Some(start) = (0..end).rev().find(opens) {
            is_closed[start] = true;
            depths[start + 1..end].iter_mut().for_each(|depth| *depth += 1);
        }
    }
    let indented: String = lines.iter().zip(depths).map(|(line, depth)| shift.repeat(depth) + line).collect();
    ok(RString::from_bytes(indented, split.encoding()))
}
