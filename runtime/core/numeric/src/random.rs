//! Random, and Kernel's `rand` and `srand`.

mod arrays;
mod draws;
pub mod formatter;

use crate::algorithms::twister::{Twister, WORDS};
use crate::integer::{Int, define_deprecated};
use draws::Source;
use num_bigint::{BigInt, BigUint};
use std::cell::RefCell;
use std::io::Read;
use std::rc::Rc;
use tu2rs_object::{Global, NIL, RString, Result, Value, argument_error, classes, constant_path, ok, runtime_error};

#[derive(Clone, PartialEq)]
struct State {
    seed: Int,
    twister: Twister,
}

type Generator = RefCell<State>;

static DEFAULT: Global<Rc<Generator>> = Global::new(|| Rc::new(State::seeded(new_seed()).into()));

const DEFAULT_IS_AN_INSTANCE: tu2rs_object::Era = tu2rs_object::version::before(tu2rs_object::Version::V3_0);

pub fn define() {
    let base = tu2rs_object::Class::new(classes::object());
    let random = classes::object().define_class("Random", base).define_constant("Base", base);
    let formatter = random.define_module("Formatter");
    formatter.defn("random_number", 0..=1, draws::random_number).defn("rand", 0..=1, draws::rand);
    for holder in [base, random.metaclass()] {
        holder
            .include(formatter)
            .defn("rand", 0..=1, draws::rand)
            .def1("bytes", bytes)
            .def0("seed", |this| ok(generator(this)?.borrow().seed));
    }
    base.defn("initialize", 0..=1, |this, args| replace_state(this, State::seeded(seed_from(args)?)));
    random
        .def1("initialize_copy", |this, original| replace_state(this, generator(original)?.borrow().clone()))
        .def1("==", |this, other| ok(this.class() == other.class() && generator(this)? == generator(other)?))
        .def0("marshal_dump", |this| ok(vec![state(this)?, left(this)?, generator(this)?.borrow().seed.into()]))
        .def1("marshal_load", marshal_load)
        .def0("state", state)
        .def0("left", left)
        .private("marshal_dump marshal_load state left")
        .metaclass()
        .defn("srand", 0..=1, srand)
        .def0("new_seed", |_| ok(new_seed()))
        .def1("urandom", |_, count| {
            ok(RString::binary(entropy(byte_count(count)?).ok_or_else(|| runtime_error("failed to get urandom"))?))
        })
        .def0("state", state)
        .def0("left", left)
        .private("state left");
    classes::kernel().defn("rand", 0..=1, draws::kernel_rand).defn("srand", 0..=1, srand).module_function("rand srand");
    if tu2rs_object::dialect().has(DEFAULT_IS_AN_INSTANCE) {
        random.define_constant("DEFAULT", Value::with_shared_data(random, DEFAULT.clone()));
    } else {
        define_deprecated(random, "DEFAULT", random);
    }
    arrays::define();
}

impl State {
    fn seeded(seed: Int) -> Self {
        Self { seed, twister: Twister::new(seed.big().magnitude()) }
    }
}

/// The class Random itself stands for the default generator.
fn find_generator(this: Value) -> Result<Option<Rc<Generator>>> {
    match this.as_class() {
        Some(class) if class.inherits(constant_path("Random")?.to_class()?) => Ok(Some(DEFAULT.clone())),
        _ => Ok(this.data()),
    }
}

fn generator(this: Value) -> Result<Rc<Generator>> {
    find_generator(this)?.map_or_else(|| this.expect_data(), Ok)
}

fn default_source() -> Source {
    Source::Twister(DEFAULT.clone())
}

fn replace_state(this: Value, state: State) -> Result {
    this.check_frozen()?;
    this.set_data(RefCell::new(state));
    Ok(this)
}

fn entropy(count: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; count];
    std::fs::File::open("/dev/urandom").ok()?.read_exact(&mut bytes).ok().and(Some(bytes))
}

fn new_seed() -> Int {
    use std::hash::{BuildHasher, RandomState};
    // The standard library keys each hasher from the system's entropy.
    let half = || u128::from(RandomState::new().hash_one(()));
    BigInt::from(half() << 64 | half()).into()
}

fn seed_from(args: &[Value]) -> Result<Int> {
    args.first().map_or_else(|| Ok(new_seed()), |&seed| Int::convert(seed))
}

fn srand(_: Value, args: &[Value]) -> Result {
    ok(DEFAULT.replace(State::seeded(seed_from(args)?)).seed)
}

fn byte_count(count: Value) -> Result<usize> {
    count.to_i64()?.try_into().map_err(|_| argument_error("negative string size (or size too big)"))
}

fn bytes(this: Value, count: Value) -> Result {
    let count = byte_count(count)?;
    ok(RString::binary(generator(this)?.borrow_mut().twister.bytes(count)))
}

fn state(this: Value) -> Result {
    ok(BigInt::from(BigUint::from_slice(&generator(this)?.borrow().twister.state)))
}

fn left(this: Value) -> Result {
    ok(WORDS + 1 - generator(this)?.borrow().twister.next)
}

fn marshal_load(this: Value, dump: Value) -> Result {
    let dump = dump.to_ary()?;
    if !(1..=3).contains(&dump.len()) {
        return Err(argument_error("wrong dump data"));
    }
    let field = |index, missing: i64| {
        Int::convert(Some(dump.at(index)).filter(|&field| field != NIL).unwrap_or(missing.into()))
    };
    let left =
        field(1, 1)?.small().and_then(|left| usize::try_from(left).ok()).filter(|left| (1..=WORDS).contains(left));
    let mut twister =
        Twister { state: [0; WORDS], next: WORDS + 1 - left.ok_or_else(|| argument_error("wrong value"))? };
    twister.state.iter_mut().zip(field(0, 0)?.big().iter_u32_digits()).for_each(|(word, saved)| *word = saved);
    replace_state(this, State { seed: field(2, 0)?, twister })
}
