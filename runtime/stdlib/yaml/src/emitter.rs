//! Events to text, laid out byte for byte as libyaml 0.2.5 does.
//!
//! The `libyaml-safer` emitter follows a later libyaml, which quotes and ends documents differently.

mod analysis;
mod scalars;

use crate::{Collection, DocumentStart, Event, Scalar, Style};
use analysis::Analysis;
pub(crate) use analysis::is_break;

/// libyaml's words for a list of events that it cannot write.
pub type Outcome<T = ()> = Result<T, &'static str>;

#[derive(Clone, Copy)]
pub struct Layout {
    pub indentation: i64,
    /// Negative for no limit, and zero for the default.
    pub line_width: i64,
    pub canonical: bool,
}

impl Default for Layout {
    fn default() -> Self {
        Self { indentation: 2, line_width: 0, canonical: false }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Root,
    Item,
    SimpleKey,
    /// A value, or a key after `?`.
    InMapping,
}

/// Whether the last document needs a `...` before what follows it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Closed,
    BeforeDirectives,
    /// It ends in kept blank lines.
    Always,
}

pub struct Emitter {
    out: String,
    step: usize,
    width: usize,
    canonical: bool,
    /// `None` outside any collection.
    indent: Option<usize>,
    column: usize,
    after_space: bool,
    /// The line holds nothing but indentation and `-`, `?` or `:`.
    in_margin: bool,
    in_flow: bool,
    is_first_document: bool,
    ending: Ending,
    tag_prefixes: Vec<(String, String)>,
}

impl Emitter {
    pub fn new(layout: Layout) -> Self {
        let step = if (2..10).contains(&layout.indentation) { layout.indentation as usize } else { 2 };
        let width = usize::try_from(layout.line_width).map_or(usize::MAX, |it| if it <= step * 2 { 80 } else { it });
        Self {
            out: String::new(),
            step,
            width,
            canonical: layout.canonical,
            indent: None,
            column: 0,
            after_space: true,
            in_margin: true,
            in_flow: false,
            is_first_document: true,
            ending: Ending::Closed,
            tag_prefixes: Vec::new(),
        }
    }

    /// The text of whole documents, and of the stream's start and end among them.
    pub fn write(&mut self, mut events: &[Event]) -> Outcome<String> {
        while let Some(event) = events.split_off_first() {
            match event {
                Event::StreamStart => {}
                Event::StreamEnd if self.ending == Ending::Always => self.close_document(),
                Event::StreamEnd => {}
                Event::DocumentStart(start) => self.document(start, &mut events)?,
                _ => return Err("expected DOCUMENT-START or STREAM-END"),
            }
        }
        Ok(std::mem::take(&mut self.out))
    }

    fn document(&mut self, start: &DocumentStart, events: &mut &[Event]) -> Outcome {
        let has_directives = start.version.is_some() || !start.tags.is_empty();
        if has_directives && self.ending == Ending::BeforeDirectives {
            self.close_document();
        }
        self.ending = Ending::Closed;
        match start.version {
            Some((1, minor @ (1 | 2))) => self.line(&format!("%YAML 1.{minor}")),
            Some(_) => return Err("incompatible %YAML directive"),
            None => {}
        }
        for (handle, prefix) in &start.tags {
            self.line(&format!("%TAG {handle} {}", percent_encoded(prefix)));
        }
        self.tag_prefixes.clone_from(&start.tags);
        self.tag_prefixes.extend([("!", "!"), ("!!", "tag:yaml.org,2002:")].map(|it| (it.0.into(), it.1.into())));
        if !start.implicit || has_directives || self.canonical || !self.is_first_document {
            self.new_line();
            self.word("---");
            if self.canonical {
                self.new_line();
            }
        }
        self.is_first_document = false;
        self.node(events, Place::Root)?;
        let Some(Event::DocumentEnd { implicit }) = events.split_off_first() else {
            return Err("expected DOCUMENT-END");
        };
        self.new_line();
        if !implicit {
            self.close_document();
        } else if self.ending == Ending::Closed {
            self.ending = Ending::BeforeDirectives;
        }
        Ok(())
    }

    fn close_document(&mut self) {
        self.line("...");
        self.ending = Ending::Closed;
    }

    fn node(&mut self, events: &mut &[Event], place: Place) -> Outcome {
        match events.split_off_first() {
            Some(Event::Alias(anchor)) => {
                self.anchor('*', anchor)?;
                if place == Place::SimpleKey {
                    self.put(' ');
                }
                Ok(())
            }
            Some(Event::Scalar(scalar)) => self.scalar(scalar, place),
            Some(Event::SequenceStart(start)) => self.collection(start, &Event::SequenceEnd, events, place),
            Some(Event::MappingStart(start)) => self.collection(start, &Event::MappingEnd, events, place),
            _ => Err("expected SCALAR, SEQUENCE-START, MAPPING-START, or ALIAS"),
        }
    }

    fn collection(&mut self, start: &Collection, end: &Event, events: &mut &[Event], place: Place) -> Outcome {
        self.properties(&start.anchor, self.collection_tag(start))?;
        let is_mapping = *end == Event::MappingEnd;
        let outer = (self.indent, self.in_flow);
        self.in_flow |= self.canonical || start.flow || events.first() == Some(end);
        if self.in_flow {
            self.word(if is_mapping { "{" } else { "[" });
            self.after_space = true;
        }
        // A block sequence under a key starts in the key's column.
        let hangs = !self.in_flow && !is_mapping && place == Place::InMapping && !self.in_margin;
        self.indent = Some(match self.indent {
            None if !self.in_flow => 0,
            indent => indent.unwrap_or(0) + if hangs { 0 } else { self.step },
        });
        let mut is_first = true;
        while events.first() != Some(end) {
            if self.in_flow && !is_first {
                self.attach(",");
            }
            is_first = false;
            self.wrap();
            if is_mapping {
                self.pair(events)?;
            } else {
                if !self.in_flow {
                    self.bullet("-");
                }
                self.node(events, Place::Item)?;
            }
        }
        events.split_off_first();
        let was_flow = self.in_flow;
        (self.indent, self.in_flow) = outer;
        if self.canonical && !is_first {
            self.attach(",");
            self.new_line();
        }
        if was_flow {
            self.attach(if is_mapping { "}" } else { "]" });
        }
        Ok(())
    }

    fn pair(&mut self, events: &mut &[Event]) -> Outcome {
        if !self.canonical && self.is_simple_key(events) {
            self.node(events, Place::SimpleKey)?;
            self.attach(":");
        } else {
            self.bullet("?");
            self.node(events, Place::InMapping)?;
            self.wrap();
            self.bullet(":");
        }
        self.node(events, Place::InMapping)
    }

    fn is_simple_key(&self, events: &[Event]) -> bool {
        let properties = |anchor: &Option<String>, tag: Option<&str>| {
            let (handle, suffix) = tag.map_or(("", ""), |tag| self.shortened(tag));
            anchor.as_ref().map_or(0, String::len) + handle.len() + suffix.len()
        };
        let length = match events {
            [Event::Alias(anchor), ..] => anchor.len(),
            [Event::Scalar(scalar), ..] if !scalar.value.contains(is_break) => {
                properties(&scalar.anchor, self.scalar_tag(scalar)) + scalar.value.len()
            }
            [Event::SequenceStart(start) | Event::MappingStart(start), next, ..] if next.ends_collection() => {
                properties(&start.anchor, self.collection_tag(start))
            }
            _ => return false,
        };
        length <= 128
    }

    fn collection_tag<'a>(&self, start: &'a Collection) -> Option<&'a str> {
        start.tag.as_deref().filter(|_| self.canonical || !start.implicit)
    }

    fn scalar_tag<'a>(&self, scalar: &'a Scalar) -> Option<&'a str> {
        scalar.tag.as_deref().filter(|_| self.canonical || !(scalar.plain || scalar.quoted))
    }

    fn scalar(&mut self, scalar: &Scalar, place: Place) -> Outcome {
        let tag = self.scalar_tag(scalar);
        if tag.is_none() && !scalar.plain && !scalar.quoted {
            return Err("neither tag nor implicit flags are specified");
        }
        let style = self.style(scalar, tag.is_some(), place == Place::SimpleKey);
        self.properties(&scalar.anchor, tag)?;
        if tag.is_none() && !scalar.quoted && style != Style::Plain {
            self.word("!");
        }
        let outer = self.indent;
        self.indent = Some(outer.unwrap_or(0) + self.step);
        self.text(&scalar.value, style, place != Place::SimpleKey);
        self.indent = outer;
        Ok(())
    }

    /// The style asked for, or the next that can hold the text here.
    fn style(&self, scalar: &Scalar, is_tagged: bool, is_key: bool) -> Style {
        let fits = Analysis::of(&scalar.value);
        let is_inline = self.in_flow || is_key;
        let may_be_plain = (if self.in_flow { fits.plain_in_flow } else { fits.plain })
            && !(scalar.value.is_empty() && is_inline)
            && (is_tagged || scalar.plain);
        match scalar.style {
            _ if self.canonical => Style::DoubleQuoted,
            Style::Any | Style::Plain if may_be_plain => Style::Plain,
            Style::Any | Style::Plain | Style::SingleQuoted if fits.single_quoted => Style::SingleQuoted,
            Style::Literal | Style::Folded if fits.block && !is_inline => scalar.style,
            _ => Style::DoubleQuoted,
        }
    }

    fn properties(&mut self, anchor: &Option<String>, tag: Option<&str>) -> Outcome {
        if let Some(anchor) = anchor {
            self.anchor('&', anchor)?;
        }
        let written = match tag.map(|tag| self.shortened(tag)) {
            None => return Ok(()),
            Some((_, "")) => return Err("tag value must not be empty"),
            Some(("", whole)) => format!("!<{}>", percent_encoded(whole)),
            Some((handle, suffix)) => format!("{handle}{}", percent_encoded(suffix)),
        };
        self.word(&written);
        Ok(())
    }

    /// The tag's handle, if a directive gives it one, and the rest.
    fn shortened<'a>(&'a self, tag: &'a str) -> (&'a str, &'a str) {
        let mut splits =
            self.tag_prefixes.iter().filter_map(|(handle, prefix)| Some((&**handle, tag.strip_prefix(prefix)?)));
        splits.find(|(_, suffix)| !suffix.is_empty()).unwrap_or(("", tag))
    }

    fn anchor(&mut self, sigil: char, name: &str) -> Outcome {
        let is_valid = name.chars().all(|it| it.is_ascii_alphanumeric() || "_-".contains(it));
        match sigil {
            '*' if name.is_empty() => return Err("alias value must not be empty"),
            '*' if !is_valid => return Err("alias value must contain alphanumerical characters only"),
            _ if name.is_empty() => return Err("anchor value must not be empty"),
            _ if !is_valid => return Err("anchor value must contain alphanumerical characters only"),
            _ => self.word(&format!("{sigil}{name}")),
        }
        Ok(())
    }

    fn put(&mut self, character: char) {
        self.out.push(character);
        self.column = if is_break(character) { 0 } else { self.column + 1 };
    }

    fn attach(&mut self, text: &str) {
        text.chars().for_each(|character| self.put(character));
        (self.after_space, self.in_margin) = (false, false);
    }

    fn word(&mut self, text: &str) {
        if !self.after_space {
            self.put(' ');
        }
        self.attach(text);
    }

    /// An indicator after which a nested block may start on the same line.
    fn bullet(&mut self, indicator: &str) {
        let stays_in_margin = self.in_margin && !self.in_flow;
        self.word(indicator);
        self.in_margin = stays_in_margin;
    }

    fn line(&mut self, text: &str) {
        self.word(text);
        self.new_line();
    }

    /// Starts an entry: on a new line, unless it is in flow style and there is room.
    fn wrap(&mut self) {
        if !self.in_flow || self.canonical || self.column > self.width {
            self.new_line();
        }
    }

    /// Moves to the current indentation, on this line if it is still in its margin.
    fn new_line(&mut self) {
        let indent = self.indent.unwrap_or(0);
        if !self.in_margin || self.column > indent || (self.column == indent && !self.after_space) {
            self.put('\n');
        }
        while self.column < indent {
            self.put(' ');
        }
        (self.after_space, self.in_margin) = (true, true);
    }
}

fn percent_encoded(tag: &str) -> String {
    let is_kept = |byte: u8| byte.is_ascii_alphanumeric() || b"-_;/?:@&=+$,.~*'()[]".contains(&byte);
    tag.bytes().map(|byte| if is_kept(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use libyaml_safer::{EventData, Parser};

    #[test]
    fn any_text_in_any_style_reads_back() {
        let pieces =
            ["word", "a longer run ", " ", "\n", "\t", "'", "\"", "\\", ": ", " #", "-", "[", "é", "😀", "\0", "---"];
        for (index, text) in crate::event::random_texts(&pieces, 9).take(3000).enumerate() {
            let scalar = Scalar { quoted: true, style: Style::numbered(index as i64 % 5), ..Scalar::plain(&text) };
            let events = [
                Event::DocumentStart(DocumentStart::default()),
                Event::MappingStart(Collection { flow: index % 7 == 0, ..Collection::block(None) }),
                Event::Scalar(scalar.clone()),
                Event::Scalar(scalar),
                Event::MappingEnd,
                Event::DocumentEnd { implicit: true },
            ];
            let yaml = Emitter::new(Layout { line_width: 20, ..Layout::default() }).write(&events).unwrap();
            let mut parser = Parser::new();
            parser.set_input(yaml.as_bytes());
            let read: Vec<_> = parser
                .filter_map(
                    |event| if let EventData::Scalar { value, .. } = event.unwrap().data { Some(value) } else { None },
                )
                .collect();
            assert_eq!(read, [&*text, &*text], "{yaml}");
        }
    }
}
