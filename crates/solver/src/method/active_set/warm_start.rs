//! The working set that one solve leaves for the next.

use crate::linalg::{Arena, Real};
use crate::ocp::{BoundSet, Sizes};
use crate::verify::{Step, Verdict};

pub(crate) struct WarmStart<'a> {
    pub(crate) members: BoundSet<'a>,
    /// The members of the tick before.
    earlier: BoundSet<'a>,
    /// The edges that had kept their place at the last shift.
    still: BoundSet<'a>,
    /// Whether the next shift is left out.
    stays: bool,
    /// Whether all three sets are known to be empty, as they are on most ticks of most plants.
    is_blank: bool,
}

impl<'a> WarmStart<'a> {
    pub(crate) fn new<T: Real>(sizes: Sizes, arena: &mut Arena<'a, T>) -> Self {
        let [members, earlier, still] = [(); 3].map(|()| BoundSet::new(sizes.rows(), arena));
        Self {
            members,
            earlier,
            still,
            stays: false,
            is_blank: true,
        }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        if !self.is_blank {
            self.members.clear();
            self.earlier.clear();
            self.still.clear();
            (self.stays, self.is_blank) = (false, true);
        }
    }

    /// The members, for a solve to change.
    #[inline(always)]
    pub(crate) fn edit(&mut self) -> &mut BoundSet<'a> {
        self.is_blank = false;
        &mut self.members
    }

    /// Takes the working set that a solve ended with. After a deadline the next shift is left out, so
    /// that the solve goes on where it stopped.
    #[inline(always)]
    pub(crate) fn keep(&mut self, members: &BoundSet<'_>, outcome: Step) {
        self.edit().copy_from(members);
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

    /// Moves the members one stage earlier. The new last stage repeats the old one.
    ///
    /// Where a run of members begins or ends because of the plant's motion, that edge comes one
    /// stage nearer each tick. Where the horizon's end or a steady state causes it, it keeps its
    /// place. So an edge that stood at the same place in the last three ticks is not moved.
    #[inline(always)]
    pub(crate) fn shift(&mut self, sizes: Sizes) {
        if !(self.is_blank || core::mem::take(&mut self.stays)) {
            self.members.shift(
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

    /// Activates the second of each stage's seven rows as the patterns say, tick after tick. Returns
    /// the last warm start. Seven rows make stages straddle words.
    fn start_after(ticks: &[&str]) -> String {
        let sizes = Sizes {
            stages: ticks[0].len(),
            states: 1,
            inputs: 1,
            rows_per_stage: 7,
            references: 1,
        };
        let mut memory = [0.0_f64; 64];
        let mut warm_start = WarmStart::new(sizes, &mut Arena::new(&mut memory));
        for pattern in ticks {
            warm_start.edit().clear();
            for (stage, mark) in pattern.chars().enumerate().filter(|&(_, mark)| mark != '.') {
                warm_start
                    .edit()
                    .set(7 * stage + 1, if mark == '+' { 1.0 } else { -1.0 });
            }
            warm_start.shift(sizes);
        }
        assert!((0..sizes.rows()).all(|row| row % 7 == 1 || !warm_start.members.has_row(row)));
        let mark = |row| match [1.0, -1.0].map(|side| warm_start.members.has(row, side)) {
            [true, false] => '+',
            [false, true] => '-',
            [false, false] => '.',
            [true, true] => '!',
        };
        (0..sizes.stages).map(|stage| mark(7 * stage + 1)).collect()
    }

    #[test]
    fn members_come_one_stage_nearer_and_the_last_stage_repeats() {
        assert_eq!(start_after(&["++--..+.-"]), "+--..+.--");
    }

    #[test]
    fn an_edge_that_stands_still_stays_while_the_others_move() {
        let ticks = ["++++...--", "+++....--", "++.....--"];
        assert_eq!(start_after(&ticks[..2]), "++....---");
        assert_eq!(start_after(&ticks), "+......--");
    }
}
