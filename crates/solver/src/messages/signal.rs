//! The kinds of signal that can have limits, and their sides.

/// A kind of signal that can have limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Signal {
    /// An input, `u[k]`.
    Input,
    /// An input's change over one tick, `u[k] - u[k-1]`.
    InputRate,
    /// A state, `x[k]`.
    State,
    /// An output, `y[k]`.
    Output,
    /// An entry of `limits.norms`: `|of| - slope * along`, which has only a maximum.
    Norm,
}

impl Signal {
    /// Every kind that has a minimum and a maximum, which is all but [`Signal::Norm`].
    pub const ALL: [Self; 4] = [Self::Input, Self::InputRate, Self::State, Self::Output];

    /// The name that the keys of `[limits]` start with.
    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "input",
            Self::InputRate => "input_rate",
            Self::State => "state",
            Self::Output => "output",
            Self::Norm => "norm",
        }
    }

    /// The config key of one of its limits, which also names a list of sent ones.
    pub fn key(self, side: Side) -> &'static str {
        let keys = match self {
            Self::Input => ["input_min", "input_max"],
            Self::InputRate => ["input_rate_min", "input_rate_max"],
            Self::State => ["state_min", "state_max"],
            Self::Output => ["output_min", "output_max"],
            Self::Norm => ["norms"; 2],
        };
        keys[side as usize]
    }
}

/// One of a signal's two limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// The lower limit.
    Min,
    /// The upper limit.
    Max,
}

impl Side {
    /// The name that the keys of `[limits]` end with.
    pub fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
        }
    }
}
