//! Case mapping.

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Case {
    Upper,
    Lower,
    Capital,
    Swap,
    Fold,
}

/// Maps the ASCII letters of text in which every byte below 128 is a character.
pub fn map_ascii(bytes: &mut [u8], case: Case) {
    match case {
        Case::Upper => bytes.make_ascii_uppercase(),
        Case::Lower | Case::Fold => bytes.make_ascii_lowercase(),
        Case::Capital => {
            bytes.make_ascii_lowercase();
            if let Some(first) = bytes.first_mut() {
                first.make_ascii_uppercase();
            }
        }
        Case::Swap => bytes.iter_mut().filter(|byte| byte.is_ascii_alphabetic()).for_each(|byte| *byte ^= 0x20),
    }
}

impl Case {
    /// The mapping for the characters after the first.
    pub fn for_the_rest(self) -> Case {
        if self == Case::Capital { Case::Lower } else { self }
    }
}

/// Appends the full Unicode mapping of one character. As in Ruby, context plays no part.
pub fn map_char(character: char, case: Case, turkic: bool, out: &mut String) {
    let lowers = matches!(case, Case::Lower | Case::Swap | Case::Fold);
    let raises = matches!(case, Case::Upper | Case::Swap | Case::Capital);
    match (character, case) {
        ('I', _) if turkic && lowers => out.push('ı'),
        ('İ', _) if turkic && lowers => out.push('i'),
        ('i', _) if turkic && raises => out.push('İ'),
        (_, Case::Upper) => out.extend(character.to_uppercase()),
        (_, Case::Lower) => out.extend(character.to_lowercase()),
        (_, Case::Capital) => title(character, out),
        (_, Case::Fold) => fold(character, out),
        ('ǅ', Case::Swap) => out.push_str("dŽ"),
        ('ǈ', Case::Swap) => out.push_str("lJ"),
        ('ǋ', Case::Swap) => out.push_str("nJ"),
        ('ǲ', Case::Swap) => out.push_str("dZ"),
        (_, Case::Swap) if character.is_lowercase() => out.extend(character.to_uppercase()),
        (_, Case::Swap) => out.extend(character.to_lowercase()),
    }
}

fn title(character: char, out: &mut String) {
    match character {
        'Ǆ'..='ǆ' => out.push('ǅ'),
        'Ǉ'..='ǉ' => out.push('ǈ'),
        'Ǌ'..='ǌ' => out.push('ǋ'),
        'Ǳ'..='ǳ' => out.push('ǲ'),
        'ŉ' => out.push_str("ʼN"),
        // Georgian has capitals, but does not begin words with them.
        '\u{10D0}'..='\u{10FF}' => out.push(character),
        '\u{1C90}'..='\u{1CBF}' => out.extend(character.to_lowercase()),
        // Greek keeps its iota subscript in a title.
        '\u{1F80}'..='\u{1FAF}' => out.extend(char::from_u32(character as u32 | 8)),
        'ᾳ' | 'ᾼ' => out.push('ᾼ'),
        'ῃ' | 'ῌ' => out.push('ῌ'),
        'ῳ' | 'ῼ' => out.push('ῼ'),
        _ => {
            let mut upper = character.to_uppercase();
            out.extend(upper.next());
            out.extend(upper.flat_map(|rest| if rest == 'Ι' { '\u{345}' } else { rest }.to_lowercase()));
        }
    }
}

fn fold(character: char, out: &mut String) {
    match character {
        'ı' => out.push('ı'),
        'ẞ' => out.push_str("ss"),
        // Cherokee folds to its capitals.
        '\u{13A0}'..='\u{13FD}' | '\u{AB70}'..='\u{ABBF}' => out.extend(character.to_uppercase()),
        _ => out.extend(character.to_uppercase().flat_map(char::to_lowercase)),
    }
}
