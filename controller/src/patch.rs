//! Changes to a config's text. They keep its comments and layout, and check no meaning: that is
//! left to `Config`, which reads the result as it would any file.

use recede_config::Folded;
use toml_edit::{DocumentMut, Item, Table, TableLike};

/// `config` without the dotted keys in `unset`, and then with the TOML in `patch` merged into it.
pub(crate) fn apply(config: &str, unset: &[String], patch: &str) -> Result<String, String> {
    let (mut config, patch) = (Outline::parse(config)?, Outline::parse(patch)?);
    for key in unset {
        remove(config.document.as_table_mut(), key).ok_or_else(|| {
            format!("cannot unset {key:.60}: the config has no such key")
                .replace(char::is_control, " ")
        })?;
    }
    merge(config.document.as_table_mut(), patch.document.as_table());
    Ok(config.unfold(&patch.unfold(&config.document.to_string())))
}

/// `config` with its `name` key set.
pub(crate) fn named(config: &str, name: &str) -> Result<String, String> {
    let mut outline = Outline::parse(config)?;
    if outline.document.get("name").and_then(Item::as_str) == Some(name) {
        return Ok(config.to_owned());
    }
    outline.document["name"] = toml_edit::value(name);
    Ok(outline.unfold(&outline.document.to_string()))
}

/// Whether `patch` has no keys. It fails if that is not TOML.
pub(crate) fn is_empty(patch: &str) -> Result<bool, String> {
    Ok(Outline::parse(patch)?.document.is_empty())
}

/// TOML without its long runs of numbers, which no change looks into.
struct Outline<'a> {
    text: &'a str,
    folded: Folded,
    document: DocumentMut,
}

impl<'a> Outline<'a> {
    fn parse(text: &'a str) -> Result<Self, String> {
        let folded = Folded::new(text);
        let document = folded
            .outline()
            .parse()
            .map_err(|error: toml_edit::TomlError| {
                let before = text
                    .bytes()
                    .take(folded.in_text(error.span().unwrap_or_default().start));
                let line = 1 + before.filter(|&byte| byte == b'\n').count();
                format!("line {line} is not valid TOML: {:.200}", error.message())
            })?;
        Ok(Self {
            text,
            folded,
            document,
        })
    }

    fn unfold(&self, edited: &str) -> String {
        self.folded.unfold(self.text, edited)
    }
}

/// Tables merge key by key. Any other value, a list included, replaces the old one whole.
fn merge(config: &mut dyn TableLike, patch: &dyn TableLike) {
    for (key, new) in patch.iter() {
        if let Some(entries) = new.as_table_like() {
            if !config.get(key).is_some_and(Item::is_table_like) {
                config.insert(key, Item::Table(Table::new()));
            }
            if let Some(table) = config.get_mut(key).and_then(Item::as_table_like_mut) {
                merge(table, entries);
            }
        } else if let Ok(mut value) = new.clone().into_value() {
            // A comment after the value would swallow the rest of an inline table.
            value.decor_mut().clear();
            match config.get_mut(key) {
                // Inserting would drop the comment above the key.
                Some(old) if old.is_value() => *old = Item::Value(value),
                _ => drop(config.insert(key, Item::Value(value))),
            }
        }
    }
}

fn remove(table: &mut dyn TableLike, key: &str) -> Option<Item> {
    match key.split_once('.') {
        Some((first, rest)) => remove(table.get_mut(first)?.as_table_like_mut()?, rest),
        None => table.remove(key),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<DocumentMut, toml_edit::TomlError> {
        text.parse()
    }

    #[test]
    fn long_lists_of_the_config_and_of_the_patch_come_through_whole() {
        let list = |from: u32| format!("{:?}", Vec::from_iter(from..from + 500));
        let config = format!("kept = {}\nchanged = {}\n", list(0), list(1));
        let patched = apply(&config, &[], &format!("changed = {}", list(2))).unwrap();
        assert_eq!(patched, config.replace(&list(1), &list(2)));
        let refusal = is_empty(&format!("a = {}\nb", list(0).replace(' ', "\n")));
        assert!(refusal.unwrap_err().starts_with("line 501 "));
    }

    #[test]
    fn comments_and_other_keys_stay() {
        let config =
            "horizon = 4\n\n[limits]\n# The motor's.\ninput_max = [1]\ninput_min = [-1] # N\n";
        let patched = apply(config, &[], "limits.input_max = [2]").unwrap();
        assert_eq!(patched, config.replace("[1]", "[2]"));
    }

    #[test]
    fn every_way_to_write_a_table_merges_with_every_other() {
        let forms = |entry: &str| {
            [
                format!("[t]\n{entry} # note\n"),
                format!("t.{entry} # note\n"),
                format!("t = {{ {entry} }} # note\n"),
            ]
        };
        let number = |item: &Item| item.as_integer().unwrap();
        for config in forms("old = 1") {
            for (key, kept) in [("old", 2), ("new", 1)] {
                for patch in forms(&format!("{key} = 2")) {
                    let patch = format!("top = 3\nt2.u.v = 4\n{patch}");
                    let merged = parse(&apply(&config, &[], &patch).unwrap()).unwrap();
                    let (t, top, v) = (&merged["t"], &merged["top"], &merged["t2"]["u"]["v"]);
                    let found = [&t["old"], &t[key], top, v].map(number);
                    assert_eq!(found, [kept, 2, 3, 4], "{merged}");
                }
            }
            let merged = parse(&apply(&config, &[], "[t.inner]\nv = 5").unwrap()).unwrap();
            assert_eq!(number(&merged["t"]["inner"]["v"]), 5, "{merged}");
        }
    }

    #[test]
    fn a_list_of_tables_is_replaced_whole() {
        let config = "[[s.list]]\nv = 1\n[[s.list]]\nv = 2\n";
        let merged = parse(&apply(config, &[], "[[s.list]] # a\nv = 3 # b\n").unwrap()).unwrap();
        assert_eq!(merged["s"]["list"].as_array().unwrap().len(), 1);
        assert_eq!(merged["s"]["list"][0]["v"].as_integer(), Some(3));
    }

    #[test]
    fn keys_are_unset_before_the_patch_applies() {
        let patched = apply("[t]\na = 1\nb = 2\n", &["t".into()], "t.b = 3").unwrap();
        assert_eq!(patched, "[t]\nb = 3\n");
        let refusal = apply("[t]\na = 1\n", &["t.b".into()], "").unwrap_err();
        assert_eq!(refusal, "cannot unset t.b: the config has no such key");
    }
}
