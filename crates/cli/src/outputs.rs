//! The one place that decides whether a command may write a file.
//!
//! A file has many names: links, `..`, and other cases of its letters. So files are compared by
//! their identity, and recognised by their content.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use recede_design::Export;
use same_file::Handle;

/// Enough to get past the comments at the top of a config.
const SAMPLE_BYTES: u64 = 64 << 10;
/// As many links as Linux follows.
const MAX_LINKS: usize = 40;
const MCAP_MAGIC: &[u8] = b"\x89MCAP0\r\n";
/// What the dashboard's page says near its start.
const REPORT_MARK: &str = r#"<meta name="generator" content="recede">"#;

/// Why a command may not write a file.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {0}: {1}. Give {2} another name")]
pub struct Unwritable(PathBuf, String, String);

/// What a file holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// CSV, or any text that is none of the others.
    Table,
    /// A QP, or queries.
    Json,
    /// SVG.
    Plot,
    /// Firmware, as ELF.
    Image,
    /// The dashboard as a file.
    Report,
    /// A module from `recede export`.
    Export,
    /// MCAP.
    Recording,
    /// TOML with a model.
    Config,
    /// A file of MATLAB, Octave or NumPy.
    Matrices,
}

/// The files that one command reads and writes.
pub struct Outputs(Vec<(Identity, String)>);

#[derive(PartialEq)]
enum Identity {
    Existing(Handle),
    /// Where a file that does not exist yet, or cannot be read, would be.
    Place(PathBuf),
}

impl Outputs {
    /// For a command that reads `inputs`, and perhaps a file on its standard input.
    pub fn sparing(inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let named = inputs.into_iter().filter_map(|path| {
            let path = path.as_ref();
            let role = format!("this command reads it, as {}", path.display());
            path.is_file().then(|| (Identity::of(path), role))
        });
        let role = "it is this command's standard input";
        let stdin = Handle::stdin().map(|handle| (Identity::Existing(handle), role.into()));
        Self(named.chain(stdin).collect())
    }

    /// Checks that the option `flag` can write `content` to `path`, if that was given, and that
    /// doing so loses nothing. It leaves the disk as it was.
    pub fn claim(
        &mut self,
        flag: &str,
        path: Option<impl AsRef<Path>>,
        content: Content,
    ) -> Result<(), Unwritable> {
        let Some(path) = path else { return Ok(()) };
        let path = path.as_ref();
        // A pipe or a device has nothing to lose, and its reader would take a trial for the end.
        if fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir()) {
            return Ok(());
        }
        let refuse = |reason: String| Unwritable(path.into(), reason, flag.into());
        let identity = Identity::of(path);
        if let Some((_, role)) = self.0.iter().find(|(other, _)| *other == identity) {
            return Err(refuse(role.clone()));
        }
        let place = place(path);
        if let Some(reason) = content.objection(&place) {
            return Err(refuse(reason));
        }
        try_writing(&place, content).map_err(|error| refuse(error.to_string()))?;
        let role = format!("it is the same file as that of {flag}");
        self.0.push((identity, role));
        Ok(())
    }
}

impl Identity {
    fn of(path: &Path) -> Self {
        Handle::from_path(path).map_or_else(|_| Self::Place(place(path)), Self::Existing)
    }
}

/// Where `path` leads, even through a link whose target is yet to be made.
fn place(path: &Path) -> PathBuf {
    let mut path = Path::new(".").join(path);
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) => path.set_file_name(target),
            Err(_) => break,
        }
    }
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    in_folder().unwrap_or(path)
}

/// A recording stops by itself on a full disk, which must not keep a daemon from starting.
fn try_writing(path: &Path, content: Content) -> io::Result<()> {
    let tried = match path.exists() {
        true => File::options().append(true).open(path).map(drop),
        false => File::create_new(path)
            .map(drop)
            .and_then(|()| fs::remove_file(path)),
    };
    let full = [io::ErrorKind::StorageFull, io::ErrorKind::QuotaExceeded];
    match tried {
        Err(error) if content == Content::Recording && full.contains(&error.kind()) => Ok(()),
        other => other,
    }
}

impl Content {
    /// Why this may not be written to `path`.
    fn objection(self, path: &Path) -> Option<String> {
        let found = Self::of(path).filter(|found| *found != self);
        // Only these have a mark, by which an earlier output differs from a user's own text.
        let is_marked = matches!(self, Self::Report | Self::Export | Self::Recording);
        let ends_in = |end| (path.extension()).is_some_and(|it| it.eq_ignore_ascii_case(end));
        match found {
            Some(_) if is_marked => Some(format!("it exists, and is not {}", self.name())),
            Some(Self::Table) | None if ends_in("toml") => Some("it is named like a config".into()),
            Some(Self::Table) | None => None,
            Some(found) => Some(format!("it holds {}", found.name())),
        }
    }

    /// `None` if there is nothing to lose.
    fn of(path: &Path) -> Option<Self> {
        let mut start = Vec::new();
        let file = File::open(path).ok()?;
        file.take(SAMPLE_BYTES).read_to_end(&mut start).ok()?;
        if start.is_empty() {
            return None;
        }
        // Without its zeros and byte-order mark, UTF-16 reads as ASCII.
        let ascii = start.iter().filter(|byte| (1..128).contains(*byte));
        let text = String::from_iter(ascii.map(|&byte| char::from(byte)));
        let is_model = |line: &str| {
            let line = line.replace([' ', '\t'], "").to_ascii_lowercase();
            line.starts_with("sample_time=") || line.starts_with("[model]")
        };
        let matrices: [&[u8]; 5] = [
            b"MATLAB ",
            b"\x93NUMPY",
            b"PK\x03\x04",
            b"\x89HDF",
            b"# Created by Octave",
        ];
        Some(match &start[..] {
            // A full disk may have cut a recording short anywhere.
            it if it.starts_with(MCAP_MAGIC) || MCAP_MAGIC.starts_with(it) => Self::Recording,
            it if it.starts_with(b"\x7fELF") => Self::Image,
            it if it.starts_with(Export::MARK.as_bytes()) => Self::Export,
            it if matrices.iter().any(|mark| it.starts_with(mark)) => Self::Matrices,
            _ if text[..text.len().min(512)].contains(REPORT_MARK) => Self::Report,
            _ if text.starts_with("<svg") => Self::Plot,
            _ if text.trim_start().starts_with('{') => Self::Json,
            _ if text.lines().any(is_model) => Self::Config,
            _ => Self::Table,
        })
    }

    fn name(self) -> &'static str {
        match self {
            Self::Table => "a table",
            Self::Json => "JSON",
            Self::Plot => "a plot",
            Self::Image => "a program",
            Self::Report => "a report",
            Self::Export => "an export",
            Self::Recording => "a recording",
            Self::Config => "a config",
            Self::Matrices => "matrices",
        }
    }
}
