//! The controller on a desk. Its tick is `recede-solver`'s, which a chip runs too.

use recede_design::spec::SolverMethod;
use recede_design::{HeapKernel, Textbook};
use recede_qp::textbook::Progress;

use crate::{
    Analysis, Command, Config, ConfigError, Convergence, Estimator, Measurement, Phase, Problem,
    ProblemError,
};

/// One control loop. All its memory is allocated when it is built.
pub struct Controller {
    kernel: HeapKernel,
    /// For the names of its sensors and loads.
    estimator: Option<Box<Estimator>>,
    textbook: Option<Box<Textbook>>,
}

impl Controller {
    /// Builds the solver's tables. Refuses a problem that has no single optimum, or overflows.
    pub fn new(config: &Config) -> Result<Self, ConfigError> {
        Self::from_problem(config.problem()).map_err(|error| config.place(error))
    }

    /// The same, for a problem from anywhere.
    pub fn from_problem(problem: &Problem) -> Result<Self, ProblemError> {
        if problem.method() == SolverMethod::Textbook {
            return Self::of_textbook(problem);
        }
        Ok(Self {
            kernel: HeapKernel::new(problem)?,
            estimator: problem.estimator().cloned().map(Box::new),
            textbook: None,
        })
    }

    /// One that uses the textbook method, even if the config names another, and keeps each tick's
    /// [`Controller::trace`].
    pub fn traced(config: &Config) -> Result<Self, ConfigError> {
        let mut controller = Self::of_textbook(config.problem()).map_err(|it| config.place(it))?;
        (controller.textbook.iter_mut()).for_each(|it| it.keep_traces());
        Ok(controller)
    }

    /// That method refuses an estimator.
    fn of_textbook(problem: &Problem) -> Result<Self, ProblemError> {
        Textbook::new(problem).map(|(textbook, kernel)| Self {
            kernel,
            estimator: None,
            textbook: Some(textbook.into()),
        })
    }

    /// The latest tick's ADMM iterations, up to a million. Empty unless [`Controller::traced`].
    pub fn trace(&self) -> &[Progress] {
        self.textbook.as_ref().map_or(&[], |it| it.trace())
    }

    /// Answers a measurement with a safe input, whatever it holds. Allocates nothing.
    pub fn tick(&mut self, measurement: &Measurement) -> Command<'_> {
        self.tick_within(measurement, &mut || true)
    }

    /// As [`Controller::tick`], but asks `has_time` before each iteration after the first, and
    /// within any long stretch of work. At the first no, the solve stops, a fallback answers, and
    /// the next tick goes on from there.
    pub fn tick_within(
        &mut self,
        measurement: &Measurement,
        has_time: &mut dyn FnMut() -> bool,
    ) -> Command<'_> {
        self.run(measurement, has_time, |_| ())
    }

    /// As [`Controller::tick_within`], and calls `ended` after each phase, for a caller that times
    /// them.
    pub fn tick_in_phases(
        &mut self,
        measurement: &Measurement,
        has_time: &mut dyn FnMut() -> bool,
        ended: &mut dyn FnMut(Phase),
    ) -> Command<'_> {
        self.run(measurement, has_time, ended)
    }

    fn run(
        &mut self,
        measurement: &Measurement,
        has_time: &mut dyn FnMut() -> bool,
        ended: impl FnMut(Phase),
    ) -> Command<'_> {
        self.kernel.with(|kernel| match &mut self.textbook {
            None => kernel.tick(measurement, has_time, ended),
            Some(textbook) => textbook.tick(kernel, measurement, has_time, &mut { ended }),
        })
    }

    /// The latest tick's command, if there was one since the start or a reset.
    pub fn last_command(&self) -> Option<Command<'_>> {
        self.kernel.get().last_command()
    }

    /// Which method solved the latest tick, and how near it came.
    pub fn convergence(&self) -> Convergence {
        match &self.textbook {
            None => self.kernel.get().regulator.solver.convergence(),
            Some(textbook) => textbook.convergence(),
        }
    }

    /// The primal and dual residual after each of the latest tick's first 256 ADMM iterations. The
    /// textbook method has [`Controller::trace`] instead.
    pub fn residuals(&self) -> &[[f64; 2]] {
        match &self.textbook {
            None => self.kernel.get().regulator.solver.residuals(),
            Some(_) => &[],
        }
    }

    /// Moves `input` to the nearest that may follow `previous`, under the limits that the latest
    /// tick had for `stage`.
    pub fn admit_at(&self, stage: usize, input: &mut [f64], previous: &[f64]) {
        self.kernel.get().admit_at(stage, input, previous);
    }

    /// What set-up found out about the problem.
    pub fn analysis(&self) -> Analysis {
        let analysis = self.kernel.analysis();
        (self.textbook.as_ref()).map_or(analysis, |it| it.amend(analysis))
    }

    /// Forgets the warm start, the plan, the estimate and the last input, as if no tick had happened.
    pub fn reset(&mut self) {
        self.kernel.with(|kernel| kernel.reset());
        self.skip_textbook();
    }

    /// Moves the warm start and the plan on by ticks that passed with no measurement. A whole
    /// horizon or more leaves neither. The estimate is predicted on, or starts again after more
    /// than [`Estimator::max_missing`] ticks.
    pub fn skip_ticks(&mut self, ticks: u64) {
        if ticks > 0 {
            self.kernel.with(|kernel| kernel.skip_ticks(ticks));
            self.skip_textbook();
        }
    }

    /// Goes on where `other` stopped: rate limits count from its last input, and its plan serves
    /// as a fallback. With the same sensors, its estimate goes on too. If the number of inputs
    /// differs, this only resets. Allocates nothing.
    pub fn take_over(&mut self, other: &Self) {
        let both = self.estimator.as_deref().zip(other.estimator.as_deref());
        let both = both.filter(|(own, other)| own.measured() == other.measured());
        let loads = both.map(|(own, other)| {
            |load: usize| other.loads().iter().position(|it| *it == own.loads()[load])
        });
        let loads = loads.as_ref().map(|it| it as _);
        self.kernel
            .with(|kernel| kernel.take_over(other.kernel.get(), loads));
        self.skip_textbook();
    }

    /// The inputs that are on their way through the model's delay after the latest tick, end to
    /// end and oldest first. The last is that tick's command.
    pub fn pending_inputs(&self) -> &[f64] {
        self.kernel.get().pending_inputs()
    }

    /// The inputs that the latest tick took to act before its own, end to end and oldest first.
    pub fn inputs_before_plan(&self) -> &[f64] {
        self.kernel.get().inputs_before_plan()
    }

    /// The state at stage 0 of the latest tick, unless that was invalid. With an input delay, it
    /// is the one predicted for the tick at which the command acts.
    pub fn plan_start(&self) -> &[f64] {
        self.kernel.get().plan_start()
    }

    /// The inputs that the last good plan has for `stage` ticks after the latest one, while that
    /// plan lasts. A good plan is an optimum, or that of [`crate::Source::LeastViolation`].
    pub fn planned_input(&self, stage: usize) -> Option<impl Iterator<Item = f64>> {
        self.kernel.get().planned_input(stage)
    }

    /// Writes what to apply `stage` ticks after the latest, and after `previous`, if no more ticks
    /// can run. Returns false if the latest input came from no plan, or that plan ends before.
    pub fn play_plan(&self, stage: usize, previous: &[f64], input: &mut [f64]) -> bool {
        self.kernel.get().play_plan(stage, previous, input)
    }

    /// Replaces the latest tick's [`Command::estimate`] and [`Command::loads`], so that the next
    /// tick goes on from recorded ones. Returns false, and changes nothing, if they do not fit.
    pub fn restore_estimate(&mut self, state: &[f64], loads: &[f64]) -> bool {
        self.kernel
            .with(|kernel| kernel.restore_estimate(state, loads))
    }

    /// What the latest valid tick took the loads to add to each state per tick, and to each output.
    /// Both are empty without offset-free tracking.
    pub fn bias(&self) -> (&[f64], &[f64]) {
        self.kernel.get().bias()
    }

    fn skip_textbook(&mut self) {
        self.textbook.iter_mut().for_each(|it| it.skip());
    }
}
