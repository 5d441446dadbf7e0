//! Applies tu2rs's changes to a Cargo.toml that the user has changed too, key by key.

use anyhow::Result;
use toml_edit::{Array, DocumentMut, Item, Table, TableLike, Value};

pub struct Merged {
    pub text: String,
    /// The keys that both have changed. The user's value stands.
    pub conflicts: Vec<String>,
}

/// `previous` and `wanted` are what tu2rs generated then and now; `edited` is on disk.
pub fn merge(previous: &str, edited: &str, wanted: &str) -> Result<Merged> {
    let (previous, mut edited, wanted): (DocumentMut, DocumentMut, DocumentMut) =
        (previous.parse()?, edited.parse()?, wanted.parse()?);
    let mut conflicts = Vec::new();
    merge_table(previous.as_table(), edited.as_table_mut(), wanted.as_table(), "", &mut conflicts);
    Ok(Merged { text: edited.to_string(), conflicts })
}

fn merge_table(
    previous: &dyn TableLike,
    edited: &mut dyn TableLike,
    wanted: &dyn TableLike,
    path: &str,
    conflicts: &mut Vec<String>,
) {
    let dropped = previous.iter().filter(|(key, _)| !wanted.contains_key(key));
    for (key, _) in wanted.iter().chain(dropped) {
        let (before, now) = (previous.get(key), wanted.get(key));
        if before.map(meaning) == now.map(meaning) || edited.get(key).map(meaning) == now.map(meaning) {
            continue;
        }
        let empty = Table::new();
        let (table_before, table_now) =
            (before.map_or(Some(&empty as &dyn TableLike), Item::as_table_like), now.and_then(Item::as_table_like));
        if let (Some(before), Some(now), Some(table)) =
            (table_before, table_now, edited.get_mut(key).and_then(Item::as_table_like_mut))
        {
            merge_table(before, table, now, &format!("{path}{key}."), conflicts);
            // The space before its closing brace would otherwise stay with what was its last value.
            edited.get_mut(key).and_then(Item::as_inline_table_mut).into_iter().for_each(|table| table.fmt());
        } else if edited.get(key).map(meaning) == before.map(meaning) {
            match now {
                Some(now) => edited.insert(key, now.clone()),
                None => edited.remove(key),
            };
        } else if let (Some(before), Some(now), Some(list)) = (
            before.map_or(Some(&Array::new()), Item::as_array),
            now.and_then(Item::as_array),
            edited.get_mut(key).and_then(Item::as_array_mut),
        ) {
            merge_list(before, list, now);
        } else {
            conflicts.push(format!("{path}{key}"));
        }
    }
}

fn merge_list(previous: &Array, edited: &mut Array, wanted: &Array) {
    let holds = |list: &Array, entry: &Value| list.iter().any(|other| other.as_str() == entry.as_str());
    edited.retain(|entry| holds(wanted, entry) || !holds(previous, entry));
    for entry in wanted {
        if !holds(previous, entry) && !holds(edited, entry) {
            edited.push(entry.clone());
        }
    }
    edited.fmt();
}

/// The item without its comments and layout.
fn meaning(item: &Item) -> String {
    fn of_value(value: &Value) -> String {
        match value {
            Value::String(text) => format!("{:?}", text.value()),
            Value::Array(list) => format!("[{}]", list.iter().map(of_value).collect::<Vec<_>>().join(",")),
            Value::InlineTable(table) => {
                let mut entries: Vec<_> =
                    table.iter().map(|(key, value)| format!("{key}={}", of_value(value))).collect();
                entries.sort();
                format!("{{{}}}", entries.join(","))
            }
            other => other.clone().decorated("", "").to_string(),
        }
    }
    item.clone().into_value().map_or(String::new(), |value| of_value(&value))
}

#[cfg(test)]
mod tests {
    use super::merge;

    #[test]
    fn keeps_additions_comments_and_deletions() {
        let previous = "[dependencies]\nruntime = { features = [\"eval\"] }\n\n[workspace]\n";
        let edited = "[dependencies]\nruntime = { features = [\"eval\", \"zlib\"] }\n# Ours.\nparcel = \"1\"\n";
        let wanted = "[dependencies]\nruntime = { features = [\"yaml\"] }\n\n[workspace]\n";
        let merged = merge(previous, edited, wanted).unwrap();
        assert_eq!(
            merged.text,
            "[dependencies]\nruntime = { features = [\"zlib\", \"yaml\"] }\n# Ours.\nparcel = \"1\"\n"
        );
        assert!(merged.conflicts.is_empty());
    }

    #[test]
    fn adds_keys_to_an_inline_table_neatly() {
        let merged = merge("a = { b = 1 }\n", "a = { b = 2 } # Ours.\n", "a = { c = 1, b = 1 }\n").unwrap();
        assert_eq!(merged.text, "a = { b = 2, c = 1 } # Ours.\n");
    }

    #[test]
    fn names_a_key_that_both_changed() {
        let merged = merge("[a]\nb = 1\nc = 1\n", "[a]\nb = 2\nc = 1\n", "[a]\nb = 3\nc = 3\n").unwrap();
        assert_eq!(merged.text, "[a]\nb = 2\nc = 3\n");
        assert_eq!(merged.conflicts, ["a.b"]);
    }
}
