//! Reads the bindings' source, to call from a plain test what each of them calls.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::{Expr, FnArg, Item, Pat, UseTree};
use tu2rs_emit::Renamer;

use super::recording::{Binding, Kind, Role};
use super::spelling;

/// The runtime's types that are only data, as a test file defines them for itself.
const STAND_INS: [(&str, &str); 3] = [
    ("Bytes", "#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]\nstruct Bytes(Vec<u8>);"),
    ("Pairs", "#[derive(Clone, Debug, PartialEq)]\nstruct Pairs<K, V>(Vec<(K, V)>);"),
    (
        "Symbol",
        "#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]\nstruct Symbol(String);\n\n\
         #[allow(dead_code)]\nimpl Symbol {\nfn new(name: impl Into<String>) -> Self { Self(name.into()) }\n\n\
         fn as_str(&self) -> &str { &self.0 }\n}",
    ),
];
const RUBYS_OWN: [&str; 8] = ["Object", "This", "Block", "Error", "Keyword", "constant", "rescue", "tu2rs_runtime"];

/// How a test calls one binding's function. Its `This` parameters are gone.
pub struct Glue {
    /// A path, or the name of `helper`.
    pub function: String,
    /// Whether the path is probably that of a method with a `self`.
    pub is_method: Cell<bool>,
    /// A closure's body, with `$0` and so on for its parameters, if it can stand in place of the call.
    pub inline: Option<String>,
    pub helper: Option<String>,
    /// The other items that it needs.
    pub items: BTreeSet<String>,
}

impl Glue {
    /// Stops calling it as a method if that is what the compiler complains of, and says whether it is.
    pub fn heed(&self, complaint: &str) -> bool {
        let name = self.function.rsplit("::").next().unwrap_or_default();
        let is_it = self.helper.is_none() && complaint.starts_with(&format!("no method named `{name}`"));
        is_it && self.is_method.replace(false)
    }

    /// The lower-case names that it calls, which a test or variable must not take.
    pub fn free_functions(&self) -> Vec<String> {
        let texts = [&self.function].into_iter().chain(&self.inline).chain(&self.helper).chain(&self.items);
        let called = |text: &String| {
            Vec::from_iter(
                names_in(text).into_iter().filter(|(_, at)| text[at.end..].chars().next().is_none_or(|it| it == '(')),
            )
        };
        texts.flat_map(called).map(|(name, _)| name).filter(|name| name.starts_with(char::is_lowercase)).collect()
    }
}

#[derive(Default)]
pub struct Sources {
    files: BTreeMap<String, Source>,
    /// The path of each `use`, by the name that it brings in.
    pub imports: BTreeMap<String, String>,
    helpers: Renamer,
}

struct Source {
    text: String,
    tokens: TokenStream,
    /// The functions, constants and aliases.
    items: BTreeMap<String, Item>,
    imported: BTreeMap<String, String>,
}

/// A closure or a function of the suite's own.
struct Definition {
    /// The name, if it is a plain one, and the text of each.
    parameters: Vec<(Option<String>, String)>,
    generics: String,
    result: Option<String>,
    body: Expr,
}

fn flatten(tree: &UseTree, prefix: &str, imports: &mut BTreeMap<String, String>) {
    let (name, path) = match tree {
        UseTree::Path(path) => return flatten(&path.tree, &format!("{prefix}{}::", path.ident), imports),
        UseTree::Group(group) => return group.items.iter().for_each(|tree| flatten(tree, prefix, imports)),
        UseTree::Name(it) if it.ident == "self" => {
            let path = prefix.trim_end_matches("::");
            (path.rsplit("::").next().unwrap_or(path).to_owned(), path.to_owned())
        }
        UseTree::Name(it) => (it.ident.to_string(), format!("{prefix}{}", it.ident)),
        UseTree::Rename(it) if it.rename == "_" => (format!("{} as _", it.ident), format!("{prefix}{} as _", it.ident)),
        UseTree::Rename(it) => (it.rename.to_string(), format!("{prefix}{} as {}", it.ident, it.rename)),
        UseTree::Glob(_) => (format!("{prefix}*"), format!("{prefix}*")),
    };
    if !["tu2rs_runtime::", "crate::", "super::", "self::"].iter().any(|root| path.starts_with(root)) {
        imports.insert(name, path);
    }
}

/// Each identifier that is not a field, a method or the tail of a path.
fn free_names(tokens: TokenStream, found: &mut Vec<(String, Range<usize>)>) {
    let (mut last, mut before_last) = (' ', ' ');
    for token in tokens {
        match &token {
            TokenTree::Group(group) => free_names(group.stream(), found),
            TokenTree::Ident(_) if (last == '.' && before_last != '.') || (last, before_last) == (':', ':') => {}
            TokenTree::Ident(name) => found.push((name.to_string(), name.span().byte_range())),
            _ => {}
        }
        before_last = std::mem::replace(&mut last, if let TokenTree::Punct(it) = &token { it.as_char() } else { ' ' });
    }
}

fn names_in(text: &str) -> Vec<(String, Range<usize>)> {
    let mut names = Vec::new();
    free_names(text.parse().unwrap_or_default(), &mut names);
    names
}

/// The arguments of the call whose method's name starts at this line and column.
fn arguments_at(tokens: TokenStream, place: (usize, usize)) -> Option<TokenStream> {
    let mut is_next = false;
    for token in tokens {
        match token {
            TokenTree::Group(group) if is_next && group.delimiter() == Delimiter::Parenthesis => {
                return Some(group.stream());
            }
            TokenTree::Group(group) => match arguments_at(group.stream(), place) {
                None => {}
                found => return found,
            },
            other => is_next |= (other.span().start().line, other.span().start().column + 1) == place,
        }
    }
    None
}

fn makes_bindings(function: &syn::Signature) -> bool {
    let syn::ReturnType::Type(_, result) = &function.output else { return false };
    let syn::Type::Path(result) = &**result else { return false };
    result.path.segments.last().is_some_and(|last| ["Port", "Suite", "Tests"].iter().any(|name| last.ident == name))
}

impl Source {
    fn read(path: &Path) -> Option<Self> {
        let text = std::fs::read_to_string(path).ok()?;
        let tokens: TokenStream = text.parse().ok()?;
        let (mut items, mut imported) = (BTreeMap::new(), BTreeMap::new());
        for item in syn::parse2::<syn::File>(tokens.clone()).ok()?.items {
            let name = match &item {
                // Such a function is never a helper, and is often named like a parameter.
                Item::Fn(it) if makes_bindings(&it.sig) => continue,
                Item::Fn(it) => &it.sig.ident,
                Item::Const(it) => &it.ident,
                Item::Static(it) => &it.ident,
                Item::Type(it) => &it.ident,
                Item::Use(it) => {
                    flatten(&it.tree, "", &mut imported);
                    continue;
                }
                _ => continue,
            };
            items.insert(name.to_string(), item);
        }
        Some(Self { text, tokens, items, imported })
    }

    fn text_of(&self, node: &impl Spanned) -> String {
        self.text.get(node.span().byte_range()).unwrap_or_default().to_owned()
    }

    fn bound_expression(&self, binding: &Binding) -> Option<Expr> {
        use syn::parse::Parser;
        let arguments = arguments_at(self.tokens.clone(), (binding.line, binding.column))?;
        syn::punctuated::Punctuated::<Expr, syn::Token![,]>::parse_terminated
            .parse2(arguments)
            .ok()?
            .into_iter()
            .next_back()
    }

    fn definition(&self, bound: &Expr) -> Option<Definition> {
        let name = |pattern: &Pat| if let Pat::Ident(it) = pattern { Some(it.ident.to_string()) } else { None };
        let result = |output: &syn::ReturnType| {
            if let syn::ReturnType::Type(_, it) = output { Some(self.text_of(it)) } else { None }
        };
        if let Expr::Closure(closure) = bound {
            let parameter =
                |it: &Pat| (if let Pat::Type(typed) = it { name(&typed.pat) } else { None }, self.text_of(it));
            let (parameters, body) = (closure.inputs.iter().map(parameter).collect(), (*closure.body).clone());
            return Some(Definition { parameters, generics: String::new(), result: result(&closure.output), body });
        }
        let Item::Fn(function) = self.items.get(&self.text_of(bound))? else { return None };
        let parameter =
            |it: &FnArg| (if let FnArg::Typed(typed) = it { name(&typed.pat) } else { None }, self.text_of(it));
        let signature = &function.sig;
        Some(Definition {
            parameters: signature.inputs.iter().map(parameter).collect(),
            generics: if signature.generics.params.is_empty() {
                String::new()
            } else {
                self.text_of(&signature.generics)
            },
            result: result(&signature.output),
            body: Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block: (*function.block).clone() }),
        })
    }

    /// A chain of calls and fields, in which each parameter is a receiver or a whole argument.
    fn inline(&self, expression: &Expr, names: &[Option<String>]) -> Option<String> {
        let all = |arguments: &mut dyn Iterator<Item = &Expr>| {
            Some(arguments.map(|it| self.inline(it, names)).collect::<Option<Vec<_>>>()?.join(", "))
        };
        Some(match expression {
            Expr::Path(_) | Expr::Lit(_) => {
                let text = Some(self.text_of(expression)).filter(|text| !text.contains('$'))?;
                names.iter().position(|name| name.as_ref() == Some(&text)).map_or(text, |place| format!("${place:x}"))
            }
            Expr::Field(it) => format!("{}.{}", self.inline(&it.base, names)?, self.text_of(&it.member)),
            Expr::Call(it) => format!("{}({})", self.inline(&it.func, &[])?, all(&mut it.args.iter())?),
            Expr::MethodCall(it) if it.turbofish.is_none() => {
                format!("{}.{}({})", self.inline(&it.receiver, names)?, it.method, all(&mut it.args.iter())?)
            }
            _ => return None,
        })
    }
}

impl Sources {
    /// `root` is that of the cargo workspace.
    pub fn read(root: &Path, bindings: &[Binding]) -> Self {
        let mut sources = Self::default();
        for file in BTreeSet::from_iter(bindings.iter().map(|binding| &binding.file)) {
            let Some(source) = Source::read(&root.join(file)) else { continue };
            sources.imports.extend(source.imported.clone());
            source.items.keys().chain(source.imported.keys()).for_each(|name| sources.helpers.reserve(name));
            sources.files.insert(file.clone(), source);
        }
        for path in spelling::STANDARD_IMPORTS {
            sources.imports.entry(path.rsplit("::").next().unwrap_or(path).to_owned()).or_insert(path.to_owned());
        }
        sources
    }

    /// The error follows "the binding". `crates` are the suite's dependencies.
    pub fn glue(&mut self, binding: &Binding, crates: &[String]) -> Result<Glue, String> {
        let kinds = || binding.parameters.iter().chain([&binding.result]);
        let find = |is_wanted: &dyn Fn(&Kind) -> bool| kinds().find_map(|kind| kind.find(is_wanted));
        if let Some(kind) = find(&|kind| kind.path.starts_with("suite::")) {
            return Err(format!("uses `{}`, which is in the suite and not in a crate of your own", kind.spelling));
        }
        if let Some(kind) = find(&|kind| kind.name != "This" && RUBYS_OWN.contains(&&*kind.name)) {
            return Err(format!("uses the runtime's `{}`", kind.name));
        }
        let unreadable = || format!("cannot be read at {}:{}", binding.file, binding.line);
        let source = self.files.get(&binding.file).ok_or_else(unreadable)?;
        let bound = source.bound_expression(binding).ok_or_else(unreadable)?;
        let mut glue = Glue {
            function: source.text_of(&bound),
            is_method: Cell::new(false),
            inline: None,
            helper: None,
            items: BTreeSet::new(),
        };
        if let Some(definition) = source.definition(&bound) {
            let class =
                binding.title.strip_suffix(&binding.name).unwrap_or_default().rsplit("::").next().unwrap_or_default();
            let method = Renamer::default().function(&binding.name);
            glue.function = self.helpers.local(&format!("{}_{method}", class.trim_end_matches(['#', '.'])), true);
            glue.helper = Some(helper(source, &definition, binding, &glue.function));
            glue.inline = inline(source, &definition, binding);
        } else if let Expr::Path(path) = &bound {
            let receiver = binding.parameters.first().and_then(|kind| kind.find(&|kind| kind.name == "object"));
            let owner = path.path.segments.iter().nth_back(1).map(|segment| segment.ident.to_string());
            let is_owner = |kind: &Kind| kind.spelling.rsplit("::").next().map(str::trim) == owner.as_deref();
            glue.is_method.set(binding.role == Role::Method && receiver.is_some_and(is_owner));
        } else {
            return Err("is neither the path of a function nor a closure".to_owned());
        }

        let mut is_outside = find(&|kind| kind.name == "object").is_some();
        let mut pending = vec![glue.helper.clone().unwrap_or_else(|| glue.function.clone())];
        pending.extend(kinds().map(spelling::of_type));
        while let Some(text) = pending.pop() {
            let names = names_in(&text);
            let is_declared = |(_, at): &&(String, Range<usize>)| text[at.end..].starts_with(": ");
            let is_local = |name: &String| {
                name.starts_with(char::is_lowercase) && names.iter().filter(is_declared).any(|it| it.0 == *name)
            };
            // A call is of a function, whatever a parameter or a field is named.
            let is_free = |(name, at): &&(String, Range<usize>)| !is_local(name) || text[at.end..].starts_with('(');
            for name in names.iter().filter(is_free).map(|it| it.0.clone()) {
                let import = source.imported.get(&name);
                if let Some(item) = source.items.get(&name).map(|item| source.text_of(item)) {
                    pending.extend(glue.items.insert(item.clone()).then_some(item));
                } else if import.is_none() && RUBYS_OWN.contains(&&*name) {
                    return Err(format!("uses the runtime's `{name}`"));
                } else if let Some((_, item)) = STAND_INS.iter().find(|it| import.is_none() && it.0 == name) {
                    glue.items.insert((*item).to_owned());
                }
                is_outside |= crates
                    .iter()
                    .any(|it| *it == name || import.is_some_and(|path| path.split("::").next() == Some(it)));
            }
        }
        let has_glob = source.imported.keys().any(|path| path.ends_with('*') && !path.starts_with("std::"));
        if is_outside || has_glob {
            Ok(glue)
        } else {
            Err("has its code in the suite, and not in a crate of your own".to_owned())
        }
    }
}

/// A `This` that is only handed back, so that Ruby can chain calls, becomes `()`.
fn helper(source: &Source, definition: &Definition, binding: &Binding, name: &str) -> String {
    let (mut body, mut parameters) = (source.text_of(&definition.body), Vec::new());
    if !matches!(definition.body, Expr::Block(_)) {
        body = format!("{{ {body} }}");
    }
    for ((name, text), kind) in definition.parameters.iter().zip(&binding.parameters) {
        let uses = Vec::from_iter(names_in(&body).into_iter().filter(|it| Some(&it.0) == name.as_ref()).map(|it| it.1));
        let is_handed_back = |at: &Range<usize>| {
            binding.result.success().name == "This" && !body[at.end..].trim_start().starts_with('.')
        };
        if kind.name != "This" || !uses.iter().all(is_handed_back) {
            parameters.push(text.clone());
            continue;
        }
        for at in uses.into_iter().rev() {
            let is_last = body[at.end..].trim() == "}";
            body.replace_range(at, if is_last { "" } else { "()" });
        }
    }
    let written = definition.result.clone().filter(|_| binding.result.success().name != "This");
    let result = written.unwrap_or_else(|| spelling::of_type(&binding.result).replace('&', "&'static "));
    let arrow = if result == "()" { String::new() } else { format!(" -> {result}") };
    format!("fn {name}{}({}){arrow} {body}", definition.generics, parameters.join(", "))
}

fn inline(source: &Source, definition: &Definition, binding: &Binding) -> Option<String> {
    let kept = || definition.parameters.iter().zip(&binding.parameters).filter(|it| it.1.name != "This");
    let names: Vec<_> = kept().map(|it| it.0.0.clone()).collect();
    let body = match &definition.body {
        Expr::Block(it) => match &it.block.stmts[..] {
            [syn::Stmt::Expr(only, None)] => only,
            [syn::Stmt::Expr(only, Some(_)), syn::Stmt::Expr(Expr::Path(_), None)] if binding.result.name == "This" => {
                only
            }
            _ => return None,
        },
        body => body,
    };
    let text = source.inline(body, &names).filter(|_| definition.generics.is_empty())?;
    // A literal has no type of its own, so only an object may be a receiver.
    let stands_well = |(place, (_, kind)): (usize, (_, &Kind))| match text
        .split(&format!("${place:x}"))
        .collect::<Vec<_>>()[..]
    {
        [_, after] => {
            let is_object = kind.name == "object" || (kind.name.starts_with('&') && kind.of[0].name == "object");
            after.starts_with([',', ')']) || (after.starts_with('.') && is_object) || after.starts_with(".unwrap_or(")
        }
        _ => false,
    };
    kept().enumerate().all(stands_well).then_some(text)
}
