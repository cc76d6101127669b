/** The question, as people think of it: the outcome, the exposure, the candidates, and how the rows were sampled. */

import type { JSX } from "preact";
import type { Adjust } from "../../pkg/fedquant.js";
import { CohortFolds } from "../cohort/CohortFolds.tsx";
import { Alert, Checkbox, Fold, type Options, SelectField, TextField } from "../parts/controls.tsx";
import { useFound } from "../parts/search.tsx";
import { fixesOf } from "./fixes.ts";
import { hasQuantiles, levelsIn } from "./form.ts";
import { Extras, MoreSettings, References, SitesDiffer, Terms, Titled } from "./Refinements.tsx";
import type { Workspace } from "./workspace.ts";

interface Props {
  workspace: Workspace;
}

const USUAL_LEVELS = ["0.1", "0.25", "0.5", "0.75", "0.9"];
const ADJUSTMENTS = Object.entries({
  double: "Columns that predict the outcome or an exposure",
  all: "Every candidate",
  outcome: "Only columns that predict the outcome",
} satisfies Record<Adjust, string>) as [Adjust, string][];

function withLabel(workspace: Workspace, name: string): string {
  const label = workspace.uses.value.labelOf(name);
  return label ? `${label} (${name})` : name;
}

function among(workspace: Workspace, none: string, names: string[]): Options<string> {
  return [...new Set(["", ...names])].map((name) => [name, name ? withLabel(workspace, name) : none]);
}

function QuantileLevels({ workspace }: Props): JSX.Element {
  const chosen = levelsIn(workspace.form.value.tau);
  const toggle = (level: string): void => {
    const levels = chosen.includes(level) ? chosen.filter((other) => other !== level) : [...chosen, level];
    workspace.change({ tau: levels.toSorted((a, b) => Number(a) - Number(b)).join(", ") });
  };
  return (
    <div class="stack tight">
      <TextField
        live
        label="Quantile levels (τ)"
        hint="0.5 is the median of the outcome, and 0.9 is its 90th percentile."
        placeholder={workspace.form.value.loss === "composite" ? "the nine deciles" : "0.5"}
        value={workspace.form.value.tau}
        onChange={(tau) => workspace.change({ tau })}
      />
      <fieldset class="chips" aria-label="Usual quantile levels">
        {USUAL_LEVELS.map((level) => (
          <button
            key={level}
            type="button"
            aria-pressed={chosen.includes(level)}
            onClick={() => toggle(level)}
          >
            {level}
          </button>
        ))}
      </fieldset>
    </div>
  );
}

function Exposures({ workspace }: Props): JSX.Element {
  const { exposure } = workspace.form.value;
  const others = workspace.uses.value.explanatory().filter((name) => !exposure.includes(name));
  return (
    <div class="stack tight">
      <SelectField
        label="Exposure of interest"
        hint="The exposure is what you are studying, such as a treatment. The sites look for its confounders and adjust for them."
        value=""
        options={among(workspace, exposure.length > 0 ? "Add another" : "None in particular", others)}
        onChange={(name) => name && workspace.setUse([name], "exposure")}
      />
      {exposure.map((name) => (
        <span key={name} class="chosen">
          {withLabel(workspace, name)}
          <button
            type="button"
            class="quiet"
            aria-label={`Remove ${name} from the exposures`}
            onClick={() => workspace.setUse([name], "offer")}
          >
            ✕
          </button>
        </span>
      ))}
    </div>
  );
}

function Candidates({ workspace }: Props): JSX.Element {
  const all = workspace.uses.value
    .explanatory()
    .filter((name) => ["offer", "leave"].includes(workspace.useOf(name)));
  const [search, shown] = useFound(all, "Find a candidate");
  const offered = all.filter((name) => workspace.useOf(name) === "offer").length;
  return (
    <Fold
      title={<Titled title="Candidates" state={all.length > 0 && `${offered} of ${all.length} columns`} />}
    >
      <small>
        Each site chooses which of the ticked columns to adjust for. Untick any column that is a consequence
        of the outcome or the exposure.
      </small>
      <SelectField
        label="Adjust for"
        value={workspace.form.value.adjust}
        options={ADJUSTMENTS}
        onChange={(adjust) => workspace.change({ adjust })}
      />
      <div class="row">
        <button type="button" class="link" onClick={() => workspace.setUse(all, "offer")}>
          Tick all
        </button>
        <button type="button" class="link" onClick={() => workspace.setUse(all, "leave")}>
          Untick all
        </button>
      </div>
      {search}
      <div class="checks">
        {shown.map((name) => (
          <Checkbox
            key={name}
            label={withLabel(workspace, name)}
            value={workspace.useOf(name) === "offer"}
            onChange={(isOffered) => workspace.setUse([name], isOffered ? "offer" : "leave")}
          />
        ))}
      </div>
    </Fold>
  );
}

export function QuestionPanel({ workspace }: Props): JSX.Element {
  const [form, columns] = [workspace.form.value, workspace.columns.value];
  const numeric = columns.filter((name) =>
    workspace.catalogue.value
      .versionsOf(name)
      .every(({ kind }) => !["category", "text", "date"].includes(kind)),
  );
  return (
    <fieldset class="panel stack" disabled={Boolean(workspace.shownBusy.value)}>
      <h2>Question</h2>
      <SelectField
        label="Outcome"
        value={form.response}
        options={among(workspace, columns.length > 0 ? "Choose a column" : "Add a file first", [
          ...numeric,
          ...form.categorical,
          form.response,
        ])}
        onChange={(response) => workspace.assign("response", response)}
      />
      <Exposures workspace={workspace} />
      {hasQuantiles(form.loss) && <QuantileLevels workspace={workspace} />}
      <Candidates workspace={workspace} />
      <div class="stack tight">
        <div class="pair">
          <SelectField
            label="Clusters"
            value={form.cluster}
            options={among(workspace, "None", [...columns, form.cluster])}
            onChange={(column) => workspace.assign("cluster", column)}
          />
          <SelectField
            label="Sampling weights"
            value={form.weights}
            options={among(workspace, "None", [...numeric, form.weights])}
            onChange={(column) => workspace.assign("weights", column)}
          />
        </div>
        <small>
          If several rows belong together, such as one patient's visits, choose the column that identifies
          them under Clusters.
        </small>
      </div>
      <Alert message={workspace.cohortError.value} fixes={fixesOf(workspace.cohortError.value, workspace)} />
      <div class="folds">
        <CohortFolds editor={workspace.editor} />
        <Terms workspace={workspace} />
        <Extras workspace={workspace} />
        <References workspace={workspace} />
        <SitesDiffer workspace={workspace} />
        <MoreSettings workspace={workspace} />
      </div>
    </fieldset>
  );
}
