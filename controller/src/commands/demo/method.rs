//! The method that the demo solves with.

use recede_proto::v1::Algorithm;

use crate::patch;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum Method {
    /// To the exact optimum, by active-set steps
    #[default]
    Exact,
    /// By warm-started ADMM
    Admm,
    /// By the papers' ADMM, for study and comparison
    Textbook,
}

impl Method {
    /// As `solver.method` has it.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Admm => "admm",
            Self::Textbook => "textbook",
        }
    }

    /// The text of a config, with this method. A recording holds it, and so replays alike.
    pub(super) fn set_in(self, config: &str) -> String {
        let key = format!("solver.method = {:?}", self.name());
        patch::apply(config, &[], &key).expect("the built-in config is TOML")
    }

    /// Its name, and what ran in how many ticks.
    pub(super) fn account(self, solved: &[(Algorithm, u64)]) -> String {
        let counts = solved
            .iter()
            .rev()
            .map(|(by, ticks)| format!("{ticks} {by}"));
        format!(
            "{} (ticks: {})",
            self.name(),
            Vec::from_iter(counts).join(", ")
        )
    }
}
