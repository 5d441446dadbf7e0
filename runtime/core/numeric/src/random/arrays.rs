//! `Array#shuffle` and `Array#sample`, which draw in Ruby's order so that a seed gives its result.

use super::default_source;
use super::draws::Source;
use tu2rs_object::{
    Arity, RArray, Result, Value, argument_error, classes, named_keywords, ok, range_error, runtime_error,
    split_keywords,
};

/// Up to this many samples are drawn without copying the array.
const FEW: usize = 10;

pub fn define() {
    classes::array()
        .defn("shuffle!", .., shuffle)
        .defn("shuffle", .., |this, args| shuffle(this.to_ary()?.to_vec().into(), args))
        .defn("sample", .., sample);
}

fn split_source(args: &[Value], most: u8) -> Result<(&[Value], Source)> {
    let (args, keywords) = split_keywords(args);
    Arity::from(0..=most).check(args.len())?;
    let [random] = named_keywords(keywords, ["random"])?;
    Ok((args, random.map_or_else(|| Ok(default_source()), Source::of)?))
}

fn index_below(source: &Source, count: usize) -> Result<usize> {
    match source {
        Source::Twister(generator) => Ok(generator.borrow_mut().twister.up_to(count as u64 - 1) as usize),
        Source::Bytes(object) => match object.call("rand", count)?.to_integer()?.to_i64()? {
            index @ ..0 => Err(range_error(format!("random number too small {index}"))),
            index if index as usize >= count => Err(range_error(format!("random number too big {index}"))),
            index => Ok(index as usize),
        },
    }
}

fn shuffle(this: Value, args: &[Value]) -> Result {
    let (array, (_, source)) = (this.to_ary()?, split_source(args, 0)?);
    let length = array.modify()?.len();
    for last in (0..length).rev() {
        let other = index_below(&source, last + 1)?;
        if array.len() != length {
            return Err(runtime_error("modified during shuffle"));
        }
        array.items_mut().swap(last, other);
    }
    Ok(this)
}

fn sample(this: Value, args: &[Value]) -> Result {
    let (array, (args, source)) = (this.to_ary()?, split_source(args, 1)?);
    let length = array.len();
    let Some(count) = args.first() else {
        return ok(array.get(if length < 2 { 0 } else { index_below(&source, length)? }));
    };
    let count = usize::try_from(count.to_i64()?).map_err(|_| argument_error("negative sample number"))?.min(length);
    let draws = (0..count).map(|taken| index_below(&source, length - taken)).collect::<Result<Vec<_>>>()?;
    let mut picked: Vec<usize>;
    if count <= FEW {
        // Each draw counts only the positions not yet taken.
        let mut taken = Vec::new();
        let pick = |draw| {
            let position = taken.iter().fold(draw, |position, &earlier| position + usize::from(earlier <= position));
            taken.insert(taken.partition_point(|&earlier| earlier < position), position);
            position
        };
        picked = draws.into_iter().map(pick).collect();
    } else {
        picked = (0..length).collect();
        draws.into_iter().enumerate().for_each(|(index, draw)| picked.swap(index, index + draw));
    }
    ok(picked[..count].iter().filter_map(|&position| array.get(position)).collect::<RArray>())
}
