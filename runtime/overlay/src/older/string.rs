//! String, Symbol and Regexp.

use crate::kit::*;

/// The methods whose result has the receiver's class.
const RESULTS: &str = "* [] slice slice! byteslice capitalize center chomp chop crypt delete delete_prefix delete_suffix \
    downcase dump gsub ljust lstrip next succ reverse rjust rstrip scrub squeeze strip sub swapcase tr tr_s upcase";

/// Those that yield or list Strings of that class.
const PIECES: &str =
    "chars each_char each_grapheme_cluster grapheme_clusters each_line lines partition rpartition scan split";

pub const CHANGES: &[Change] = &[
    during(before(V3_0), || classes::string().adapt(RESULTS, keep_class).adapt(PIECES, pieces_keep_class)),
    // `split` takes no notice of a block.
    during(before(V2_6), || classes::string().adapt("split", without_block)),
    during(before(V2_4), || {
        classes::symbol().diverge("match", 1, |this, args, _| this.send("=~", args));
        for class in [classes::string(), classes::symbol()] {
            class.diverge("upcase downcase capitalize swapcase", 0, ascii_only);
        }
        classes::string().diverge("upcase! downcase! capitalize! swapcase!", 0, ascii_only).narrow("concat prepend", 1)
    }),
    during(before(V2_0), || {
        classes::string()
            .diverge("lines", 0..=1, |this, args, _| as_each(this, args, "each_line"))
            .diverge("chars", 0, |this, args, _| as_each(this, args, "each_char"))
            .diverge("bytes", 0, |this, args, _| as_each(this, args, "each_byte"))
            .diverge("codepoints", 0, |this, args, _| as_each(this, args, "each_codepoint"))
            .adapt("start_with? end_with?", |this, args, later| {
                let texts = args.iter().filter_map(|candidate| candidate.try_to_str().transpose());
                later.run(this, &texts.map(|text| text.map(RString::value)).collect::<Result<Vec<_>>>()?)
            })
    }),
];

fn pieces_keep_class(this: Value, args: &[Value], later: Builtin) -> Result {
    if this.class() == classes::string() {
        return later.run(this, args);
    }
    let convert = |piece: Value| if piece.as_string().is_some() { in_class_of(this, piece) } else { piece };
    let Some(block) = block() else {
        let result = later.run(this, args)?;
        return Ok(result.as_array().map_or(result, |pieces| pieces.iter().map(convert).collect::<RArray>().value()));
    };
    with_block(&mut |piece| block.call(convert(piece[0])), |relay| run_with(later, this, args, Some(relay)))
}

fn ascii_only(this: Value, _: &[Value], later: Builtin) -> Result {
    later.run(this, &[sym("ascii")])
}

/// Without a block these are Enumerators, not Arrays.
pub(super) fn as_each(this: Value, args: &[Value], each: &'static str) -> Result {
    if block().is_some() { this.send_with(each, forward(args), block()) } else { enumerator(this, args) }
}
