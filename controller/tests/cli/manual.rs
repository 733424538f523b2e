//! The manual's links, and the source's pointers into it, lead somewhere.

use std::{
    collections::HashMap,
    fs,
    path::{Path, PathBuf},
};

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

const SOURCES: [&str; 9] = [
    "js", "json", "md", "proto", "py", "rs", "service", "sh", "toml",
];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Needs no git, so that it works in an unpacked archive.
fn files(folder: &Path, extensions: &[&str]) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy();
        if name.starts_with('.') || ["node_modules", "target", "venv"].contains(&&*name) {
            continue;
        }
        if path.is_dir() {
            found.extend(files(&path, extensions));
        } else if (path.extension()).is_some_and(|it| extensions.iter().any(|one| it == *one)) {
            found.push(path);
        }
    }
    found
}

fn relative_links(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let links = Parser::new_ext(&text, Options::ENABLE_TABLES).filter_map(|event| match event {
        Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => Some(dest_url),
        _ => None,
    });
    (links.map(String::from))
        .filter(|link| !link.contains("://"))
        .collect()
}

/// As GitHub makes them from the headings.
fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let (mut anchors, mut words, mut seen) = (Vec::new(), String::new(), HashMap::new());
    for event in Parser::new_ext(&text, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Heading { .. }) => words.clear(),
            Event::Text(part) | Event::Code(part) => words.push_str(&part),
            Event::End(TagEnd::Heading(_)) => {
                let mut anchor = words.to_lowercase().replace(' ', "-");
                anchor.retain(|letter| letter.is_alphanumeric() || "-_".contains(letter));
                let earlier = seen.entry(anchor.clone()).or_insert(0);
                anchors.push(match *earlier {
                    0 => anchor,
                    count => format!("{anchor}-{count}"),
                });
                *earlier += 1;
            }
            _ => {}
        }
    }
    anchors
}

fn resolves(page: &Path, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let target = match file {
        "" => page.to_owned(),
        _ => page.parent().unwrap().join(file),
    };
    target.exists() && (anchor.is_empty() || anchors(&target).iter().any(|it| it == anchor))
}

#[test]
fn every_relative_link_and_anchor_resolves() {
    let (mut checked, mut broken) = (0, Vec::new());
    for page in files(root(), &["md"]) {
        for link in relative_links(&page) {
            checked += 1;
            if !resolves(&page, &link) {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(checked > 0 && broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_path_into_the_manual_exists() {
    let readme = root().join("README.md");
    let is_in_path = |letter: char| letter.is_ascii_alphanumeric() || "-_./#".contains(letter);
    let (mut checked, mut broken) = (0, Vec::new());
    for file in files(root(), &SOURCES) {
        let bytes = fs::read(&file).unwrap();
        for word in String::from_utf8_lossy(&bytes).split(|letter| !is_in_path(letter)) {
            let path = word.trim_start_matches(['.', '/']).trim_end_matches('.');
            if path.starts_with("docs/") {
                checked += 1;
                if !resolves(&readme, path) {
                    broken.push(format!("{}: {path}", file.display()));
                }
            }
        }
    }
    assert!(checked > 0 && broken.is_empty(), "{broken:#?}");
}

#[test]
fn the_readme_leads_to_every_page() {
    let links = relative_links(&root().join("README.md"));
    let mut pages = files(&root().join("docs"), &["md"]);
    assert!(!pages.is_empty());
    pages.retain(|page| !links.iter().any(|link| root().join(link) == *page));
    assert!(pages.is_empty(), "the README lacks {pages:#?}");
}

/// Each stands after a comment that names its table. `RECEDE_WRITE_DOCS=1` writes them anew.
#[test]
fn the_tables_of_keys_are_those_that_the_code_declares() {
    const MARK: &str = "<!-- keys of `";
    let path = root().join("docs/reference/config.md");
    let page = fs::read_to_string(&path).unwrap();
    let mut sections = page.split(MARK);
    let mut current = sections.next().unwrap().to_owned();
    for section in sections {
        let (table, rest) = section.split_once("` -->\n\n").unwrap();
        let after = rest.split_once("|\n\n").unwrap().1;
        current += &format!(
            "{MARK}{table}` -->\n\n{}\n{after}",
            recede_config::key_table(table)
        );
    }
    if std::env::var_os("RECEDE_WRITE_DOCS").is_some() {
        return fs::write(path, current).unwrap();
    }
    assert!(
        page.contains(MARK) && page == current,
        "run with RECEDE_WRITE_DOCS=1"
    );
}
