//! Terminal colours: their escape codes, the default schemes, and what a terminal supports.

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Style {
    pub background: bool,
    pub intensity: bool,
    pub bold: bool,
    pub italic: bool,
    pub underline: bool,
}

const NAMES: [&str; 8] = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];

/// The palette index of a colour written as three digits from 0 to 5.
pub fn cube_index(name: &str) -> Option<u32> {
    let is_rgb = name.len() == 3 && name.bytes().all(|digit| digit.is_ascii_digit());
    u32::from_str_radix(name, 6).ok().filter(|_| is_rgb).map(|index| index + 16)
}

/// The SGR parameters of a colour, or `None` if there is no such colour.
pub fn codes(name: &str, style: Style) -> Option<Vec<u32>> {
    let layer = if style.background { 40 } else { 30 };
    let mut codes = match (name, NAMES.iter().position(|known| *known == name)) {
        ("none", _) => vec![],
        ("reset", _) => vec![0],
        (_, Some(index)) => vec![layer + 60 * u32::from(style.intensity) + index as u32],
        _ => vec![layer + 8, 5, cube_index(name)?],
    };
    let effects = [(style.bold, 1), (style.italic, 3), (style.underline, 4)];
    codes.extend(effects.iter().filter(|(on, _)| *on).map(|(_, code)| code));
    Some(codes)
}

#[derive(Clone, Copy)]
pub enum Palette {
    Basic,
    Cube,
    /// test-unit 2.2's only scheme.
    WithoutMarkers,
}

/// Each colour in each palette, as words to mix: `_` marks a background and `*` bold.
#[rustfmt::skip]
const SCHEMES: &[(&str, [&str; 3])] = &[
    ("pass",                ["_green *white",   "_030 *555", "_green *white"]),
    ("pass-marker",         ["*green",          "*050",      ""]),
    ("failure",             ["_red *white",     "_300 *555", "_red *white"]),
    ("failure-marker",      ["red",             "500",       ""]),
    ("pending",             ["_magenta *white", "_303 *555", "*magenta"]),
    ("pending-marker",      ["magenta",         "303",       ""]),
    ("omission",            ["_blue *white",    "_001 *555", "*blue"]),
    ("omission-marker",     ["blue",            "001",       ""]),
    ("notification",        ["_cyan *white",    "_011 *555", "*cyan"]),
    ("notification-marker", ["cyan",            "011",       ""]),
    ("error",               ["_black *yellow",  "_000 *550", "*yellow _black"]),
    ("error-marker",        ["yellow",          "550",       ""]),
    ("case",                ["_blue *white",    "_220 *555", "*white _blue"]),
    ("suite",               ["_green *white",   "_110 *555", "*white _green"]),
    ("diff-inserted-tag",   ["_red *black",     "_500 *000", "*red"]),
    ("diff-deleted-tag",    ["_green *black",   "_050 *000", "*green"]),
    ("diff-difference-tag", ["_cyan *white",    "_005 *555", "*cyan"]),
    ("diff-inserted",       ["_red *white",     "_300 *555", "_red *white"]),
    ("diff-deleted",        ["_green *white",   "_030 *555", "_green *white"]),
];

/// The colours of a default scheme, each as the parts that are mixed.
pub fn scheme(palette: Palette) -> impl Iterator<Item = (&'static str, Vec<(&'static str, Style)>)> {
    let part = |word: &'static str| {
        let style = Style { background: word.starts_with('_'), bold: word.starts_with('*'), ..Style::default() };
        (word.trim_start_matches(['_', '*']), style)
    };
    let specified = SCHEMES.iter().map(move |(name, specs)| (*name, specs[palette as usize]));
    specified.filter(|(_, spec)| !spec.is_empty()).map(move |(name, spec)| (name, spec.split(' ').map(part).collect()))
}

fn has_256_colors(term: &str) -> bool {
    const KNOWN: &str = "alacritty kitty mintty ms-terminal nsterm terminator terminology termite vscode";
    ["-256color", "+256color"].iter().any(|suffix| term.contains(suffix))
        || KNOWN.split(' ').any(|name| name == term)
        || ["nsterm-build", "terminology-"].iter().any(|prefix| term.starts_with(prefix))
        || (term.starts_with("iTerm") && term.ends_with(".app"))
}

/// Whether the terminal named by `TERM` shows colour.
pub fn is_color_terminal(term: &str) -> bool {
    const FAMILIES: &str = "cygwin linux nsterm-bce nsterm-c- putty rxvt screen tmux xterm";
    ["color", "direct"].iter().any(|word| term.contains(word))
        || ["term", "screen"].iter().any(|ending| term.ends_with(ending))
        || FAMILIES.split(' ').any(|family| term.starts_with(family))
        || has_256_colors(term)
}

/// How many colours the environment suggests.
pub fn available(variable: impl Fn(&str) -> Option<String>) -> u32 {
    const TRUE_COLOR: u32 = 1 << 24;
    let term = variable("TERM").unwrap_or_default();
    if let Some(version) = variable("VTE_VERSION") {
        if version.parse().unwrap_or(0) >= 1300 { 256 } else { 8 }
    } else if matches!(variable("COLORTERM").as_deref(), Some("gnome-terminal" | "xfce4-terminal")) {
        256
    } else if term.contains("-direct") || term.contains("+direct") {
        TRUE_COLOR
    } else if has_256_colors(&term) {
        256
    } else if variable("GITHUB_ACTIONS").as_deref() == Some("true") {
        TRUE_COLOR
    } else {
        8
    }
}
