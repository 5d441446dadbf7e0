//! Assertions about an object's class and the methods that it has.

use super::equality::is_name;
use super::message::{each_converted, literal};
use super::{Assertion, counted, either, expecting, refutations};
use crate::profile::{profile, wording};
use crate::ruby::{rescue, text};
use tu2rs_object::{Class, FALSE, NIL, RArray, Result, Value, classes, ok};

pub fn define(module: Class) {
    module
        .defn("assert_instance_of", 2..=3, |this, args| membership(&INSTANCE_OF, true, this, args))
        .defn("assert_kind_of", 2..=3, |this, args| membership(&KIND_OF, true, this, args))
        .defn("assert_respond_to", 2..=3, |this, args| responds(true, this, args));
    if profile().has_added_assertions {
        module.defn("assert_not_respond_to", 2..=3, |this, args| responds(false, this, args)).defn(
            "assert_alias_method",
            3..=4,
            assert_alias_method,
        );
    }
    if profile().has_refutations {
        module.defn("assert_not_instance_of", 2..=3, |this, args| membership(&INSTANCE_OF, false, this, args)).defn(
            "assert_not_kind_of",
            2..=3,
            |this, args| membership(&KIND_OF, false, this, args),
        );
    }
    let aliases = [
        ("refute_instance_of", "assert_not_instance_of"),
        ("refute_kind_of", "assert_not_kind_of"),
        ("refute_respond_to", "assert_not_respond_to"),
    ];
    refutations(module, &aliases);
}

struct Membership {
    question: &'static str,
    takes: fn() -> Class,
    takes_description: &'static str,
    templates: fn() -> [&'static str; 2],
}

const INSTANCE_OF: Membership = Membership {
    question: "instance_of?",
    takes: classes::class,
    takes_description: "a Class or an Array of Class",
    templates: || wording().instance_of,
};

const KIND_OF: Membership = Membership {
    question: "kind_of?",
    takes: classes::module,
    takes_description: "a kind_of Module or an Array of a kind_of Module",
    templates: || wording().kind_of,
};

fn membership(kind: &Membership, wanted: bool, this: Value, args: &[Value]) -> Result {
    let (assertion, given, object) = (Assertion::new(this, args, 2), args[0], args[1]);
    let several = given.as_array().filter(|_| profile().takes_several_classes).map(RArray::to_vec);
    let candidates = several.as_deref().unwrap_or(&args[..1]);
    counted(this, &mut || {
        if !candidates.iter().all(|candidate| candidate.is_a((kind.takes)())) {
            refuse_class(kind, wanted, assertion, given)?;
        }
        let message = || {
            let values = [object, each_converted(given, |class| text!["<", class, ">"]), object.send("class", ())?];
            assertion.message(either(wanted, (kind.templates)()), &values[..2 + usize::from(wanted)])
        };
        assertion.check(&message, &mut || {
            let any = candidates
                .iter()
                .try_fold(false, |any, &class| Ok(any || object.call(kind.question, class)?.is_truthy()));
            ok(any? == wanted)
        })
    })
}

fn refuse_class(kind: &Membership, wanted: bool, assertion: Assertion, given: Value) -> Result {
    let name = format!("assert_{}{}", if wanted { "" } else { "not_" }, kind.question.trim_end_matches('?'));
    if profile().takes_several_classes {
        assertion.require(false, &format!("The first parameter to {name} should be {}.", kind.takes_description))
    } else if (kind.takes)() == classes::class() {
        assertion.test.send(
            "assert_equal",
            (classes::class(), given.class(), format!("{name} takes a Class as its first argument")),
        )
    } else {
        assertion.test.send("assert", (false, format!("The first parameter to {name} should be a kind_of Module.")))
    }
}

fn responds(wanted: bool, this: Value, args: &[Value]) -> Result {
    let (assertion, object, name) = (Assertion::new(this, args, 2), args[0], args[1]);
    let misuse = || {
        if !profile().has_added_assertions {
            let template = "<?>\ngiven as the method name argument to #assert_respond_to \
                must be a Symbol or #respond_to\\?(:to_str).";
            return Assertion { note: NIL, ..assertion }.message(template, &[name]);
        }
        assertion.message("<?>.kind_of\\?(Symbol) or\n<?>.respond_to\\?(:to_str) expected", &[name, name])
    };
    let message = || {
        let class = object.send("class", ())?;
        if !profile().has_added_assertions {
            return assertion.message("<?>\nof type <?>\nexpected to respond_to\\?<?>.", &[object, class, name]);
        }
        let template = format!("{}<?>.respond_to\\?(?) expected\n(Class: <?>)", if wanted { "" } else { "!" });
        assertion.message(&template, &[object, name, class])
    };
    counted(this, &mut || {
        assertion.check(&misuse, &mut || is_name(name))?;
        assertion.check(&message, &mut || expecting(wanted, object.call("respond_to?", name)))
    })
}

fn assert_alias_method(this: Value, args: &[Value]) -> Result {
    let (assertion, object) = (Assertion::new(this, args, 3), args[0]);
    let find = |name| {
        let method =
            object.call("method", name).or_else(|error| rescue(error, classes::name_error()).and(Ok(FALSE)))?;
        let values = [object, literal(name), object.class().value()];
        assertion.expect("<?>.? doesn't exist\n(Class: <?>)", &values, &mut || Ok(method)).and(Ok(method))
    };
    counted(this, &mut || {
        let methods = [find(args[1])?, find(args[2])?];
        assertion.expect("<?> is alias of\n<?> expected", &methods, &mut || methods[0].equals(methods[1]))
    })
}
