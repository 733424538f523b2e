//! Which method solves a tick, and with what budget.

use recede_qp::textbook::Options;

use super::above_zero;
use crate::keys::finite;
use crate::{Result, keys, words};

const TOLERANCE: f64 = 1e-4;

words! {
    /// How ticks are solved.
    pub enum SolverMethod {
        /// To the exact optimum, by active-set steps with ADMM ahead of them where that pays.
        Exact = "exact",
        /// By the papers' ADMM, for study and comparison.
        Textbook = "textbook",
        /// By warm-started ADMM, to a tolerance. It alone takes norm limits.
        Admm = "admm",
    }
}

words! {
    /// When ADMM runs ahead of the active-set steps.
    pub enum AdmmUse {
        /// Where set-up expects a gain.
        Auto = "auto",
        /// Whenever the warm start breaks a limit.
        Always = "always",
        /// On no tick.
        Never = "never",
    }
}

keys! {
    /// The solver, which needs no tuning: `[solver]`.
    pub struct SolverSpec {
        /// Whether active-set steps finish what ADMM began. `false` runs ADMM at one step size, which
        /// can take thousands of iterations a tick: prefer `method = "admm"`. Default: `true`.
        finish: bool,
        /// The most iterations that a tick may take, its fallback included, from 1 to 4,294,967,295.
        /// Default: chosen by the controller.
        max_iterations: usize,
        /// The seconds that a solve may take. If stated, it binds in every command, and results
        /// depend on the machine. Default: half the sample time in real time, and else none.
        time_budget: f64,
        /// When ADMM runs ahead of the finish: `"auto"` where set-up expects a gain, `"always"` or
        /// `"never"`. The answer is the same. Default: `"auto"`.
        admm: AdmmUse,
        /// `"exact"`, `"admm"`, or `"textbook"` for the papers' ADMM. Default: `"admm"` with norm
        /// limits, which no other takes, and else `"exact"`.
        method: SolverMethod,
        /// Under `"admm"`, how near an optimal first input is to the optimum, as a share of its
        /// range, from 1e-9 to 0.1. Default: 1e-4.
        tolerance: f64,
        /// The textbook method's step size, from 1e-100 to 1e100. Default: the papers' formula.
        step_size: f64,
        /// Its over-relaxation, above 0 and at most 2. Default: 1.
        relaxation: f64,
        /// Whether it adapts its step size by residual balancing. Default: `false`.
        balancing: bool,
    }
}

#[derive(Clone, Debug)]
pub(crate) struct SolverSettings {
    pub(crate) method: SolverMethod,
    pub(crate) tolerance: f64,
    pub(crate) finish: bool,
    pub(crate) admm: AdmmUse,
    /// `None` leaves the choice to the controller.
    pub(crate) max_iterations: Option<u32>,
    /// Seconds. `None` leaves the choice to whoever has the clock.
    pub(crate) time_budget: Option<f64>,
    pub(crate) textbook: Options,
}

impl SolverSpec {
    pub(super) fn check(&self, has_norms: bool) -> Result<SolverSettings> {
        let method = self.choose_method(has_norms)?;
        self.refuse_keys_of_others(method)?;
        let finish = self.finish.value.unwrap_or(true);
        let admm = self.admm.value.unwrap_or(AdmmUse::Auto);
        if admm == AdmmUse::Never && !finish {
            let message = "\"never\" with `finish = false` leaves no method: remove one of them";
            return Err(self.admm.error(message));
        }
        let way_out = "give the time that a solve may take, in seconds";
        Ok(SolverSettings {
            method,
            tolerance: self.tolerance.number(is_tolerance)?.unwrap_or(TOLERANCE),
            finish,
            admm,
            textbook: self.textbook()?,
            max_iterations: (self.max_iterations.count(1..=u32::MAX as usize)?).map(|it| it as u32),
            time_budget: self.time_budget.number(|it| above_zero(it, way_out))?,
        })
    }

    fn choose_method(&self, has_norms: bool) -> Result<SolverMethod> {
        if !has_norms {
            return Ok(self.method.value.unwrap_or(SolverMethod::Exact));
        }
        let message = "only `method = \"admm\"` takes limits.norms: remove this key, or the norms";
        if self.method.value.is_some_and(|it| it != SolverMethod::Admm) {
            return Err(self.method.error(message));
        }
        self.admm.forbid(message)?;
        self.finish.forbid(message)?;
        Ok(SolverMethod::Admm)
    }

    fn refuse_keys_of_others(&self, method: SolverMethod) -> Result<()> {
        let only = |owner| {
            format!(
                "only `method = \"{owner}\"` has this key: choose that method, or remove the key"
            )
        };
        if method != SolverMethod::Exact {
            self.admm.forbid(only("exact"))?;
            self.finish.forbid(only("exact"))?;
        }
        if method != SolverMethod::Admm {
            self.tolerance.forbid(only("admm"))?;
        }
        if method != SolverMethod::Textbook {
            self.step_size.forbid(only("textbook"))?;
            self.relaxation.forbid(only("textbook"))?;
            self.balancing.forbid(only("textbook"))?;
        }
        Ok(())
    }

    fn textbook(&self) -> Result<Options> {
        let mut options = Options::default().with_balancing(self.balancing.value.unwrap_or(false));
        if let Some(it) = self.step_size.number(finite)? {
            options =
                (options.with_step_size(it)).map_err(|it| self.step_size.error(it.to_string()))?;
        }
        if let Some(it) = self.relaxation.number(finite)? {
            options = (options.with_relaxation(it))
                .map_err(|it| self.relaxation.error(it.to_string()))?;
        }
        Ok(options)
    }
}

fn is_tolerance(share: f64) -> Result<(), String> {
    match share {
        1e-9..=0.1 => Ok(()),
        _ => Err(format!(
            "{share:e} is out of range: give a share of the input's range from 1e-9 to 0.1"
        )),
    }
}
