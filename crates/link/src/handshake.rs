//! The messages that make a session.

use crate::field::{code, record};
use crate::{Inputs, MAX_NORMS, States};

record! {
    /// What a board can do and is doing. It is sent at boot, and in answer to a `Hello`, to a frame
    /// of another version, and to a command of a session that is not running.
    Identity {
        /// The running session, or 0.
        session: u32,
        /// That session's [`Setup::fingerprint`], or 0.
        fingerprint: u32,
        /// The most states of an emulated plant; 0 if the board emulates none.
        max_states: u8,
        /// The most inputs of an emulated plant.
        max_inputs: u8,
        /// The most states that the pins can measure; 0 if the board has no such pins.
        sensors: u8,
        /// The most inputs that the pins can drive.
        actuators: u8,
        /// The longest [`Setup::plan_length`].
        max_plan: u8,
    }
    later {
        /// The most [`Norms`] that the board keeps; 0 if it does not know that message.
        max_norms: u8,
    }
}

code! {
    /// What starts a tick.
    Mode {
        /// The board's timer.
        #[default]
        Timer = 0,
        /// The command for the tick before.
        Lockstep = 1,
    }
}

code! {
    /// What the board controls.
    Plant {
        /// A model on the chip, sent as one [`ModelRow`] per state.
        #[default]
        Emulated = 0,
        /// Real sensors and actuators, with one [`Sensor`] per state.
        Pins = 1,
    }
}

record! {
    /// Ends the board's session, if it has another, and begins to set up this one.
    Setup {
        /// The host's choice: not 0, and new each time.
        session: u32,
        /// The host's digest of its settings, by which it knows a session that it may rejoin.
        fingerprint: u32,
        /// What starts a tick.
        mode: Mode,
        /// What the board controls.
        plant: Plant,
        /// The number of states.
        states: u8,
        /// The number of inputs.
        inputs: u8,
        /// The most planned ticks that the board plays before it applies the safe input.
        plan_length: u8,
        /// The length of a tick, in nanoseconds.
        sample_time_ns: u64,
        /// In lockstep, the milliseconds after which the board repeats an unanswered measurement.
        repeat_ms: u16,
        /// The lower input limits, rounded upwards. Any limit may be infinite.
        input_min: Inputs,
        /// The upper input limits, rounded downwards.
        input_max: Inputs,
        /// The lower limits of an input's change per tick, rounded upwards.
        rate_min: Inputs,
        /// The upper limits of an input's change per tick, rounded downwards.
        rate_max: Inputs,
        /// The input once the plan has run out.
        safe_input: Inputs,
        /// The input before tick 0, from which the first change is measured.
        initial_input: Inputs,
        /// With pins, the inputs at which the actuators are off. Otherwise empty.
        input_at_zero: Inputs,
        /// With pins, the inputs at which the actuators are at full scale. Otherwise empty.
        input_at_full: Inputs,
    }
}

record! {
    /// The norm limits of a session's inputs, for a board whose [`Identity::max_norms`] is not 0.
    Norms {
        /// The session being set up.
        session: u32,
        /// They replace any that came before.
        norms: heapless::Vec<Norm, MAX_NORMS, u8>,
    }
}

record! {
    /// A limit on the Euclidean length of some inputs: `|of| <= max + slope * along`. It never
    /// gains a field.
    Norm {
        /// Bit `i` is set if input `i` is in the vector.
        of: u8,
        /// The input with which the limit grows, from 0. Not used if `slope` is zero.
        along: u8,
        /// By how much it grows per unit of that input.
        slope: f32,
        /// The limit where that input is zero, rounded downwards.
        max: f32,
    }
}

record! {
    /// One state of an emulated plant: `x[index]` becomes `a . x + b . u + offset` at each tick.
    ModelRow {
        /// The session being set up.
        session: u32,
        /// The state, from 0.
        index: u8,
        /// The state's value at tick 0.
        initial: f32,
        /// The affine term.
        offset: f32,
        /// The row of the discrete state matrix.
        a: States,
        /// The row of the discrete input matrix.
        b: Inputs,
    }
}

record! {
    /// The scale of the sensor that measures one state.
    Sensor {
        /// The session being set up.
        session: u32,
        /// The state, from 0.
        index: u8,
        /// The state's value when the sensor reads zero.
        at_zero: f32,
        /// The state's value when the sensor reads full scale.
        at_full: f32,
    }
}

code! {
    /// Whether the board accepted a request, and if not, why.
    Outcome {
        /// Done, now or before.
        #[default]
        Accepted = 0,
        /// The board does not have that session.
        NoSession = 1,
        /// A size or index is more than the board can take, or a vector has the wrong length.
        Size = 2,
        /// The board cannot keep that sample time.
        SampleTime = 3,
        /// The board does not offer that mode, that plant, or the two together.
        Unsupported = 4,
        /// A value is unusable: NaN, crossed limits, or a safe input outside the limits.
        Value = 5,
        /// `Start` came before every state had its row or sensor.
        Incomplete = 6,
    }
}

record! {
    /// The board's answer to a `Setup`, `ModelRow`, `Sensor`, `Norms`, `Start` or `Stop`.
    Reply {
        /// The request's session.
        session: u32,
        /// The sequence number of the request's frame.
        request: u16,
        /// The answer.
        outcome: Outcome,
    }
}
