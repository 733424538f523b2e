//! The flags that one solve leaves for the next.

use crate::arena::Arena;
use crate::flags::Flags;
use crate::real::Real;
use crate::tables::Sizes;
use crate::verdict::{Step, Verdict};

pub(crate) struct Guess<'a> {
    pub(crate) flags: Flags<'a>,
    /// The flags of the tick before.
    earlier: Flags<'a>,
    /// The edges that had kept their place at the last shift.
    still: Flags<'a>,
    /// Whether the next shift is left out.
    stays: bool,
    /// Whether all three sets are known to be empty, as they are on most ticks of most plants.
    is_blank: bool,
}

impl<'a> Guess<'a> {
    pub(crate) fn new<T: Real>(sizes: Sizes, arena: &mut Arena<'a, T>) -> Self {
        let [flags, earlier, still] = [(); 3].map(|()| Flags::new(sizes.rows(), arena));
        Self {
            flags,
            earlier,
            still,
            stays: false,
            is_blank: true,
        }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        if !self.is_blank {
            self.flags.clear();
            self.earlier.clear();
            self.still.clear();
            (self.stays, self.is_blank) = (false, true);
        }
    }

    /// The flags, for a solve to change.
    #[inline(always)]
    pub(crate) fn edit(&mut self) -> &mut Flags<'a> {
        self.is_blank = false;
        &mut self.flags
    }

    /// Takes the flags that a solve ended with. After a deadline the next shift is left out, so
    /// that the solve goes on where it stopped.
    #[inline(always)]
    pub(crate) fn keep(&mut self, flags: &Flags<'_>, outcome: Step) {
        self.edit().copy_from(flags);
        match outcome {
            Err(Verdict::Deadline) => self.stay(),
            Err(Verdict::Inaccurate) => self.clear(),
            _ => {}
        }
    }

    /// Leaves out the next shift.
    pub(crate) fn stay(&mut self) {
        self.stays = !self.is_blank;
    }

    /// Moves the flags one stage earlier. The new last stage repeats the old one.
    ///
    /// Where a run of flags begins or ends because of the plant's motion, that edge comes one
    /// stage nearer each tick. Where the horizon's end or a steady state causes it, it keeps its
    /// place. So an edge that stood at the same place in the last three ticks is not moved.
    #[inline(always)]
    pub(crate) fn shift(&mut self, sizes: Sizes) {
        if !(self.is_blank || core::mem::take(&mut self.stays)) {
            self.flags.shift(
                [&mut self.earlier, &mut self.still],
                sizes.rows_per_stage,
                sizes.rows(),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use std::string::String;

    use super::*;

    /// Flags the second of each stage's seven rows as the patterns say, tick after tick. Returns
    /// the last guess. Seven rows make stages straddle words.
    fn guess_after(ticks: &[&str]) -> String {
        let sizes = Sizes {
            stages: ticks[0].len(),
            states: 1,
            inputs: 1,
            rows_per_stage: 7,
            references: 1,
        };
        let mut memory = [0.0_f64; 64];
        let mut guess = Guess::new(sizes, &mut Arena::new(&mut memory));
        for pattern in ticks {
            guess.edit().clear();
            for (stage, flag) in pattern.chars().enumerate().filter(|&(_, flag)| flag != '.') {
                guess
                    .edit()
                    .set(7 * stage + 1, if flag == '+' { 1.0 } else { -1.0 });
            }
            guess.shift(sizes);
        }
        assert!((0..sizes.rows()).all(|row| row % 7 == 1 || !guess.flags.has_row(row)));
        let flag = |row| match [1.0, -1.0].map(|side| guess.flags.has(row, side)) {
            [true, false] => '+',
            [false, true] => '-',
            [false, false] => '.',
            [true, true] => '!',
        };
        (0..sizes.stages).map(|stage| flag(7 * stage + 1)).collect()
    }

    #[test]
    fn flags_come_one_stage_nearer_and_the_last_stage_repeats() {
        assert_eq!(guess_after(&["++--..+.-"]), "+--..+.--");
    }

    #[test]
    fn an_edge_that_stands_still_stays_while_the_others_move() {
        let ticks = ["++++...--", "+++....--", "++.....--"];
        assert_eq!(guess_after(&ticks[..2]), "++....---");
        assert_eq!(guess_after(&ticks), "+......--");
    }
}
