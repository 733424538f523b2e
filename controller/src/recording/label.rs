//! The metadata record at the start of each file.

use std::{
    collections::BTreeMap,
    env::consts,
    process,
    time::{SystemTime, UNIX_EPOCH},
};

use mcap::records::Metadata;

pub(super) const NAME: &str = "recede";
/// The name of an empty metadata record at the end of a part that has a successor.
pub(super) const CONTINUED: &str = "recede.continued";
/// It rises only when an older reader would misread a file. New fields do not raise it.
const FORMAT_VERSION: u64 = 1;
const SOLVER: &str = ", solver ";

#[derive(Clone)]
pub(super) struct Label {
    /// The same in all parts of one recording.
    pub(super) run: String,
    pub(super) part: u64,
    pub(super) platform: String,
}

impl Label {
    pub(super) fn first() -> Self {
        let now = SystemTime::now().duration_since(UNIX_EPOCH);
        Self {
            run: format!("{}-{}", now.unwrap_or_default().as_nanos(), process::id()),
            part: 0,
            platform: platform(),
        }
    }

    pub(super) fn write(&self) -> Metadata {
        let entries = [
            ("format_version", FORMAT_VERSION.to_string()),
            ("run", self.run.clone()),
            ("part", self.part.to_string()),
            ("platform", self.platform.clone()),
        ];
        Metadata {
            name: NAME.into(),
            metadata: entries.map(|(key, value)| (key.into(), value)).into(),
        }
    }

    /// For a file whose label is damaged. It can be read alone, but not as a part among others.
    pub(super) fn unknown() -> Self {
        Self {
            run: String::new(),
            part: 0,
            platform: "an unknown platform".into(),
        }
    }

    /// `None` if it is damaged.
    pub(super) fn read(entries: &BTreeMap<String, String>) -> Result<Option<Self>, String> {
        let text = |key| entries.get(key).cloned();
        let number = |key| text(key)?.parse::<u64>().ok();
        let label = || {
            Some(Self {
                run: text("run")?,
                part: number("part")?,
                platform: text("platform")?,
            })
        };
        match number("format_version") {
            None | Some(0) => Ok(None),
            Some(FORMAT_VERSION) => Ok(label()),
            Some(other) => Err(format!(
                "has format version {other}, but this recede reads version {FORMAT_VERSION}: \
                 use a newer one"
            )),
        }
    }
}

/// All that decides a tick's bits. The solver's revision rises whenever it takes other steps to the
/// same answer, or asks the clock at other points. Revision 1 is not named.
pub(super) fn platform() -> String {
    format!("{}{SOLVER}2", machine())
}

/// Whether a recording's platform rounds as this one does, whatever its solver's revision.
pub(crate) fn rounds_alike(platform: &str) -> bool {
    platform.split(SOLVER).next() == Some(&machine())
}

/// The program, and the vector code that the CPU selects.
fn machine() -> String {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let features = [
        (" avx", is_x86_feature_detected!("avx")),
        (" avx2", is_x86_feature_detected!("avx2")),
        (" fma", is_x86_feature_detected!("fma")),
        (" avx512f", is_x86_feature_detected!("avx512f")),
    ];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let features: [(&str, bool); 0] = [];
    let present = features.into_iter().filter(|(_, is_present)| *is_present);
    let features: String = present.map(|(name, _)| name).collect();
    let version = env!("CARGO_PKG_VERSION");
    format!("recede {version} {} {}{features}", consts::OS, consts::ARCH)
}
