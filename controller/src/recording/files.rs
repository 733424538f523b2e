//! The names of a recording's parts, and what may be replaced.

use std::{
    fs::{self, File},
    io,
    path::{Path, PathBuf},
};

use miette::{Result, bail};

pub(super) struct Files {
    pub(super) first: PathBuf,
    pub(super) max_bytes: u64,
    pub(super) keep: u64,
}

impl Files {
    /// `run.mcap`, `run.1.mcap`, `run.2.mcap` and so on.
    pub(super) fn path(&self, part: u64) -> PathBuf {
        if part == 0 {
            return self.first.clone();
        }
        let mut name = self.first.file_stem().unwrap_or_default().to_owned();
        name.push(format!(".{part}"));
        if let Some(extension) = self.first.extension() {
            name.push(".");
            name.push(extension);
        }
        self.first.with_file_name(name)
    }

    /// Whether the recording goes to a pipe or a device, which has no content to lose and no parts.
    pub(super) fn is_stream(&self) -> bool {
        #[cfg(unix)]
        if let Ok(metadata) = fs::metadata(&self.first) {
            use std::os::unix::fs::FileTypeExt;
            return metadata.file_type().is_fifo() || metadata.file_type().is_char_device();
        }
        false
    }

    /// The parts of an earlier recording, which must go. Refuses to go on if they may not.
    pub(super) fn earlier(&self, may_overwrite: bool) -> Result<Vec<PathBuf>> {
        if self.is_stream() {
            if self.max_bytes != u64::MAX {
                bail!(
                    "{} is no file, so it cannot be rotated",
                    self.first.display()
                );
            }
            return Ok(Vec::new());
        }
        let taken = self.taken();
        for path in &taken {
            let name = path.display();
            if is_being_written(path) {
                bail!("{name} is being recorded right now: give --record another name");
            }
            if !may_overwrite {
                bail!("{name} exists: give --record another name, or add --record-overwrite");
            }
        }
        Ok(taken)
    }

    /// The first file, if it exists, and the later parts of recordings that started under its name.
    fn taken(&self) -> Vec<PathBuf> {
        let folder = self
            .first
            .parent()
            .filter(|folder| *folder != Path::new(""));
        let entries = fs::read_dir(folder.unwrap_or(Path::new(".")));
        let later = entries.into_iter().flatten().flatten().filter_map(|entry| {
            let name = entry.file_name();
            let text = name.to_string_lossy();
            let mut numbers = text.split('.').filter_map(|word| word.parse().ok());
            let part = numbers.find(|&n| n > 0 && self.path(n).file_name() == Some(&name))?;
            let path = self.path(part);
            // A user may well have named another recording `run.2.mcap`.
            super::source::Source::open(&path)
                .is_ok_and(|source| source.label.part == part)
                .then_some(path)
        });
        let first = self.first.symlink_metadata().map(|_| self.first.clone());
        first.into_iter().chain(later).collect()
    }

    pub(super) fn create(&self, part: u64) -> io::Result<File> {
        if self.is_stream() {
            return File::options().write(true).open(&self.first);
        }
        let file = create_held(&self.path(part))?;
        if let Some(old) = part.checked_sub(self.keep) {
            // Somebody may have moved it away already.
            let _ = fs::remove_file(self.path(old));
        }
        Ok(file)
    }
}

/// The lock only tells a second recorder to stay away.
#[cfg(not(windows))]
fn create_held(path: &Path) -> io::Result<File> {
    let file = File::create_new(path)?;
    let _ = file.try_lock();
    Ok(file)
}

#[cfg(not(windows))]
fn is_being_written(path: &Path) -> bool {
    let is_held = |file: File| matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock));
    File::open(path).is_ok_and(is_held)
}

/// A lock would keep readers out too. Shared for reading only, the file can be neither written nor
/// deleted by others.
#[cfg(windows)]
fn create_held(path: &Path) -> io::Result<File> {
    use std::os::windows::fs::OpenOptionsExt;
    const FILE_SHARE_READ: u32 = 1;
    (File::options().write(true).create_new(true))
        .share_mode(FILE_SHARE_READ)
        .open(path)
}

#[cfg(windows)]
fn is_being_written(path: &Path) -> bool {
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let opened = File::options().append(true).open(path);
    opened.is_err_and(|error| error.raw_os_error() == Some(ERROR_SHARING_VIOLATION))
}
