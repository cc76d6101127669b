/**
 * The values that cross between Rust and JavaScript as plain objects. Each mirrors the Rust type of its name,
 * which has the full comments. tests/package/types.spec.ts holds the two together.
 */

export type Method = "robust" | "paper";
export type Loss = "quantile" | "squared" | "composite" | "huber";
export type Slopes = "shared" | "random";
export type Adjust = "double" | "all" | "outcome";

/** The settings that can also be changed in a finished result. */
export interface Presentation {
  /** The confidence level of the intervals. */
  level?: number;
  /** Widens a fit's intervals so that they hold for all of its coefficients at once. */
  simultaneous?: boolean;
  /** For a column, the number of its units that tables, plots and sentences show a slope for. */
  per?: Record<string, number>;
  /** For a column, what plots and sentences call it. */
  label?: Record<string, string>;
  /** For a column, what its numbers are measured in. */
  unit?: Record<string, string>;
}

export interface Settings extends Presentation {
  /** The column to be explained, or a function or power of one, such as `log(cost)`. */
  response?: string;
  /** The columns or derived terms that the study is about. If there are none, those in `keep` are the exposures. */
  exposure?: string[];
  /** What else enters: predictors of the response or of an exposure, every candidate, or those of the response alone. */
  adjust?: Adjust;
  /** Quantile levels. If empty: 0.5, or the nine deciles under the composite loss. */
  tau?: number[];
  method?: Method;
  loss?: Loss;
  /** Columns to leave out. */
  exclude?: string[];
  /** Columns to offer for selection although they look like row numbers or miss many cells. */
  include?: string[];
  /** Columns to read as categories. */
  categorical?: string[];
  /** For a category, the level that the others are compared with. It plays no part in selection. */
  reference?: Record<string, string>;
  /** Only the levels that are selected enter the model, and not their whole category. */
  by_level?: boolean;
  /** Further terms to offer for selection, such as `log(dose)`, `age^2` and `age:sex`. */
  derive?: string[];
  /** Columns or derived terms that are in the model whether or not a site selects them. */
  keep?: string[];
  /** The column whose value is the same in rows that belong together, such as a patient's visits. */
  cluster?: string;
  /** The column of sampling weights. They weigh rows within a site, and not the sites. */
  weights?: string;
  /** Whether the sites share their slopes. If not, the estimates are their means over sites. */
  slopes?: Slopes;
  /** 4, the default, makes a quantile fit as good as one on the pooled rows. 3 ends with the sites' own fits. */
  rounds?: 3 | 4;
  /** A column enters the model if at least this many sites select it. */
  min_sites?: number;
  /** Decides which rows are set aside. If there is none, it is 1. */
  seed?: number | null;
  /** A factor on the lasso's penalty: larger selects fewer columns. */
  penalty?: number;
  /** A factor on the pilot's penalty. */
  pilot_penalty?: number;
  /** A factor on the bandwidths of the density estimates. */
  bandwidth?: number;
  /** The share of its rows that each site sets aside when the central machine has none. The default is 0.15, or 0 at small sites. */
  holdout?: number;
}

export type Decimal = "point" | "comma";
export type Share =
  | { by: "column"; column: string; level: string }
  | { by: "random"; part: number; parts: number; seed: number };

export interface ReadOptions {
  /** For a file in which the mark is ambiguous. */
  decimal?: Decimal | undefined;
  /** For a file that is not Unicode: a label such as `windows-1251`. */
  encoding?: string | undefined;
  /** Further words or numbers that stand for a missing cell, as text. `height=999` holds in that column alone. */
  missing?: string[];
  /** Words that are values although they usually stand for a missing cell, such as `NA` or `region=NA`. */
  not_missing?: string[];
  /** Columns in which a detection limit such as `<2` is read as the limit itself. */
  at_limit?: string[];
  /** Columns of a Stata or SPSS file that are read by their numbers, and not by those numbers' labels. */
  unlabelled?: string[];
  /** The kinds of row to leave out. */
  skip?: Skip[];
  /** For a workbook that has tables on several sheets. */
  sheet?: string | undefined;
  share?: Share | undefined;
  rows_above_footer?: number | undefined;
  names_elsewhere?: string[];
  /** Columns to keep out, as if the file did not have them. */
  exclude?: string[];
  /** Columns that may be categories although their values look like people's names or numbers. */
  not_personal?: string[];
}

/** Rows that a workbook hides or filters out, and rows that repeat an earlier one in every column. */
export type Skip = "hidden" | "duplicates";

export interface Rules {
  /** No level, column or combination of columns is reported on if it rests on fewer rows. */
  min_rows?: number;
  /** No model is summarised with fewer rows than this for each parameter. */
  rows_per_parameter?: number;
}

export type ErrorKind =
  | "settings"
  | "io"
  | "file"
  | "needs_conversion"
  | "column"
  | "too_few_rows"
  | "limit"
  | "disclosure"
  | "message"
  | "awaited"
  | "changed"
  | "ledger"
  | "saved_result"
  | "numerical";

export interface FedquantError extends Error {
  kind: ErrorKind;
  site?: string;
  column?: string;
  line?: number;
  /** The settings or options that its advice speaks of, such as "missing". */
  controls: string[];
}

export interface Report {
  format: number;
  /** With the same files and settings, this seed repeats the run. */
  seed: number;
  settings: Settings;
  /** How the response was worked out, unless it is a column as it is. */
  response?: Term;
  sites: SiteReport[];
  /** What the sites' files say that the response and the models' columns hold, by column. */
  labels?: Record<string, string>;
  /** The units in which those files write them. */
  units?: Record<string, string>;
  /** The lower and the higher value of each of them that has just two. */
  two_valued?: Record<string, [string, string]>;
  /** What plots and sentences show a column's slope per, unless the settings say. */
  increments?: Record<string, number>;
  /** The columns and derived terms that were offered. A result of the first release has none. */
  candidates?: { in_model: string[]; not_selected: string[] };
  /** Unless the model is the union of the sites' selections: every candidate was kept, or the sites voted. */
  selection?: "none" | "vote";
  /** Reasons to doubt all the fits. */
  warnings: string[];
  notes: string[];
  /** One for each quantile level; just one under the other losses. */
  fits: Fit[];
}

export interface SiteReport {
  name: string;
  central: boolean;
  dropped_out: boolean;
  rows: number;
  rows_used: number;
  rows_dropped: number;
  rows_held: number;
  /** If the study has clusters. */
  clusters?: number;
}

export interface Fit {
  tau: number | null;
  coefficients: Coefficient[];
  /** The selective covariance, as a row for each coefficient. A result of the first release has none. */
  covariance?: number[][];
  /** The derived terms that sites fitted and all withheld. */
  withheld?: Term[];
  categories?: CategoryTest[];
  /** If the study has exposures. */
  adjustment?: Adjustment;
  agreement: Agreement | null;
  /** The fourth round was not trusted, and the estimates are those of three rounds. */
  step_rejected?: boolean;
  warnings: string[];
  notes: string[];
}

/** What a fit's exposures are and are not adjusted for. */
export interface Adjustment {
  exposures: string[];
  adjusted_for: string[];
  not_selected: string[];
  /** The columns that never reached selection. */
  unavailable: string[];
  /** The columns that are no candidates, such as identifiers and constants. */
  not_offered?: string[];
}

export type Reason =
  "exposure" | "kept" | "all_candidates" | "predicts_response" | "predicts_exposure" | "with_another_term";

/** An estimate rests on `sites` `of` the study's. */
export interface RestsOn {
  sites: number;
  of: number;
}

/** A test, allowing for selection, that all sites have the same slopes. */
export interface Agreement {
  statistic: number;
  degrees_of_freedom: number;
  p_value: number;
  /** If that is below 0.05, the columns in which they differ, the clearest first. */
  columns?: Disagreement[];
}

export interface Disagreement {
  name: string;
  p_value: number;
  /** The sites that stand apart from the rest. */
  sites: string[];
}

/** A test, allowing for selection, that all of a category's coefficients are zero. */
export interface CategoryTest {
  name: string;
  coefficients: string[];
  /** The levels that they are compared with: only the reference, if the category is whole. */
  baseline: string[];
  rare_levels: boolean;
  statistic: number;
  degrees_of_freedom: number;
  /** With clusters or random slopes it is an F test. */
  denominator_degrees_of_freedom?: number;
  p_value: number;
}

/** One combination of the coefficients, in one fit. */
export interface Contrast {
  name: string;
  tau: number | null;
  selective: Interval | null;
  /** Beside a product or a power, where it holds, such as "age is 0". */
  condition: string | null;
  /** If some of its terms rest on fewer sites than the study has, the fewest. */
  rests_on?: RestsOn;
  /** Why this fit has no interval for it. */
  problem: string | null;
}

export type Term =
  | { kind: "column"; column: string }
  | { kind: "level"; column: string; level: string }
  | { kind: "function"; function: "log" | "log2" | "log10" | "log1p" | "sqrt"; column: string }
  | { kind: "power"; base: Term; exponent: number }
  | { kind: "product"; left: Term; right: Term };

export interface Coefficient {
  /** The column's name, `column=level`, or a derived term such as `log(dose)` or `age:sex=F`. */
  name: string;
  /** Unless it is a column as it is. */
  term?: Term;
  compared_with: string | null;
  selected_by: string[];
  kept: boolean;
  /** Why it is in the model, if the study has exposures. */
  reasons?: Reason[];
  /** If it rests on fewer sites than the study has. */
  rests_on?: RestsOn;
  /** From all rows, allowing for selection. This is the interval to report. */
  selective: Interval;
  /** From the held rows alone. */
  splitting: Interval | null;
  /** From all rows, ignoring selection. It covers too rarely. */
  naive: Interval;
  /** Under random slopes, how the slope differs by site. The intervals above are then for its mean. */
  between_sites?: BetweenSites;
  /** A warning says that this interval may cover less often than it claims. */
  doubtful?: boolean;
  /** Which of the warnings about coverage are about it. */
  doubts?: Doubt[];
  sites: SiteEstimate[];
}

/** A known cause of intervals that cover less often than they claim. */
export type Doubt = "ties" | "thin_tail" | "long_tail" | "rough_fits" | "few_rows" | "influential_row";

export interface BetweenSites {
  /** How many sites estimate the slope. */
  sites: number;
  /** The standard deviation of the sites' true slopes. */
  spread: number;
  /** The ends of a prediction interval for the true slope at a new site. */
  prediction: [number, number];
}

export interface SiteEstimate {
  site: string;
  interval: Interval;
}

export interface Interval {
  estimate: number;
  std_error: number;
  lower: number;
  upper: number;
  p_value: number;
  /** With clusters or random slopes it rests on Student's t. */
  degrees_of_freedom?: number;
}

// The rounds

export type Answer = "description" | "selection" | "summary" | "scores";
export type Request = "plan" | "model" | "estimate";

/** What a site said in place of its answer, as far as it can cross to another worker. */
export interface Refusal {
  kind: ErrorKind;
  site: string;
  cause: string;
}

export interface Outcome {
  kind: Request | "result";
  text: string;
}

export interface Inspection {
  kind: Answer | Request;
  sender: string | null;
  study: string | null;
  explanation: string[];
  description: Description | null;
  plan: PlanOutline | null;
}

export type Kind = "number" | "yes_no" | "category" | "row_number" | "text" | "date" | "empty" | "unreadable";

export interface ColumnDescription {
  name: string;
  kind: Kind;
  missing: number;
  levels?: string[];
  unit?: string;
  constant?: boolean;
  patchy?: boolean;
  repeats?: boolean;
  problem?: string;
  label?: string;
  warnings?: string[];
}

export interface Description {
  site: string;
  rows: number;
  fingerprint: string;
  columns: ColumnDescription[];
  notes: string[];
  warnings?: string[];
}

export interface PlanOutline {
  study: string;
  settings: Settings;
  central: string | null;
  sites: string[];
  columns: string[];
  notes: string[];
  warnings: string[];
  can_refine: boolean;
}

// Drawing

export type Order = "evidence" | "name" | "sites";

export interface View {
  order?: Order;
  compare?: boolean;
  significant_only?: boolean;
  search?: string;
  width?: number | undefined;
}

export interface Inputs {
  flags: string[];
  central: string | null;
  sites: string[];
}

export interface Drawing {
  title: string;
  findings: string[];
  svg: string;
  curves: string | null;
  columns: [name: string, words: string][];
  labels: { column: string; label: string; unit: string; per: number | null }[];
  headings: string[];
  fits: { title: string; columns: string[]; rows: string[][]; tests: string[] }[];
  middle_fit: number;
  sites: string[][];
  omissions: string[];
  methods: string;
  assumptions: string[];
}

export interface Detail {
  fit: number;
  sentence: string;
  by_site: string;
}

// The lesson

export type Scenario = "I" | "II" | "III" | "IV";
export type Errors = "normal" | "t3" | "cauchy" | "exponential";

export interface Synthetic {
  central_rows?: number;
  site_rows?: number[];
  columns?: number;
  signals?: number;
  signal?: number;
  correlation?: number;
  errors?: Errors;
  spread?: "even" | "rising" | "flaring";
  sites_differ?: boolean;
  slope_gap?: number;
  slope_spread?: number;
  site_spreads?: number[];
  shapes_differ?: boolean;
  confounding?: { confounders?: number; log_odds?: number; slope?: number };
  survey?: { clusters?: number | null; oversample?: number | null };
}

export interface Experiment {
  design: Synthetic;
  settings: Settings;
}

export interface Cell {
  varied: number;
  tau: number;
  loss: Loss;
  design: Synthetic;
}

export interface Judged {
  name: string;
  truth: number;
  is_signal: boolean | null;
  kept: boolean;
  is_level: boolean;
  is_derived: boolean;
  intervals: [Interval | null, Interval | null, Interval | null];
}

export type Verdict =
  | {
      coefficients: Judged[];
      agreement: number | null;
      warned: boolean;
      contrasts: boolean[];
      idle_category: number | null;
    }
  | { error: string };

export interface SentSummary {
  site: string;
  information: number[][];
  bytes: number;
}

export interface Walkthrough {
  report: Report;
  verdict: Verdict;
  signals: string[];
  confounders: string[];
  summaries: SentSummary[];
}

export interface Rate {
  rate: number;
  error: number;
  count: number;
}

export interface MethodCoverage {
  coverage: Rate | null;
  signals: Rate | null;
  false_selections: Rate | null;
  kept: Rate | null;
  levels: Rate | null;
  derived: Rate | null;
  all_at_once: Rate | null;
  mean_length: number | null;
}

export interface Coverage {
  runs: number;
  failed_runs: number;
  first_failure: string | null;
  mean_model_size: number;
  mean_signals: number | null;
  mean_false: number | null;
  selective: MethodCoverage;
  splitting: MethodCoverage;
  naive: MethodCoverage;
  length_ratio: number | null;
  disagreement_at_5: Rate | null;
  disagreement_at_1: Rate | null;
  warned: Rate | null;
  contrasts: Rate | null;
  idle_category_at_5: Rate | null;
}
