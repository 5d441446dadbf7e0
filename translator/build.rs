//! Embeds the runtime's source, which every converted crate carries.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

use xxhash_rust::xxh3::Xxh3;

#[path = "build/inventory.rs"]
mod inventory;

fn main() {
    let package = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").unwrap());
    // A checkout has the runtime beside this package. A published package has a copy in `carried/`.
    let checkout = package.parent().filter(|top| top.join("runtime/object/Cargo.toml").is_file());
    let top = checkout.map_or(package.join("carried"), Path::to_owned);
    assert!(top.is_dir(), "this package lacks the runtime's source: make it with .ci/package");
    let inventory = inventory::take(&top);

    let mut table = String::from("&[\n");
    let mut digest = Xxh3::new();
    for (name, path) in &inventory.files {
        writeln!(table, "({name:?}, include_bytes!({path:?})),").unwrap();
        digest.update(name.as_bytes());
        digest.update(&fs::read(path).unwrap());
    }
    table.push(']');
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap()).join("runtime.rs"), table).unwrap();
    println!("cargo::rustc-env=TU2RS_RUNTIME_DIGEST={:016x}", digest.digest());
    for path in inventory.sources {
        println!("cargo::rerun-if-changed={}", path.display());
    }
}
