//! The file in which a crate remembers what tu2rs generated.

use std::collections::BTreeMap;
use std::path::{Component, Path};
use std::{fs, io};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3Default;

use crate::crate_files::{CUSTOM, Files, MANIFEST, RECORD};

/// Goes up when an older tu2rs would misread the record.
const FORMAT: u32 = 1;

#[derive(PartialEq, Serialize, Deserialize)]
pub struct Record {
    format: u32,
    generator: String,
    pub package: String,
    /// The way from the crate to the folder of `--runtime`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub runtime: Option<String>,
    /// In full, because the user's changes to it are merged key by key.
    pub manifest: String,
    /// The digest of each file as it was generated.
    pub files: BTreeMap<String, String>,
}

impl Record {
    pub fn new(package: &str, files: &Files) -> Self {
        let generated = files.iter().filter(|(name, _)| *name != CUSTOM);
        Self {
            format: FORMAT,
            generator: concat!("tu2rs ", env!("CARGO_PKG_VERSION")).to_owned(),
            package: package.to_owned(),
            runtime: None,
            manifest: files.get(MANIFEST).map_or(String::new(), |text| String::from_utf8_lossy(text).into_owned()),
            files: generated.map(|(name, content)| (name.clone(), digest(content))).collect(),
        }
    }

    pub fn read(folder: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }

        let text = match fs::read(folder.join(RECORD)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            text => text?,
        };
        let Version { format } = serde_json::from_slice(&text)?;
        ensure!(
            format == FORMAT,
            "it has format {format} and this tu2rs reads format {FORMAT}, so a newer tu2rs wrote it"
        );
        let record: Self = serde_json::from_slice(&text)?;
        for name in record.files.keys() {
            ensure!(stays_inside(name), "it names {name}, which is outside the crate");
        }
        ensure!(
            record.package.chars().all(|c| c.is_ascii_alphanumeric() || c == '-'),
            "its package name is not one that tu2rs gives"
        );
        Ok(Some(record))
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok((serde_json::to_string_pretty(self)? + "\n").into_bytes())
    }
}

pub fn stays_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// Blind to CRLF, since git may change line endings without anyone editing the file.
pub fn digest(content: &[u8]) -> String {
    let mut digest = Xxh3Default::new();
    if content.contains(&b'\r') {
        content.split(|&byte| byte == b'\r').for_each(|piece| digest.update(piece));
    } else {
        digest.update(content);
    }
    format!("{:016x}", digest.digest())
}
