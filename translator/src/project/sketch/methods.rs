//! The methods of strings and lists that build files use.

use std::cmp::Ordering;

use super::calls::Block;
use super::{Sketch, Value, files};

/// Longer lists are not built, so that `list += list` in a loop cannot use up the memory.
const LONGEST: usize = 100_000;

impl Sketch<'_> {
    /// `None` where the result is unknown.
    pub(super) fn method(&mut self, receiver: &Value, name: &str, arguments: &[Value], block: Block) -> Option<Value> {
        match (receiver, name) {
            (_, "!") => receiver.truth().map(|truth| Value::Truth(!truth)),
            (_, "freeze" | "to_a" | "to_sym" | "untaint" | "cleanpath" | "existing") => Some(receiver.clone()),
            (_, "to_s" | "to_str") => Some(Value::from(receiver.to_string())),
            (Value::Nil, "nil?") => Some(Value::Truth(true)),
            (Value::Nil, "==" | "=~") => Some(Value::Truth(false)),
            (Value::Nil, "!=" | "!~") => Some(Value::Truth(true)),
            (Value::Text(_), "+" | "<<") => Some(Value::from(format!("{receiver}{}", arguments.first()?))),
            (Value::Text(_), _) => self.text_method(receiver.text()?, name, arguments),
            (Value::Pattern(_), "=~" | "match" | "match?" | "===") => {
                Some(Value::Truth(receiver.accepts(arguments.first()?.text()?)))
            }
            (Value::List(_), _) => self.list_method(receiver, name, arguments, block),
            (Value::Hash(pairs), "[]") => {
                let key = arguments.first()?.text()?;
                Some(pairs.iter().find(|pair| pair.0.text() == Some(key)).map_or(Value::Nil, |pair| pair.1.clone()))
            }
            (Value::Hash(pairs), _) => {
                let pairs = pairs.iter().map(|(key, value)| Value::list(vec![key.clone(), value.clone()]));
                self.list_method(&Value::list(pairs.collect()), name, arguments, block)
            }
            _ => None,
        }
    }

    fn text_method(&self, text: &str, name: &str, arguments: &[Value]) -> Option<Value> {
        let first = arguments.first();
        let other = first.and_then(Value::text);
        let order = || Some(natural_order(text, other?));
        Some(match name {
            "dup" | "clone" => Value::from(text),
            "strip" | "chomp" if first.is_none() => Value::from(text.trim()),
            "chomp" | "delete_suffix" => Value::from(text.strip_suffix(other?).unwrap_or(text)),
            "downcase" => Value::from(text.to_lowercase()),
            "join" | "/" => Value::from(format!("{text}/{}", Value::list(arguments.to_vec()).joined("/"))),
            "split" => Value::list(match other {
                Some(separator) => text.split(separator).map(Value::from).collect(),
                None => text.split_whitespace().map(Value::from).collect(),
            }),
            "sub" | "gsub" => {
                let (replacement, times) = (arguments.get(1)?.text()?, usize::from(name == "sub"));
                match first? {
                    Value::Pattern(regex) => {
                        Value::from(&*regex.replacen(text, times, regex_lite::NoExpand(replacement)))
                    }
                    _ if name == "sub" => Value::from(text.replacen(other?, replacement, 1)),
                    _ => Value::from(text.replace(other?, replacement)),
                }
            }
            "nil?" => Value::Truth(false),
            "empty?" => Value::Truth(text.is_empty()),
            "include?" => Value::Truth(text.contains(other?)),
            "start_with?" => Value::Truth(text.starts_with(other?)),
            "end_with?" => Value::Truth(text.ends_with(other?)),
            "=~" | "!~" | "match" | "match?" | "[]" if matches!(first?, Value::Pattern(_)) => {
                Value::Truth(first?.accepts(text) != (name == "!~"))
            }
            "==" => Value::Truth(text == other?),
            "!=" => Value::Truth(text != other?),
            "<" => Value::Truth(order()?.is_lt()),
            "<=" => Value::Truth(order()?.is_le()),
            ">" => Value::Truth(order()?.is_gt()),
            ">=" => Value::Truth(order()?.is_ge()),
            _ => return self.path_method(text, name, arguments),
        })
    }

    fn list_method(&mut self, list: &Value, name: &str, arguments: &[Value], block: Block) -> Option<Value> {
        let (mut items, given) = (list.items(), Value::list(arguments.to_vec()));
        let mut answers = |items: &[Value]| -> Option<Vec<Value>> {
            block.map(|block| items.iter().map(|item| self.apply(block, std::slice::from_ref(item))).collect())
        };
        // An item stays unless the block is known to turn it down.
        let without = |items: Vec<Value>, answers: Vec<Value>, unwanted: bool| -> Vec<Value> {
            items.into_iter().zip(answers).filter(|it| it.1.truth() != Some(unwanted)).map(|it| it.0).collect()
        };
        let is_any_of = |item: &Value, patterns: &[Value]| {
            item.text().is_some_and(|text| patterns.iter().any(|pattern| pattern.accepts(text)))
        };
        match name.trim_end_matches('!') {
            "each" | "each_pair" | "each_with_index" => return answers(&items).map(|_| list.clone()),
            "join" => return Some(Value::from(list.joined(arguments.first().map_or(Some(""), Value::text)?))),
            "first" => return items.first().cloned(),
            "last" => return items.last().cloned(),
            "empty?" => return list.is_known().then_some(Value::Truth(items.is_empty())),
            "include?" => {
                return list.is_known().then(|| Value::Truth(items.iter().any(|it| is_any_of(it, arguments))));
            }
            "map" | "collect" => items = answers(&items)?,
            "select" | "find_all" | "filter" => items = without(items.clone(), answers(&items)?, false),
            "reject" | "delete_if" => items = without(items.clone(), answers(&items)?, true),
            "exclude" => {
                if let Some(answers) = answers(&items) {
                    items = without(items, answers, true);
                }
                let unwanted = given.flattened();
                let is_matched = |text: &str| unwanted.iter().filter_map(Value::text).any(|it| files::fits(it, text));
                items.retain(|item| !is_any_of(item, &unwanted) && !item.text().is_some_and(is_matched));
            }
            "grep" => items.retain(|item| is_any_of(item, arguments)),
            "-" | "delete" | "grep_v" => {
                let unwanted = given.flattened();
                items.retain(|item| !is_any_of(item, &unwanted));
            }
            "<<" | "push" | "append" => items.extend(given.items()),
            "+" | "|" | "concat" => items.extend(arguments.first()?.items()),
            "include" | "add" => items.extend(self.matching(&given, false).items()),
            "unshift" | "prepend" => items = [given.items(), items].concat(),
            "replace" => items = arguments.first()?.items(),
            "clear" => items.clear(),
            "sort" => items.sort_by_cached_key(Value::to_string),
            "reverse" => items.reverse(),
            "flatten" | "compact" => items = list.flattened(),
            "dup" | "clone" | "uniq" | "sort_by" | "shuffle" => {}
            _ => return None,
        }
        items.truncate(LONGEST);
        let is_in_place = name.ends_with('!')
            || "<< push append concat include add exclude unshift prepend replace clear delete delete_if"
                .split(' ')
                .any(|it| it == name);
        match list {
            Value::List(cell) if is_in_place => *cell.borrow_mut() = items,
            _ => return Some(Value::list(items)),
        }
        Some(list.clone())
    }
}

/// Orders versions by their numbers, and any other text as it is.
fn natural_order(left: &str, right: &str) -> Ordering {
    let numbers = |text: &str| text.split('.').map(str::parse::<u32>).collect::<Result<Vec<_>, _>>().ok();
    numbers(left).zip(numbers(right)).map_or_else(|| left.cmp(right), |(left, right)| left.cmp(&right))
}
