//! The halves of `G`'s entries, for a large plant. The solver's `ocp/halves.rs` says what they are.

use recede_solver::internal::{HalvesLayout, Sizes};

use crate::linalg::Matrix;

/// A stage under the unconstrained law, with scaled rows.
pub(super) struct Link {
    /// From its state to the next.
    pub(super) transition: Matrix,
    /// From its state to its rows.
    pub(super) gain: Matrix,
    /// The covariance of the next state with its rows.
    pub(super) onward: Matrix,
    /// That of its rows with each other.
    pub(super) own: Matrix,
}

/// A column for each row of these leading stages.
pub(super) fn halves(sizes: Sizes, links: &[Link]) -> Matrix {
    let (layout, count) = (HalvesLayout::new::<f64>(sizes), sizes.rows_per_stage);
    let mut table = Matrix::zeros(layout.record, links.len() * count);
    let mut put = |level: usize, stage: usize, part: &Matrix| {
        let corner = (level * layout.half, stage * count);
        table.view_mut(corner, part.shape()).copy_from(part);
    };
    for level in 0..layout.levels {
        let reach = 1 << level;
        for middle in (reach..links.len()).step_by(2 * reach) {
            let mut to_middle = Matrix::identity(sizes.states, sizes.states);
            let mut from_middle = to_middle.clone();
            for stage in (middle - reach..middle).rev() {
                put(level, stage, &(&to_middle * &links[stage].onward));
                to_middle = &to_middle * &links[stage].transition;
            }
            for (stage, link) in links.iter().enumerate().skip(middle).take(reach) {
                put(level, stage, &(&link.gain * &from_middle).transpose());
                from_middle = &link.transition * &from_middle;
            }
        }
    }
    for (stage, link) in links.iter().enumerate() {
        put(layout.levels, stage, &link.own);
    }
    table
}
