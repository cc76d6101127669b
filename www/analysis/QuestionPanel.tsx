/** The response, the quantile levels and the other settings. */

import type { JSX } from "preact";
import type { Loss } from "../../pkg/fedquant.js";
import { Checkbox, Fold, type Options, SelectField, TextField } from "../parts/controls.tsx";
import { percent } from "../parts/format.ts";
import { hasQuantiles, levelsIn, responseOf, TRANSFORMS } from "./form.ts";
import { nameKey } from "./local-site.ts";
import type { Workspace } from "./workspace.ts";

export const METHODS = [
  ["robust", "Robust"],
  ["paper", "As in the paper"],
] as const;
const LOSSES = Object.entries({
  quantile: "Quantiles, one by one",
  composite: "Quantiles, sharing slopes",
  squared: "The mean",
  huber: "The mean, resisting outliers (Huber)",
} satisfies Record<Loss, string>) as [Loss, string][];
const SLOPES = [
  ["shared", "Shared by all the sites"],
  ["random", "Random: they differ by site"],
] as const;
const USUAL_LEVELS = ["0.1", "0.25", "0.5", "0.75", "0.9"];
const NUMBERS = [
  ["minSites", "Sites that must select", "1"],
  ["seed", "Seed", "fresh"],
  ["penalty", "Penalty factor", "1"],
  ["pilotPenalty", "Pilot penalty factor", "1"],
  ["bandwidth", "Bandwidth factor", "1"],
  ["holdout", "Share set aside", "0.15"],
] as const;

function QuantileLevels({ workspace }: { workspace: Workspace }): JSX.Element {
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

export function LevelField({ workspace, level }: { workspace: Workspace; level: number }): JSX.Element {
  const levels = [...new Set([0.8, 0.9, 0.95, 0.99, level])].toSorted();
  const options = levels.map((value) => [value, percent(value)] as const);
  return (
    <SelectField
      label="Confidence"
      value={level}
      options={options}
      onChange={(level) => workspace.present(() => ({ level }))}
    />
  );
}

export function SimultaneousBox({ workspace, value }: { workspace: Workspace; value: boolean }): JSX.Element {
  return (
    <Checkbox
      label="Simultaneous intervals"
      value={value}
      onChange={(simultaneous) => workspace.present(() => ({ simultaneous }))}
    />
  );
}

function Terms({ workspace }: { workspace: Workspace }): JSX.Element {
  const form = workspace.form.value;
  return (
    <Fold title="Logs, powers and products">
      <SelectField
        label="Scale to explain"
        value={form.transform}
        options={TRANSFORMS.map(
          (transform) => [transform, responseOf({ ...form, transform }) || transform] as const,
        )}
        onChange={(transform) => workspace.change({ transform })}
      />
      <TextField
        label="Terms to offer"
        placeholder="log(dose), age^2, age:sex"
        hint="A product or a power brings its parts into the model."
        value={form.derive}
        onChange={(derive) => workspace.change({ derive })}
      />
      <TextField
        label="Terms always in the model"
        value={form.keepDerived}
        onChange={(keepDerived) => workspace.change({ keepDerived })}
      />
    </Fold>
  );
}

function Sampling({ workspace, numeric }: { workspace: Workspace; numeric: string[] }): JSX.Element {
  const { cluster, weights, slopes } = workspace.form.value;
  const among = (names: string[], chosen: string): Options<string> =>
    [...new Set(["", ...names, chosen])].map((name) => [name, name || "None"]);
  return (
    <Fold title="Clusters, weights and sites that differ">
      <SelectField
        label="Clusters"
        hint="The column that is the same in rows that belong together, such as a patient's visits."
        value={cluster}
        options={among(workspace.columns.value, cluster)}
        onChange={(column) => workspace.assign("cluster", column)}
      />
      <SelectField
        label="Sampling weights"
        value={weights}
        options={among(numeric, weights)}
        onChange={(column) => workspace.assign("weights", column)}
      />
      <SelectField
        label="Slopes"
        value={slopes}
        options={SLOPES}
        onChange={(slopes) => workspace.change({ slopes })}
      />
    </Fold>
  );
}

/** `byMail` leaves out the choice of rounds, which is then made once the summaries are in. */
export function QuestionPanel({
  workspace,
  byMail,
}: {
  workspace: Workspace;
  byMail?: boolean;
}): JSX.Element {
  const form = workspace.form.value;
  const columns = workspace.descriptions.value.flatMap((description) => description.columns);
  const wordy = columns.filter(({ kind }) => ["category", "text", "date"].includes(kind));
  const notNumeric = new Set(wordy.map(({ name }) => nameKey(name)));
  const numeric = workspace.columns.value.filter((name) => !notNumeric.has(nameKey(name)));
  const candidates = [...new Set([...numeric, ...form.categorical, form.response])].filter(Boolean);
  return (
    <fieldset class="panel stack" disabled={Boolean(workspace.busy.value)}>
      <h2>Question</h2>
      <SelectField
        label="Response"
        value={form.response}
        options={[
          ["", candidates.length > 0 ? "Choose a column" : "Add a file first"],
          ...candidates.map((name) => [name, name] as const),
        ]}
        onChange={(response) => workspace.assign("response", response)}
      />
      {hasQuantiles(form.loss) && <QuantileLevels workspace={workspace} />}
      <div class="pair">
        <LevelField workspace={workspace} level={form.level} />
        <SelectField
          label="Method"
          value={form.method}
          options={METHODS}
          onChange={(method) => workspace.change({ method })}
        />
      </div>
      <Terms workspace={workspace} />
      <Sampling workspace={workspace} numeric={numeric} />
      <Fold title="More settings">
        <SelectField
          label="What to model"
          value={form.loss}
          options={LOSSES}
          onChange={(loss) =>
            workspace.change({
              loss,
              tau: loss === "composite" && levelsIn(form.tau).length < 2 ? "" : form.tau,
            })
          }
        />
        <SimultaneousBox workspace={workspace} value={form.simultaneous} />
        <Checkbox
          label="Only a category's selected levels"
          value={form.byLevel}
          onChange={(byLevel) => workspace.change({ byLevel })}
        />
        {!byMail && (
          <Checkbox
            label="Stop after three rounds"
            value={form.rounds === 3}
            onChange={(stops) => workspace.change({ rounds: stops ? 3 : 4 })}
          />
        )}
        <div class="pair">
          {NUMBERS.map(([key, label, usual]) => (
            <TextField
              key={key}
              live
              label={label}
              placeholder={usual}
              value={form[key]}
              onChange={(text) => workspace.change({ [key]: text })}
            />
          ))}
        </div>
      </Fold>
    </fieldset>
  );
}
