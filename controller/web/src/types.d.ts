// What the daemon sends, and a report holds. Durations are in nanoseconds, times in plant seconds.

export type Column = (number | null)[];
export type Phase = "estimate" | "update" | "solve" | "fallback" | "reply";
export type Kind = "outputs" | "inputs" | "states";
export type Trace = "values" | "reference" | "overridden" | "readings" | "truth";

export interface Summary {
  name: string;
  revision: number;
  sample_time: number;
  plant: string | null;
  /** `null` in a report. */
  state: "running" | "silent" | "plant lost" | "no plant" | null;
  /** Seconds, if the plant is overdue. */
  silence: number | null;
  epoch_ms: number;
  passed: boolean | null;
  real_time: boolean;
  status: string | null;
  tick: number | null;
  rate: number;
  p99_ns: number | null;
  counts: Record<
    "ticks" | "infeasible" | "deadline" | "fallbacks" | "late" | "missed" | "lost",
    number
  >;
}

export interface Distribution extends Record<
  "mean" | "p50" | "p99" | "p999" | "max",
  number | null
> {
  count: number;
  curve: [percentile: number, value: number][];
}

export interface Signal extends Partial<Record<Trace, Column>> {
  name: string;
  min: number | null;
  max: number | null;
  values: Column;
  /** Each value's index into `time`, unless there is one for every time, and the line's breaks. */
  places: Partial<Record<Trace, { at: number[] | null; breaks: number[] }>>;
  limits: { side: "min" | "max"; value: number; text: string; from: number; to: number }[];
  ahead: Column;
}

/** Columns, with an entry for each kept tick at which all of a norm's members were known. */
export interface Course extends Record<"time" | "tick" | "length" | "limit" | "breaks", number[]> {
  /** The limit as a formula, each with the entry from which it holds. */
  rules: [from: number, formula: string][];
}

export interface Norm {
  name: string;
  is_of_inputs: boolean;
  is_cone: boolean;
  values: Course;
  truth: Course;
  /** At each of `ahead_time`. */
  ahead: [length: number | null, limit: number | null][];
}

export interface Span {
  start: number;
  end: number;
  first_tick: number;
  last_tick: number;
  status: string;
  /** Those that it concerns, unless it concerns all. */
  signals: string[];
  text: string;
}

export interface SlowTick extends Record<`${Phase | "total"}_ns`, number> {
  tick: number;
  time: number;
  arrival_ms: number;
  status: string;
  method: string | null;
  iterations: number;
  doing: string;
}

/** Columns, with an entry for each tick that thinning kept. */
export interface Solves {
  time: number[];
  tick: number[];
  status: string[];
  /** `null` if a recording lacks it. */
  method: (string | null)[];
  iterations: number[];
  admm_iterations: Column;
  /** `null` if it was not measured. */
  primal: Column;
  dual: Column;
  ticks_per_point: number;
  /** Of all ticks. */
  totals: [method: string | null, Record<"ticks" | "iterations" | "most_iterations", number>][];
}

export interface Detail {
  summary: Summary;
  budget_ns: number | null;
  latency: Record<Phase | "total" | "jitter" | "round_trip", Distribution>;
  history: Record<
    "time" | "start" | "tick" | "first_tick" | "ticks" | "stretch" | "first_stretch",
    number[]
  > &
    Record<
      "p50" | "p99" | "max" | "iterations" | "iterations_max" | "deadline" | "link_errors",
      Column
    >;
  link: Record<"damaged_frames" | "overruns" | "missed_ticks", number> | null;
  solves: Solves;
  slowest: SlowTick[];
  signals: {
    time: number[];
    tick: number[];
    ahead_time: number[];
    norms: Norm[];
    ticks_per_point: number;
    is_estimated: boolean | null;
  } & Record<Kind, Signal[]>;
  spans: Span[];
  spans_omitted: number;
  events: Span[];
  events_omitted: number;
  is_simulated: boolean;
  /** `null` unless a simulation ran to its end. */
  conditions: { name: string; passed: boolean; finding: string }[] | null;
}

/** One recording in a report. */
export interface Run {
  title: string;
  warnings: string[];
  loops: Detail[];
}

/** What the page shows: every loop, and the chosen one. A comparison has two entries for each. */
export interface Snapshot {
  loops: Summary[][];
  runs: Detail[];
}

export interface View {
  root: HTMLElement;
  show(snapshot: Snapshot): void;
  destroy?(): void;
}
