/** The parts of a question that most people leave alone, each in a fold. */

import type { JSX } from "preact";
import type { Loss } from "../../pkg/fedquant.js";
import { Checkbox, Fold, SelectField, TextField } from "../parts/controls.tsx";
import { asList, fromList, percent } from "../parts/format.ts";
import { readingOf } from "../parts/numbers.ts";
import { levelsIn, responseOf, TRANSFORMS } from "./form.ts";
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
const NUMBERS = [
  ["impute", "Imputations", "20, or 0 with few gaps"],
  ["minSites", "Sites needed to select a column", "1"],
  ["seed", "Seed", "1"],
  ["penalty", "Penalty factor", "1"],
  ["pilotPenalty", "Pilot penalty factor", "1"],
  ["bandwidth", "Bandwidth factor", "1"],
  ["holdout", "Share of rows set aside", "0.15, or 0 at small sites"],
] as const;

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

/** A fold's title, which tells what is set inside it. */
export function Titled({ title, state }: { title: string; state: string | false }): JSX.Element {
  return (
    <span>
      {title} {state && <small>· {state}</small>}
    </span>
  );
}

export function Terms({ workspace }: { workspace: Workspace }): JSX.Element {
  const form = workspace.form.value;
  const isTerm = (name: string): boolean => workspace.catalogue.value.isTerm(name);
  const terms =
    fromList(form.derive).length +
    [...form.exposure, ...form.keep].filter(isTerm).length +
    Number(form.transform !== "y");
  const termsOf = (use: "exposure" | "keep"): { value: string; onChange(text: string): void } => ({
    value: asList(form[use].filter(isTerm)),
    onChange: (text) =>
      workspace.change({ [use]: [...form[use].filter((name) => !isTerm(name)), ...fromList(text)] }),
  });
  return (
    <Fold title={<Titled title="Curves, logs, powers and products" state={terms > 0 && String(terms)} />}>
      <SelectField
        label="Scale of the outcome"
        value={form.transform}
        options={TRANSFORMS.map(
          (transform) => [transform, responseOf({ ...form, transform }) || transform] as const,
        )}
        onChange={(transform) => workspace.change({ transform })}
      />
      <TextField
        label="Terms to offer"
        placeholder="spline(age), log(dose), age:sex"
        hint="The sites may select these terms like any column. spline(age) is a smooth curve. If they select age^2 or age:sex, the columns in it enter the model too."
        value={form.derive}
        onChange={(derive) => workspace.change({ derive })}
      />
      <TextField label="Terms that are exposures" placeholder="log(dose)" {...termsOf("exposure")} />
      <TextField
        label="Terms always in the model"
        placeholder="spline(age), arm:sex"
        hint="A product of the exposure with a category, such as arm:sex, gives the exposure's effect within each level."
        {...termsOf("keep")}
      />
    </Fold>
  );
}

/** What the sites send only if they are asked. */
export function Extras({ workspace }: { workspace: Workspace }): JSX.Element {
  const { characteristics, centiles, tau } = workspace.form.value;
  const state =
    characteristics && centiles ? "both" : (characteristics && "Table 1") || (centiles && "centiles");
  // A chart of the median alone is seldom what is wanted.
  const charted =
    levelsIn(tau).length < 2
      ? [...new Set(["0.1", "0.5", "0.9", ...levelsIn(tau)])].toSorted().join(", ")
      : tau;
  return (
    <Fold title={<Titled title="Table 1 and centile charts" state={state} />}>
      <small>Each of these has the sites send more, under the same disclosure rules.</small>
      <Checkbox
        label="Describe the rows in a Table 1"
        value={characteristics}
        onChange={(characteristics) => workspace.change({ characteristics })}
      />
      <Checkbox
        label="Draw centiles, and predict for a person"
        value={centiles}
        onChange={(centiles) => workspace.change({ centiles, tau: centiles ? charted : tau })}
      />
    </Fold>
  );
}

export function References({ workspace }: { workspace: Workspace }): JSX.Element {
  const chosen = Object.entries(workspace.form.value.reference);
  const field = (name: string): JSX.Element | null => {
    const [levels, others] = [
      workspace.uses.value.levelsOf(name),
      chosen.filter(([column]) => column !== name),
    ];
    return levels.length < 2 || workspace.useOf(name) === "leave" ? null : (
      <SelectField
        key={name}
        label={`Reference of ${name}`}
        value={chosen.find(([column]) => column === name)?.[1] ?? ""}
        options={[["", "The most common level"], ...levels.map((level) => [level, level] as const)]}
        onChange={(level) =>
          workspace.change({ reference: Object.fromEntries(level ? [...others, [name, level]] : others) })
        }
      />
    );
  };
  return (
    <Fold title={<Titled title="Reference levels" state={chosen.length > 0 && `${chosen.length} chosen`} />}>
      <small>
        In a category, such as a ward, each level is compared with one reference level. To treat a column as a
        category, change its type under Columns.
      </small>
      {workspace.uses.value.explanatory().map(field)}
    </Fold>
  );
}

export function SitesDiffer({ workspace }: { workspace: Workspace }): JSX.Element {
  const { slopes } = workspace.form.value;
  return (
    <Fold title={<Titled title="Sites that differ" state={slopes === "random" && "random slopes"} />}>
      <SelectField
        label="Slopes"
        hint="Random slopes estimate the average effect across sites, and the range to expect at a new site. They need about five sites or more."
        value={slopes}
        options={SLOPES}
        onChange={(slopes) => workspace.change({ slopes })}
      />
    </Fold>
  );
}

export function MoreSettings({ workspace }: { workspace: Workspace }): JSX.Element {
  const form = workspace.form.value;
  return (
    <Fold title="More settings">
      <div class="pair">
        <LevelField workspace={workspace} level={form.level} />
        <SelectField
          label="Method"
          value={form.method}
          options={METHODS}
          onChange={(method) => workspace.change({ method })}
        />
      </div>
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
        label="Include only the selected levels of a category"
        value={form.byLevel}
        onChange={(byLevel) => workspace.change({ byLevel })}
      />
      <Checkbox
        label="Jitter an outcome of whole numbers, such as days"
        value={form.jitter}
        onChange={(jitter) => workspace.change({ jitter })}
      />
      <Checkbox
        label="Stop after three rounds"
        value={form.rounds === 3}
        onChange={(stops) => workspace.change({ rounds: stops ? 3 : 4 })}
      />
      <div class="pair">
        {NUMBERS.map(([key, label, usual]) => (
          <TextField
            key={key}
            live
            label={label}
            placeholder={usual}
            hint={readingOf(form[key])}
            value={form[key]}
            onChange={(text) => workspace.change({ [key]: text })}
          />
        ))}
      </div>
    </Fold>
  );
}
