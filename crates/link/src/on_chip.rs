//! The messages of a board that runs an exported controller, for a plant on the host.
//!
//! A tick's values may outgrow a frame. They go end to end as one list, in pieces that each say
//! where they begin.

use crate::field::{code, record};

/// The most values in one piece.
pub const MAX_PIECE: usize = 96;

/// Part of a list of values.
pub type Piece = heapless::Vec<f32, MAX_PIECE, u8>;
/// The lengths of the vectors in a list. Vectors that are left off its end are empty.
pub type Lengths = heapless::Vec<u32, 16, u8>;

code! {
    /// What a board counts during a tick.
    Counter {
        /// Nothing.
        #[default]
        Absent = 0,
        /// Cycles of a real core.
        Cycles = 1,
        /// Instructions of an emulated core.
        Instructions = 2,
    }
}

record! {
    /// What a board holds. It is sent at boot, and in answer to a `Hello` or to a frame of another
    /// version.
    Image {
        /// The CRC-32 of the exported module.
        fingerprint: u32,
        /// The unit of [`Answer::count`].
        counter: Counter,
        /// The bytes of flash in use.
        flash: u32,
        /// The bytes of static RAM.
        statics: u32,
        /// The most bytes of stack that have been in use since the boot.
        stack: u32,
        /// The most that the controller alone has needed, to be built or for a tick.
        controller_stack: u32,
    }
}

record! {
    /// A piece of a measurement. The last piece starts the tick.
    Query {
        /// The running session.
        session: u32,
        /// It rises. A gap stands for ticks that had no measurement.
        tick: u32,
        /// The most planned ticks that the answer should hold, after its own.
        plan_length: u8,
        /// Those of the state, sensors, reference, reference preview, disturbance, disturbance
        /// preview, previous input and pending inputs.
        lengths: Lengths,
        /// The place of this piece in the list.
        first: u32,
        /// The piece.
        values: Piece,
    }
}

record! {
    /// Asks for a later piece of the latest [`Answer`].
    Fetch {
        /// The running session.
        session: u32,
        /// The answer's tick.
        tick: u32,
        /// The place of the piece in the list.
        first: u32,
    }
}

code! {
    /// How a solve ended.
    Status {
        /// The input passed the optimality test.
        Optimal = 1,
        /// No inputs keep all limits over the horizon.
        Infeasible = 2,
        /// The budget ran out.
        Deadline = 3,
        /// Rounding prevented a proof either way.
        Inaccurate = 4,
        /// The measurement was unusable.
        #[default]
        Invalid = 5,
    }
}

code! {
    /// What produced an input: the solver or a fallback.
    Source {
        /// The optimum of the horizon.
        Solver = 1,
        /// The best plan among those that break state and output limits least.
        LeastViolation = 2,
        /// The next input of the last good plan.
        PreviousPlan = 3,
        /// The unconstrained law, saturated.
        Lqr = 4,
        /// The last input.
        Hold = 5,
        /// The configured safe input.
        #[default]
        SafeInput = 6,
        /// The first input of ADMM's latest iterate.
        BestIterate = 7,
    }
}

record! {
    /// How a tick went, and a piece of its values.
    Answer {
        /// The running session.
        session: u32,
        /// The query's tick.
        tick: u32,
        /// How the solve ended.
        status: Status,
        /// What produced the input.
        source: Source,
        /// ADMM iterations and active-set steps, those of a fallback included.
        iterations: u32,
        /// The tick's cycles or instructions, as [`Image::counter`] says.
        count: u32,
        /// How many limits take part in the proof of infeasibility.
        conflicts: u32,
        /// How many soft limits give way in the plan.
        violations: u32,
        /// Those of the input, plan, estimated state and estimated loads.
        lengths: Lengths,
        /// The place of this piece in the list.
        first: u32,
        /// The piece.
        values: Piece,
    }
}

/// The number of values in a list.
pub fn total(lengths: &[u32]) -> usize {
    let add = |sum: usize, &length: &u32| sum.saturating_add(length as usize);
    lengths.iter().fold(0, add)
}

/// The piece of `list` that begins at `first`.
pub fn piece(list: &[f32], first: u32) -> Piece {
    let rest = list.iter().skip(first as usize);
    rest.take(MAX_PIECE).copied().collect()
}

/// The first `N` vectors of `list`. Those that it has no values for are empty.
pub fn split<'a, const N: usize>(mut list: &'a [f32], lengths: &[u32]) -> [&'a [f32]; N] {
    core::array::from_fn(|index| {
        let length = lengths.get(index).map_or(0, |&length| length as usize);
        let vector;
        (vector, list) = list.split_at_checked(length).unwrap_or_default();
        vector
    })
}
