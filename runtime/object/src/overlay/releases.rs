//! The release of each built-in library that came with each Ruby. Code chooses what to call by these numbers.

use crate::*;

/// A library, its constant, and each Ruby from which that had a value. JSON and Psych keep 3.1's in later Rubies, since
/// they keep its behaviour too.
const RELEASES: &[(&str, &str, &str)] = &[
    ("base64", "Base64::VERSION", "3.3=0.2.0"),
    ("benchmark", "Benchmark::VERSION", "3.3=0.3.0 3.4=0.4.0"),
    (
        "bigdecimal",
        "BigDecimal::VERSION",
        "2.5=1.3.4 2.6=1.4.1 2.7=2.0.0 3.0=3.0.0 3.1=3.1.1 3.2=3.1.3 3.3=3.1.5 3.4=3.1.8",
    ),
    ("cgi", "CGI::VERSION", "3.0=0.2.2 3.1=0.3.5 3.2=0.3.6 3.3=0.4.1"),
    ("date", "Date::VERSION", "3.0=3.1.3 3.1=3.2.2 3.2=3.3.3 3.3=3.3.4 3.4=3.4.1 4.0=3.5.1"),
    ("delegate", "Delegator::VERSION", "3.0=0.2.0 3.2=0.3.0 3.3=0.3.1 3.4=0.4.0 4.0=0.6.1"),
    ("digest", "Digest::VERSION", "3.1=3.1.0 3.2=3.1.1 3.4=3.2.0 4.0=3.2.1"),
    ("etc", "Etc::VERSION", "2.7=1.1.0 3.0=1.3.0 3.2=1.4.2 3.3=1.4.3 3.4=1.4.5 4.0=1.4.6"),
    ("fcntl", "Fcntl::VERSION", "3.3=1.1.0 3.4=1.2.0 4.0=1.3.0"),
    (
        "fileutils",
        "FileUtils::VERSION",
        "2.5=1.0.2 2.6=1.1.0 2.7=1.4.1 3.0=1.5.0 3.1=1.6.0 3.2=1.7.0 3.3=1.7.2 3.4=1.7.3 4.0=1.8.0",
    ),
    ("find", "Find::VERSION", "3.3=0.2.0"),
    ("forwardable", "Forwardable::FORWARDABLE_VERSION", "1.9=1.1.0 2.4=1.2.0 2.7=1.3.1 3.0=1.3.2 3.2=1.3.3 4.0=1.4.0"),
    ("forwardable", "Forwardable::VERSION", "2.7=1.3.1 3.0=1.3.2 3.2=1.3.3 4.0=1.4.0"),
    (
        "json",
        "JSON::VERSION",
        "1.8=1.5.5 2.0=1.7.7 2.1=1.8.1 2.3=1.8.3 2.4=2.0.4 2.5=2.1.0 2.7=2.3.0 3.0=2.5.1 3.1=2.6.1",
    ),
    ("open3", "Open3::VERSION", "3.0=0.1.1 3.2=0.1.2 3.3=0.2.1"),
    ("ostruct", "OpenStruct::VERSION", "2.7=0.2.0 3.0=0.3.1 3.1=0.5.2 3.2=0.5.5 3.3=0.6.0 3.4=0.6.1"),
    ("pathname", "Pathname::VERSION", "3.3=0.3.0 3.4=0.4.0"),
    ("pp", "PP::VERSION", "3.3=0.5.0 3.4=0.6.2 4.0=0.6.3"),
    ("prettyprint", "PrettyPrint::VERSION", "3.3=0.2.0"),
    (
        "psych",
        "Psych::VERSION",
        "1.8=1.3.4 2.0=2.0.0 2.1=2.0.5 2.2=2.0.8 2.3=2.1.0 2.4=2.2.2 2.5=3.0.2 2.6=3.1.0 3.0=3.3.2 3.1=4.0.3",
    ),
    ("securerandom", "SecureRandom::VERSION", "3.3=0.3.1 3.4=0.4.1"),
    ("set", "Set::VERSION", "3.3=1.1.0 3.4=1.1.1 4.0="),
    ("singleton", "Singleton::VERSION", "3.0=0.1.1 3.3=0.2.0 3.4=0.3.0"),
    ("stringio", "StringIO::VERSION", "2.7=0.1.0 3.0=3.0.1 3.2=3.0.4 3.3=3.1.1 3.4=3.1.2 4.0=3.2.0"),
    ("strscan", "StringScanner::Version", "1.8=0.7.0 2.7=1.0.3 3.0=3.0.1 3.2=3.0.5 3.3=3.0.9 3.4=3.1.2 4.0=3.1.6"),
    ("tempfile", "Tempfile::VERSION", "3.3=0.2.1 3.4=0.3.1"),
    ("time", "Time::VERSION", "3.3=0.3.0 3.4=0.4.1 4.0=0.4.2"),
    ("timeout", "Timeout::VERSION", "3.0=0.1.1 3.1=0.2.0 3.2=0.3.1 3.3=0.4.1 3.4=0.4.3 4.0=0.6.0"),
    (
        "zlib",
        "Zlib::VERSION",
        "1.8=0.6.0 2.6=1.0.0 2.7=1.1.0 3.0=2.0.0 3.1=2.1.1 3.2=3.0.0 3.3=3.1.1 3.4=3.2.1 4.0=3.2.2",
    ),
];

/// What the history gives for the running Ruby.
pub fn release_in(history: &'static str) -> Option<&'static str> {
    let steps = history.split(' ').filter_map(|step| step.split_once('='));
    let current = steps.take_while(|(ruby, _)| ruby.parse().is_ok_and(|ruby: Version| ruby <= dialect().ruby)).last();
    current.map(|step| step.1).filter(|release| !release.is_empty())
}

/// Gives a library that has just loaded its constants, and takes away those that this Ruby's lacks.
pub fn apply(library: &str) {
    let library = match library.split('/').next().unwrap_or(library) {
        "date_core" => "date",
        "yaml" => "psych",
        other => other,
    };
    for (_, path, history) in RELEASES.iter().filter(|row| row.0 == library) {
        let Some((class, name)) = path.split_once("::") else { continue };
        let class = classes::object().own_constant(Symbol::literal(class)).and_then(Constant::loaded);
        let (Some(class), release) = (class.and_then(Value::as_class), release_in(history)) else { continue };
        class.retire_constant(Symbol::literal(name));
        release.inspect(|release| _ = class.define_constant(name, Value::from(*release).freeze()));
        if let ("json", Some(release)) = (library, release) {
            let parts: Vec<Value> = release.split('.').map(|part| part.parse::<i64>().unwrap_or(0).into()).collect();
            for (name, &part) in ["VERSION_MAJOR", "VERSION_MINOR", "VERSION_BUILD"].into_iter().zip(&parts) {
                class.define_constant(name, part);
            }
            class.define_constant("VERSION_ARRAY", parts);
        }
    }
}
