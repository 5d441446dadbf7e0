//! A YAML stream as a flat list.

#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    StreamStart,
    StreamEnd,
    DocumentStart(DocumentStart),
    DocumentEnd { implicit: bool },
    Alias(String),
    Scalar(Scalar),
    SequenceStart(Collection),
    SequenceEnd,
    MappingStart(Collection),
    MappingEnd,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DocumentStart {
    pub version: Option<(i64, i64)>,
    /// The handle and prefix of each `%TAG`.
    pub tags: Vec<(String, String)>,
    pub implicit: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scalar {
    pub value: String,
    pub anchor: Option<String>,
    pub tag: Option<String>,
    /// The tag may be left out when the scalar is written plain.
    pub plain: bool,
    /// The tag may be left out when it is written any other way.
    pub quoted: bool,
    pub style: Style,
}

/// Numbered as in `Psych::Nodes::Scalar`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    #[default]
    Any,
    Plain,
    SingleQuoted,
    DoubleQuoted,
    Literal,
    Folded,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Collection {
    pub anchor: Option<String>,
    pub tag: Option<String>,
    /// The tag may be left out.
    pub implicit: bool,
    pub flow: bool,
}

impl Style {
    pub(crate) fn numbered(number: i64) -> Self {
        match number {
            1 => Self::Plain,
            2 => Self::SingleQuoted,
            3 => Self::DoubleQuoted,
            4 => Self::Literal,
            5 => Self::Folded,
            _ => Self::Any,
        }
    }
}

impl Scalar {
    pub fn plain(value: impl Into<String>) -> Self {
        Self { value: value.into(), plain: true, ..Self::default() }
    }

    pub fn tagged(tag: impl Into<String>, value: impl Into<String>) -> Self {
        Self { value: value.into(), tag: Some(tag.into()), ..Self::default() }
    }
}

impl Collection {
    pub fn block(tag: Option<String>) -> Self {
        Self { implicit: tag.is_none(), tag, ..Self::default() }
    }
}

impl Event {
    pub fn tag(&self) -> Option<&str> {
        match self {
            Self::Scalar(scalar) => scalar.tag.as_deref(),
            Self::SequenceStart(start) | Self::MappingStart(start) => start.tag.as_deref(),
            _ => None,
        }
    }

    pub fn ends_collection(&self) -> bool {
        matches!(self, Self::SequenceEnd | Self::MappingEnd)
    }
}

/// Endless seeded texts of fewer than `most` pieces.
#[cfg(test)]
pub(crate) fn random_texts<'a>(pieces: &'a [&str], most: usize) -> impl Iterator<Item = String> + 'a {
    let mut seed = 11_u64;
    let mut next = move |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % bound
    };
    std::iter::repeat_with(move || (0..next(most)).map(|_| pieces[next(pieces.len())]).collect())
}
