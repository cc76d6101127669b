/** The values that cross between Rust and JavaScript as plain objects. */

export interface FedquantError extends Error {
  /** What went wrong, broadly. */
  kind: ErrorKind;
  /** What went wrong exactly, such as "unknown_column". docs/diagnostics.md lists the codes. */
  code?: string;
  site?: string;
  column?: string;
  line?: number;
  /** The settings or options that its advice speaks of, such as "missing". */
  controls: string[];
  /** All that it says, as data. */
  diagnostic?: Diagnostic;
}

export type Answer = "description" | "selection" | "summary" | "scores";
export type Request = "plan" | "model" | "estimate";

/** What came of a step, as JSON: the next message for the sites, or the result. */
export interface Outcome {
  kind: Request | "result";
  text: string;
}

// The rest is generated from the Rust types.

/** What an exposure's slope is adjusted for. */
export type Adjust = "double" | "all" | "outcome";

/** What a fit's exposures are and are not adjusted for. Each is also adjusted for the other exposures. */
export interface Adjustment {
  /** The exposures, with the parts of those that are products or powers. */
  exposures: string[];
  /** The model's other columns and derived terms. */
  adjusted_for: string[];
  /** The candidates that were not selected. */
  not_selected: string[];
  /** The columns that never reached selection. A warning says why. */
  unavailable: string[];
  /** The columns that are no candidates, such as identifiers and constants. A note says why. */
  not_offered?: string[];
}

/** A χ² test, allowing for selection, of the hypothesis that all sites have the same slopes. */
export interface Agreement {
  /** The test statistic. */
  statistic: number;
  /** Its degrees of freedom, which need not be whole. */
  degrees_of_freedom: number;
  /** Small when the sites differ. */
  p_value: number;
  /** If that is below 0.05, the columns in which they differ, the clearest first. */
  columns?: Disagreement[];
}

/** A site's statistic is measured from its observed value, in standard errors. */
export interface BarrierTrace {
  column: string;
  /** The ends of the axis on which the statistics are drawn. */
  axis: [number, number];
  sites: Walls[];
  /** The first is the estimate that ignores selection, and the last is the maximum. */
  steps: Step[];
}

/** How a slope differs by site. */
export interface BetweenSites {
  /** How many sites estimate it. */
  sites: number;
  /** The standard deviation of the sites' true slopes. */
  spread: number;
  /** The ends of a prediction interval for the true slope at a new site. */
  prediction: [number, number];
}

/** The columns and derived terms that were offered for selection. */
export interface Candidates {
  /** Those in the model of at least one fit. */
  in_model: string[];
  /** The rest. */
  not_selected: string[];
}

/** A Wald test, allowing for selection, of the hypothesis that all of a category's coefficients are zero. */
export interface CategoryTest {
  /** The category's name, or the product's. */
  name: string;
  /** The names of its coefficients. */
  coefficients: string[];
  /** The levels that they are compared with: only the reference, if the category is whole. */
  baseline: string[];
  /** Whether the baseline is known to hold levels that are too rare to be named. */
  rare_levels: boolean;
  /** The χ² statistic. */
  statistic: number;
  /** Its degrees of freedom. */
  degrees_of_freedom: number;
  /** With clusters, random slopes or few imputations, the statistic over its degrees of freedom is taken for an F with these below. */
  denominator_degrees_of_freedom?: number | undefined;
  /** Small when the levels differ. */
  p_value: number;
}

/** One design and one thing to estimate. */
export interface Cell {
  /** The value of what the scenario varies. */
  varied: number;
  tau: number;
  loss: Loss;
  design: Synthetic;
}

/** One column in one stratum. */
export interface Characteristic {
  column: string;
  /** The rows that have a value. */
  n: RowCount;
  missing: RowCount;
  /** Each level with its rows. Empty for a column of numbers. */
  counts?: [string, RowCount][];
  /** The mean and the standard deviation. */
  moments?: [number, number] | undefined;
  /** The lower quartile, the median and the upper quartile. */
  quartiles?: [number, number, number] | undefined;
  /** The sites whose rules kept their rows out of some of these figures. */
  lacks?: string[];
}

export interface ChartField {
  column: string;
  label: string;
  /** Empty for a number. */
  levels: string[];
  /** The value that it has unless another is given. */
  usual: string;
}

/** What a reader can set, for a front end to make a form of. */
export interface ChartFields {
  /** The model's columns, and last the response's. */
  fields: ChartField[];
  /** The columns that the chart can be drawn against, the usual one first. */
  against: string[];
  sites: string[];
}

/** One term's slope, in the data's own units. */
export interface Coefficient {
  /** The column's name, `column=level`, or a derived term such as `log(dose)` or `age:sex=F`. */
  name: string;
  /** null for a column as it is, and in a result saved by the first release. */
  term?: Term | undefined;
  /** For a level of a category, what it is compared with: `column=level`, or `column=a, b or c`. */
  compared_with: string | null;
  /** The sites whose lasso selected it for the response, or whose votes elected it. None, if it came in another way. */
  selected_by: string[];
  /** Whether it is in the model by the analyst's choice and not by selection. */
  kept: boolean;
  /** Why it is in the model. Empty in a study without exposures, where `kept` and `selected_by` tell it all. */
  reasons?: Reason[];
  /** null if it rests on all of the study's sites. */
  rests_on?: RestsOn | undefined;
  /** From all rows, allowing for selection. This is the interval to report. */
  selective: Interval;
  /** From the barrier problem, which needs only three rounds. It is `selective` itself in a study that ends there. null where that problem cannot be posed: after a vote, with clusters, weights or random slopes, and for a mean. */
  barrier?: Interval | undefined;
  /** From the held rows alone; null where they cannot estimate it. */
  splitting: Interval | null;
  /** From all rows, ignoring selection. It is for comparison, and covers too rarely. */
  naive: Interval;
  /** Under random slopes, how the slope differs by site. The intervals above are then for its mean. */
  between_sites?: BetweenSites | undefined;
  /** The fraction of missing information, which is the share of its variance that comes from imputing. null unless the study imputes. */
  missing_information?: number | undefined;
  /** Whether a warning says that this interval may cover less often than it claims. */
  doubtful?: boolean;
  /** Which of the warnings about coverage are about it. */
  doubts?: Doubt[];
  /** Each site's own estimate, also ignoring selection. */
  sites: SiteEstimate[];
}

/** The settings that say which rows and columns a site makes of its file. docs/cohort.md explains them. */
export interface Cohort {
  /** As in `Settings::define`(crate::Settings::define). */
  define?: string[];
  /** As in `Settings::where`(crate::Settings::where). */
  where?: string[];
  /** The study's variables. */
  dictionary?: Dictionary;
}

export interface ColumnDescription {
  name: string;
  kind: Kind;
  missing: number;
  levels: string[];
  unit: string | null;
  constant: boolean;
  patchy: boolean;
  repeats: boolean;
  problem: Diagnostic | null;
  label: string | null;
  warnings: Diagnostic[];
}

export interface Confounding {
  /** How many columns drive the treatment. They are the first that are not signals. */
  confounders?: number;
  /** What each adds to the treatment's log odds. */
  log_odds?: number;
  /** Each one's slope for the response. */
  slope?: number;
}

/** One combination of the coefficients, in one fit. */
export interface Contrast {
  /** As it was written. */
  name: string;
  /** The fit's quantile level, if it has one. A contrast across the quantiles has none. */
  tau: number | null;
  /** Allowing for selection, per unit, and for this one combination alone. null if this fit cannot tell. */
  selective: Interval | null;
  /** Beside a product or a power of its columns, where it holds, such as "age is 0". */
  condition: string | null;
  /** If some of its terms rest on fewer sites than the study has, the fewest. */
  rests_on?: RestsOn | undefined;
  /** Why this fit cannot tell. */
  problem: string | null;
}

export interface Coverage {
  runs: number;
  /** Runs that ended in an error, and the first such error. */
  failed_runs: number;
  first_failure: string | null;
  mean_model_size: number;
  /** In a simulated design: how many columns of a model have a slope, and how many were selected without one. */
  mean_signals: number | null;
  mean_false: number | null;
  selective: MethodCoverage;
  splitting: MethodCoverage;
  naive: MethodCoverage;
  /** The selective intervals' length over Splitting's, where Splitting has one. */
  length_ratio: number | null;
  /** How often the test that sites share their slopes rejects at 5%, and at the 1% that brings a warning. */
  disagreement_at_5: Rate | null;
  disagreement_at_1: Rate | null;
  /** How often a run warns, for any reason. */
  warned: Rate | null;
  /** The coverage of the differences between neighbouring coefficients. */
  contrasts: Rate | null;
  /** How often the test of a category that has no effect rejects at 5%, when it is in the model. */
  idle_category_at_5: Rate | null;
}

/** A spline in a fit's model. Its terms are among those of the equation, and not among the coefficients. */
export interface Curve {
  column: string;
  knots: number[];
  /** The spline, and the other forms and products of its column with their parts, as the candidates name them. */
  holds: string[];
  is_exposure: boolean;
  /** Whether it is in the model by the analyst's choice. */
  kept: boolean;
}

/** The mark between a number's whole part and its fraction. */
export type Decimal = "point" | "comma";

export interface Description {
  site: string;
  rows: number;
  /** The rows are those that meet some criteria, and are rounded up. */
  is_rounded: boolean;
  /** Its columns are headed as those of a data dictionary are. */
  may_be_dictionary: boolean;
  fingerprint: string;
  columns: ColumnDescription[];
  notes: Diagnostic[];
  warnings: Diagnostic[];
}

/** One column in one fit. */
export interface Detail {
  fit: number;
  sentence: string;
  by_site: string;
}

/** An error, a warning or a note. docs/diagnostics.md lists them all. */
export interface Diagnostic {
  /** What it is, such as `few_clusters`. Programs should match on this, as the message may be reworded. */
  code: string;
  /** How much it matters. */
  severity: Severity;
  /** The site that it is about, if that is just one. Several are listed in the figure `sites`. */
  site: string | null;
  /** The column that it is about, if that is just one. */
  column: string | null;
  /** The line of the file, or the row of columns from memory, counted from 1. */
  line?: number | undefined;
  /** The position of the fit that it is about, unless it is about the whole study. */
  fit: number | null;
  /** The names and numbers that the message quotes. A `cause` has a `code` and `figures` of its own. */
  figures: Record<string, unknown>;
  /** The settings that could mend it. */
  fixes: Fix[];
  /** In words, with each fix's flag in brackets after the advice on it. */
  message: string;
}

/** A study's variables, each with its name, label, type, unit, levels, range and codes for missing. `Dictionary::read` reads one from a spreadsheet. */
export type Dictionary = Variable[];

/** A column whose slope differs between sites. */
export interface Disagreement {
  /** The coefficient's name. */
  name: string;
  /** Of Cochran's test for this column alone, allowing for its selection. */
  p_value: number;
  /** The sites that stand apart from the rest. */
  sites: string[];
}

/** A known cause of intervals that cover less often than they claim. */
export type Doubt = "ties" | "thin_tail" | "long_tail" | "rough_fits" | "few_rows" | "influential_row" | "missing_information";

/** The whole result. */
export interface Drawing {
  title: string;
  findings: string[];
  svg: string;
  curves: string | null;
  /** The further tables and figures that the result has. */
  exhibits: Exhibit[];
  /** null unless it has centiles. */
  chart: ChartFields | null;
  /** The name of each slope that is shown, in order, and the same in labels. */
  columns: [string, string][];
  /** The response's column, and then the models'. */
  labels: Labelled[];
  headings: string[];
  /** How the kinds of interval differ. */
  about_kinds: string;
  fits: FitTable[];
  middle_fit: number;
  sites: string[][];
  /** The flow of rows: its headings and steps, and its diagram. */
  flow: string[][];
  flow_svg: string;
  omissions: string[];
  methods: string;
  assumptions: string[];
}

/** The slopes as the sites fitted them, whatever the result's references are. It has a spline's terms too. */
export interface Equation {
  terms: Term[];
  slopes: number[];
  /** It allows for selection. */
  covariance: number[][];
  /** Each slope's, if its interval rests on Student's t. Empty if none does. */
  degrees_of_freedom?: (number | null)[];
  /** The changes of the slopes that no site's summary can see. */
  unseen?: number[][];
  /** Empty unless the study has centiles. */
  intercepts?: Intercept[];
}

/** What went wrong, for a program to match on. */
export type ErrorKind = "settings" | "io" | "file" | "needs_conversion" | "column" | "too_few_rows" | "limit" | "disclosure" | "message" | "awaited" | "changed" | "ledger" | "saved_result" | "numerical";

export type Errors = "normal" | "t3" | "cauchy" | "exponential";

/** What gave a fit its `selective` intervals. docs/method.md describes each. */
export type EstimatorName = "refined" | "barrier" | "pooled" | "random_slopes" | "paper";

/** One topic, for a reader and as data. */
export interface Exhibit {
  topic: Topic;
  title: string;
  /** What must be read before the figure. */
  lead: string[];
  /** Its figure, if it has one. */
  svg: string | null;
  /** Each is its headings and then its rows. */
  tables: string[][][];
  notes: string[];
}

/** What the lesson simulates. */
export interface Experiment {
  design: Synthetic;
  settings: Settings;
}

export type Finding = { about: "rivals"; rivals: Rival[]; taken: number | null }
  | { about: "refused"; file: number; why: Diagnostic }
  | { about: "other_study"; files: number[] }
  | { about: "early"; files: number[] }
  | { about: "late_descriptions"; files: number[] }
  | { about: "late_summaries"; files: number[] }
  | { about: "unused_selection"; file: number; is_correction: boolean; obsolete: number[]; has_plan: boolean };

/** One model and its intervals. */
export interface Fit {
  /** The quantile level; null under the other losses. */
  tau: number | null;
  /** What gave the `selective` intervals. */
  estimator?: EstimatorName;
  /** The columns in order of name, and then the derived terms. Empty if nothing was selected. */
  coefficients: Coefficient[];
  /** The selective covariance, as a row for each coefficient. null in a result saved by the first release. */
  covariance?: number[][] | undefined;
  /** The derived terms that sites fitted and all withheld. Their parts' slopes still depend on them. */
  withheld?: Term[];
  /** One for each category in the model, and for each product with one. */
  categories?: CategoryTest[];
  /** A row for each coefficient, from which its covariance with those of the other fits follows. Empty if there is just one fit, and with random slopes. */
  loadings?: number[][];
  /** The splines in the model. */
  curves?: Curve[];
  /** null unless curves, effects within subgroups or centiles are to be worked out from it. */
  equation?: Equation | undefined;
  /** null unless the study has exposures, and in a result saved before they had their own selection. */
  adjustment?: Adjustment | undefined;
  /** null under the paper's method, when no two sites estimate the same thing, and when their own fits are too rough. */
  agreement: Agreement | null;
  /** The fourth round was not trusted, and the estimates are those of three rounds. */
  step_rejected?: boolean;
  /** The messages of the warnings about this fit. */
  warnings: string[];
  /** The messages of the notes about this fit. */
  notes: string[];
}

export interface FitTable {
  title: string;
  /** The name behind each row. */
  columns: string[];
  rows: string[][];
  tests: string[];
}

/** A setting that could mend what a `Diagnostic`(crate::Diagnostic) reports. */
export interface Fix {
  /** The name of its field or argument, such as `not_personal`. */
  setting: string;
  /** The values to give it. There are none if only the user can know them. */
  values: string[];
  /** Both as they are typed in a shell, such as `--missing pain=9`. */
  flag: string;
}

export interface Flow {
  read: RowCount;
  /** For each criterion, of the rows that met those before it. */
  removed: RowCount[];
  /** The rows that met them all. */
  eligible: number;
}

/** How an exhibit is to be drawn. All but the width is for the centile chart. */
export interface Framing {
  /** The pixels to fit in. Without it, the figure has a width that suits paper. */
  width?: number | undefined;
  /** The column along the chart. */
  against?: string | undefined;
  /** The values of the other columns, or all of one person's, as they are typed. */
  at?: Record<string, string>;
  /** Without one, the centiles are those of the sites together. */
  site?: string | undefined;
}

export interface Gaps {
  /** Each cell's chance of being missing. */
  share?: number;
  /** The chance is 1.5 times that where the response is above its median, and half of it elsewhere. */
  by_response?: boolean;
}

/** A row for each variable, with a cell for each site. */
export interface Grid {
  sites: string[];
  rows: GridRow[];
}

export interface GridCell {
  /** null if it matches. */
  warning: Diagnostic | null;
  /** The mismatch in a few words, or else the columns that the site makes the variable from. */
  gist: string;
  /** Each definition that could mend it, with its plain words. */
  mends: [string, string][];
}

export interface GridRow {
  variable: Variable;
  /** The units that a site may have it in, each with the expression that converts a column `{}`. */
  conversions: [string, string][];
  /** By site. */
  cells: GridCell[];
}

/** The files of a run, and the flags that say how they were read. */
export interface Inputs {
  /** Each as `--flag=value`. */
  flags: string[];
  /** The central machine's file. */
  central?: string | undefined;
  /** If there are none, each site's file is taken to be named after it. */
  sites: string[];
}

export interface Inspection {
  kind: Answer | Request;
  sender: string | null;
  /** A description comes before there is a study. */
  study: string | null;
  explanation: string[];
  description: Description | null;
  plan: PlanOutline | null;
}

/** Where an equation lies at one site. */
export interface Intercept {
  site: string;
  /** The quantile at `centre`. Elsewhere, add each slope times its term's distance from there. */
  value: number;
  centre: number[];
  variance: number;
  /** With each slope. */
  covariance: number[];
  degrees_of_freedom?: number | undefined;
  /** Shares of the site's rows, each with the distance from the quantile that has that share below it. */
  residuals: [number, number][];
  /** The log-odds that a row is this site's, if all its terms are zero. It holds up to a constant for all the sites. */
  log_odds: number;
  odds_slopes: number[];
}

/** An estimate with its confidence interval. */
export interface Interval {
  /** The point estimate. */
  estimate: number;
  /** Its standard error. */
  std_error: number;
  /** The interval's lower end. */
  lower: number;
  /** The interval's upper end. */
  upper: number;
  /** Two-sided, for a slope of zero, and for this one slope alone. */
  p_value: number;
  /** With clusters, random slopes or few imputations it rests on Student's t, with these degrees of freedom. */
  degrees_of_freedom?: number | undefined;
}

/** One coefficient's intervals beside its true value. */
export interface Judged {
  name: string;
  truth: number;
  is_signal: boolean | null;
  kept: boolean;
  is_level: boolean;
  is_derived: boolean;
  /** Selective, splitting and naive. */
  intervals: [Interval | null, Interval | null, Interval | null];
}

export type Kind = "number" | "yes_no" | "category" | "date" | "empty" | "row_number" | "text" | "unreadable";

/** How a column is shown, by the analyst's choice or not. */
export interface Labelled {
  column: string;
  label: string;
  unit: string;
  /** null unless the column itself has a slope. */
  per: number | null;
}

export interface Level {
  /** What a file may hold in place of the label. */
  code?: string | undefined;
  label: string;
}

/** What about the response is modelled. */
export type Loss = "quantile" | "squared" | "composite" | "huber";

/** How sites summarise their rows. */
export type Method = "robust" | "paper";

export interface MethodCoverage {
  coverage: Rate | null;
  signals: Rate | null;
  false_selections: Rate | null;
  kept: Rate | null;
  levels: Rate | null;
  derived: Rate | null;
  /** The share of runs in which every interval covers. */
  all_at_once: Rate | null;
  mean_length: number | null;
}

export type Order = "name" | "evidence" | "sites";

export interface PlanOutline {
  study: string;
  settings: Settings;
  central: string | null;
  sites: string[];
  columns: string[];
  notes: Diagnostic[];
  warnings: Diagnostic[];
  can_refine: boolean;
}

/** A column that some equation reads. */
export interface Predictor {
  column: string;
  /** A category's levels, or a number's two values, with the reference first. Empty for any other number. */
  levels?: string[];
  /** A low value, a middle one and a high one, if the sites were asked for them. Nearly all the rows lie between. */
  range?: [number, number, number] | undefined;
  /** The same at each site, in a study with centiles. */
  ranges?: Record<string, [number, number, number]>;
}

/** The settings that can also be changed in a finished result. */
export interface Presentation {
  /** The confidence level of the intervals. */
  level?: number | undefined;
  /** Widens a fit's intervals so that they hold for all of its coefficients at once. */
  simultaneous?: boolean | undefined;
  /** For a column, the number of its units that tables, plots and sentences show a slope for. */
  per?: Record<string, number> | undefined;
  /** For a column, what plots and sentences call it. */
  label?: Record<string, string> | undefined;
  /** For a column, what its numbers are measured in. */
  unit?: Record<string, string> | undefined;
}

export interface Rate {
  rate: number;
  /** The Monte Carlo standard error. */
  error: number;
  count: number;
}

/** What a file cannot say about itself. The defaults read any file that is not ambiguous. */
export interface ReadOptions {
  /** For a file in which the mark is ambiguous. */
  decimal?: Decimal | undefined;
  /** For a file that is not Unicode: a label such as `windows-1251`. */
  encoding?: string | undefined;
  /** Further words or numbers that stand for a missing cell. `height=999` holds in that column alone. */
  missing?: string[];
  /** Words that are values although they usually stand for a missing cell, such as `NA` or `region=NA`. */
  not_missing?: string[];
  /** Columns in which a detection limit such as `<2` is read as the limit itself. */
  at_limit?: string[];
  /** Columns that are read by their numbers, although the file gives those labels or declares them to be text. */
  unlabelled?: string[];
  /** The kinds of row to leave out. */
  skip?: Skip[];
  /** For a REDCap export: whether the rows of its repeating instruments are read. By default they are skipped, unless they are four fifths of the file. */
  repeats?: Repeats | undefined;
  /** For a workbook that has tables on several sheets. */
  sheet?: string | undefined;
  share?: Share | undefined;
  /** For a share: the rows of the whole file above its footer, which only the whole file can show. */
  rows_above_footer?: number | undefined;
  /** Other sites' column names, as evidence of this file's encoding. */
  names_elsewhere?: string[];
  /** Columns to keep out of the table, as if the file did not have them. */
  exclude?: string[];
  /** Columns that may be categories although their values look like people's names or numbers. */
  not_personal?: string[];
}

/** Why a term is in the model. */
export type Reason = "exposure" | "kept" | "all_candidates" | "predicts_response" | "predicts_exposure" | "with_another_term";

/** A site's error as it crosses from one worker to another. */
export interface Refusal {
  kind: ErrorKind;
  site: string;
  cause: Diagnostic;
}

/** What becomes of the rows that REDCap adds for each repeat of an instrument. */
export type Repeats = "keep" | "skip";

/** Everything that an analysis found, and all that is needed to repeat it. */
export interface Report {
  /** The version of this layout. */
  format: number;
  /** With the same files and settings, this seed repeats the run. */
  seed: number;
  /** The settings, with their defaults filled in. */
  settings: Settings;
  /** How the response was worked out, unless it is a column as it is. */
  response?: Term | undefined;
  /** The central machine, if it has rows, and then the sites by name. */
  sites: SiteReport[];
  /** What the sites' files say that the response and the models' columns hold, by column. */
  labels?: Record<string, string>;
  /** The units in which those files write them. */
  units?: Record<string, string>;
  /** The lower and the higher value of each of them that has just two. */
  two_valued?: Record<string, [string, string]>;
  /** What plots and sentences show a column's slope per, unless the settings say. */
  increments?: Record<string, number>;
  /** null in a result saved by the first release. */
  candidates?: Candidates | undefined;
  /** null where the model is the union of the sites' selections. */
  selection?: SelectionRule | undefined;
  /** Every warning and note, about the study and about each fit. */
  diagnostics?: Diagnostic[];
  /** The messages of the warnings that are about all the fits. */
  warnings: string[];
  /** The messages of the notes that are about all the fits. */
  notes: string[];
  /** One for each quantile level; just one under the other losses. */
  fits: Fit[];
  /** With clusters, how the fits' scores go together. Otherwise that follows from their τ. */
  score_correlations?: ScoreCorrelations | undefined;
  /** The columns that the fits' equations read. */
  predictors?: Predictor[];
  /** Table 1, if the study asked for it. */
  characteristics?: TableOne | undefined;
}

/** How many of a study's sites an estimate rests on. */
export interface RestsOn {
  /** The sites whose rows are behind it. */
  sites: number;
  /** The sites of the study, with any central machine and those that dropped out. */
  of: number;
}

/** One of several files of which only one can count. `files` are that file and all that follow from it. */
export interface Rival {
  file: number;
  files: number[];
}

/** A number of rows, or the bounds that may be told of it. */
export interface RowCount {
  least: number;
  most: number;
}

/** What a site will not report on. docs/privacy.md says what they do and do not protect. */
export interface Rules {
  /** No level, column or combination of columns is reported on if it rests on fewer rows. */
  min_rows?: number;
  /** No model is summarised with fewer rows than this for each parameter. */
  rows_per_parameter?: number;
}

export type Scenario = "I" | "II" | "III" | "IV";

/** How the scores of the fits go together, in a study with clusters. */
export interface ScoreCorrelations {
  tau: number[];
  /** For each column of the fits' loadings, a matrix with a row and a column for each τ. */
  by_term: number[][][];
}

export type SelectionRule = "vote" | "none";

export interface SentSummary {
  site: string;
  information: number[][];
  bytes: number;
}

/** The settings of one analysis. Start from `Settings::new` and change what you need. */
export interface Settings {
  /** The column to be explained, or a function or power of one, such as `log(cost)`. */
  response?: string;
  /** The columns or derived terms that the study is about. If there are none, those in `keep` are the exposures. */
  exposure?: string[];
  /** What else enters the model. By default a study with exposures takes `double`, or `outcome` under the paper's method. A result that does not give it selected by the response alone. */
  adjust?: Adjust | undefined;
  /** Quantile levels. If empty: 0.5, or the nine deciles under the composite loss. */
  tau?: number[];
  /** The confidence level of the intervals. */
  level?: number;
  /** Widens a fit's intervals so that they hold for all of its coefficients at once. */
  simultaneous?: boolean;
  /** How sites summarise their rows. */
  method?: Method;
  /** What about the response is modelled. */
  loss?: Loss;
  /** The column whose value is the same in rows that belong together, such as a patient's visits. */
  cluster?: string | undefined;
  /** The column of sampling weights. They weigh rows within a site, and not the sites. */
  weights?: string | undefined;
  /** Whether the sites share their slopes. */
  slopes?: Slopes;
  /** Columns to make, rename or recode, each as `[SITE:] NAME = EXPRESSION`. They apply in order, before `where`. */
  define?: string[];
  /** The criteria that a row must meet, such as `age >= 18`. Each is a step in the flow of rows. */
  where?: string[];
  /** The study's variables. Other columns are not candidates, unless a definition makes them for all the sites. */
  dictionary?: Dictionary;
  /** The only columns that may be selected. If there are none, any column may be. */
  candidates?: string[];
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
  /** For a column, the number of its units that tables, plots and sentences show a slope for. */
  per?: Record<string, number>;
  /** For a column, what plots and sentences call it, in place of its name or its file's label. */
  label?: Record<string, string>;
  /** For a column, what its numbers are measured in, such as `days`. */
  unit?: Record<string, string>;
  /** Further terms to offer for selection, such as `log(dose)`, `age^2` and `age:sex`. */
  derive?: string[];
  /** Columns or derived terms that are in the model whether or not a site selects them. */
  keep?: string[];
  /** How many times each site imputes its gaps; 0 for complete rows. By default the sites impute 20 times if complete rows would lose a tenth of the study, and otherwise use complete rows. */
  impute?: number | undefined;
  /** Asks the sites for Table 1: counts, means and quartiles of the response and the candidates. */
  characteristics?: boolean;
  /** Asks the sites for their intercepts too, which centile charts and predictions need. */
  centiles?: boolean;
  /** Adds noise of up to a half to a response of whole numbers, such as days, so that its ties do no harm. */
  jitter?: boolean;
  /** A column enters the model if at least this many sites select it. */
  min_sites?: number;
  /** Decides which rows are set aside, and what is imputed. If there is none, it is 1. */
  seed?: number | null;
  /** A factor on the lasso's penalty: larger selects fewer columns. */
  penalty?: number;
  /** A factor on the pilot's penalty. */
  pilot_penalty?: number;
  /** A factor on the bandwidths of the density estimates. */
  bandwidth?: number;
  /** The share of its rows that each site sets aside when the central machine has none. The default of 0.15 gives way to 0 where held rows would only do harm, such as at small sites. */
  holdout?: number;
  /** 4, the default, makes a quantile fit as good as one on the pooled rows. 3 ends a study with the sites' own fits. */
  rounds?: 3 | 4 | undefined;
}

/** How much a `Diagnostic` matters. */
export type Severity = "error" | "warning" | "note";

/** The part of a file that one site keeps, when one file stands for several sites. */
export type Share = { by: "column"; column: string; level: string }
  | { by: "random"; part: number; parts: number; seed: number };

/** What one site's rows say by themselves. */
export interface SiteEstimate {
  /** The site's name. */
  site: string;
  /** Its estimate. */
  interval: Interval;
}

/** The rows behind one site's summaries. */
export interface SiteReport {
  /** The site's name. */
  name: string;
  /** Whether these are the central machine's rows, which do not select. */
  central: boolean;
  /** Whether the analysis went on without this site's summary. */
  dropped_out: boolean;
  /** The rows in its file, or those that meet the study's criteria; 0 if it was left out before the plan was made. */
  rows: number;
  /** What the criteria removed, if the study has any and the site sent a summary. */
  flow?: Flow | undefined;
  /** The rows that it used. */
  rows_used: number;
  /** The rows that it dropped, for a missing cell or a gross outlier. */
  rows_dropped: number;
  /** Of the rows used, those that took no part in selection. */
  rows_held: number;
  /** Of the rows used, those in which a column of the model was imputed. */
  rows_imputed?: number;
  /** The clusters behind its summaries, if the study has clusters. */
  clusters?: number | undefined;
}

/** Rows that are read unless the site says otherwise. */
export type Skip = "hidden" | "duplicates";

/** Whether the sites share their slopes. */
export type Slopes = "shared" | "random";

/** How the errors' scale depends on the first signal column, x. */
export type Spread = "even" | "rising" | "flaring";

export interface Standing {
  /** One from each site. */
  descriptions: number[];
  /** The plan, model or estimate that the sites are to answer now. */
  sent: number | null;
  /** The answers that the present step uses. Round 4 needs the summaries again. */
  answers: number[];
  has_scores: boolean;
  /** What was left aside, and why. */
  findings: Finding[];
}

export interface Step {
  estimate: number;
  /** For each site: where its statistic is expected at these slopes, and where the barrier holds it. */
  statistics: [number, number][];
}

/** The rows of one site or one group, or else all the rows. */
export interface Stratum {
  site: string | null;
  group: string | null;
  rows: number;
  columns: Characteristic[];
}

export interface Survey {
  /** The clusters at each machine. */
  clusters?: number | undefined;
  /** The highest responses are this many times as likely to be drawn as the lowest. */
  oversample?: number | undefined;
  gaps?: Gaps | undefined;
}

export interface Synthetic {
  central_rows?: number;
  site_rows?: number[];
  columns?: number;
  signals?: number;
  /** The size of each nonzero slope. */
  signal?: number;
  correlation?: number;
  errors?: Errors;
  spread?: Spread;
  /** Sites differ in correlation, in the columns' scale and in noise, but share their slopes. */
  sites_differ?: boolean;
  /** The errors' standard deviation at each machine in turn, starting again when the list ends. */
  site_spreads?: number[];
  /** The columns are normal at one machine, skewed at the next, and made of two-valued draws at the third. */
  shapes_differ?: boolean;
  /** The first signal's slope runs from this much below its value to this much above it across the sites. */
  slope_gap?: number;
  /** Each site draws its signals' slopes about theirs with this standard deviation. */
  slope_spread?: number;
  survey?: Survey;
  /** Adds a treatment, which is the exposure unless the settings name another. */
  confounding?: Confounding | undefined;
}

/** The rows behind the fits, column by column. */
export interface TableOne {
  /** The exposure whose groups divide the rows, if there is one with a few levels. */
  exposure: string | null;
  /** The group that the others are compared with. */
  reference: string | null;
  /** The sites at which a group with too few rows is counted with another. */
  merged_at: string[];
  /** All the rows, then each group, and then each site. */
  strata: Stratum[];
}

/** One column of the design matrix. Messages give a term by its position in the plan. */
export type Term = { kind: "column"; column: string }
  | { kind: "level"; column: string; level: string }
  | { kind: "function"; function: "log" | "log2" | "log10" | "sqrt" | "log1p"; column: string }
  | { kind: "power"; base: Term; exponent: number }
  | { kind: "product"; left: Term; right: Term }
  | { kind: "spline"; base: Term; count: number; knots: number[]; piece: number };

/** What an exhibit shows. */
export type Topic = "characteristics" | "curves" | "subgroups" | "quantiles" | "centiles" | "tests";

export interface Variable {
  name: string;
  label?: string | undefined;
  /** Without one, the column is whatever its cells look like. */
  type?: VariableType | undefined;
  unit?: string | undefined;
  levels?: Level[];
  min?: number | undefined;
  max?: number | undefined;
  /** The codes that stand for a missing cell. */
  missing?: string[];
}

export type VariableType = "number" | "yes_no" | "category" | "date" | "text";

/** How one run came out. */
export type Verdict = { coefficients: Judged[]; agreement: number | null; warned: boolean; contrasts: boolean[]; idle_category: number | null }
  | { error: string };

export interface View {
  order?: Order;
  /** Draws the other kinds of interval beside the selective one. */
  compare?: boolean;
  /** Only the columns for which an interval that is drawn leaves out zero. */
  significant_only?: boolean;
  /** Only names or labels that contain this. */
  search?: string;
  /** The pixels to fit in. Without it, the panels stand side by side at a comfortable width. */
  width?: number | undefined;
}

export interface Walkthrough {
  report: Report;
  verdict: Verdict;
  signals: string[];
  confounders: string[];
  summaries: SentSummary[];
  barrier: BarrierTrace | null;
}

export interface Walls {
  site: string;
  selected: boolean;
  /** Beyond these, the site would have decided otherwise. null where there is no wall on that side. */
  walls: [number | null, number | null];
  /** Points (statistic, barrier) between the walls. */
  barrier: [number, number][];
}

/** The definitions and the criteria, each as it was typed and in plain words. */
export interface Worded {
  define: [string, string][];
  where: [string, string][];
}
