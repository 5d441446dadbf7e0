//! The libraries with a change or two each.

use crate::kit::*;

pub const BASE64: &[Change] = &[
    // The URL-safe form is always padded.
    during(before(V2_3), || {
        functions(class_at("Base64"), |class| {
            class.narrow("urlsafe_encode64", 1).adapt("urlsafe_decode64", |this, args, later| {
                match args[0].to_str()?.len() % 4 {
                    0 => later.run(this, args),
                    _ => Err(argument_error("invalid base64")),
                }
            })
        })
    }),
];

pub const FILE_UTILS: &[Change] =
    &[during(before(V2_6), || functions(class_at("FileUtils"), |class| class.give_nil("cd chdir", 1..=2)))];

pub const TEMPFILE: &[Change] = &[during(before(V2_1), || {
    class_at("Tempfile").metaclass().retire_method(Symbol::literal("create"));
    class_at("Tempfile")
})];

pub const SECURE_RANDOM: &[Change] =
    &[during(before(V2_5), || forget_random("alphanumeric")), during(before(V2_4), || forget_random("bytes"))];

fn forget_random(name: &'static str) -> Class {
    for class in [class_at("SecureRandom").metaclass(), class_at("Random::Formatter")] {
        class.retire_method(Symbol::literal(name));
    }
    class_at("SecureRandom")
}
