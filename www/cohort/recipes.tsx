/** The common ways to make a column, each with its fields and the expression that they give. */

import type { JSX } from "preact";
import type { Kind } from "../../pkg/fedquant.js";
import type { Catalogue } from "../analysis/catalogue.ts";
import { SelectField, TextField } from "../parts/controls.tsx";
import { Failure } from "../workers/bridge.ts";
import { type Choices, ColumnField } from "./Builder.tsx";
import { Condition, conditionOf } from "./Condition.tsx";
import { column, groups, needed, number, recoded, word } from "./formulas.ts";

interface Recipe {
  title: string;
  fields(choices: Choices, catalogue: Catalogue): JSX.Element;
  formula(choices: Choices, catalogue: Catalogue): string;
}

const OPERATIONS = [
  ["/ {}", "divided by"],
  ["/ {}^2", "divided by the square of"],
  ["* {}", "times"],
  ["+ {}", "plus"],
  ["- {}", "minus"],
] as const;
const SPANS = ["days", "hours", "weeks", "years"].map((unit) => [unit, unit] as const);

function ofKind(catalogue: Catalogue, kind: Kind): string[] {
  return catalogue.names.filter((name) => catalogue.versionsOf(name).some((own) => own.kind === kind));
}

/** A field's name among the choices. It holds for one column, so that another's levels start afresh. */
function levelField(choices: Choices, level: string): string {
  return JSON.stringify([choices.of("source"), level]);
}

export const RECIPES: Record<string, Recipe> = {
  arithmetic: {
    title: "Calculate from columns",
    fields: (choices, catalogue) => (
      <>
        <ColumnField label="Take" names={ofKind(catalogue, "number")} {...choices.field("source")} />
        <SelectField
          label="Operation"
          options={OPERATIONS}
          {...choices.field("operation", OPERATIONS[0][0])}
        />
        <SelectField
          label="Second value"
          options={[["", "A number"], ...ofKind(catalogue, "number").map((name) => [name, name] as const)]}
          {...choices.field("second")}
        />
        {!choices.of("second") && <TextField live label="The number" {...choices.field("number")} />}
      </>
    ),
    formula: (choices) => {
      const first = column(choices.of("source"));
      const second = choices.of("second")
        ? column(choices.of("second"))
        : number(choices.of("number"), "The number");
      const operand = second.startsWith("-") ? `(${second})` : second;
      return `${first} ${(choices.of("operation") || OPERATIONS[0][0]).replace("{}", () => operand)}`;
    },
  },
  groups: {
    title: "Cut a number into groups",
    fields: (choices, catalogue) => (
      <>
        <ColumnField label="Column to cut" names={ofKind(catalogue, "number")} {...choices.field("source")} />
        <TextField
          live
          label="Cut at"
          placeholder="18.5, 25, 30"
          hint="Write decimals with a point. A value at a cut goes to the higher group."
          {...choices.field("cuts")}
        />
      </>
    ),
    formula: (choices) => groups(choices.of("source"), choices.of("cuts")),
  },
  levels: {
    title: "Merge or rename levels",
    fields: (choices, catalogue) => (
      <>
        <ColumnField
          label="Column with levels"
          names={catalogue.names.filter((name) => catalogue.levelsOf(name).length > 0)}
          {...choices.field("source")}
        />
        {catalogue.levelsOf(choices.of("source")).map((level) => (
          <TextField
            key={level}
            live
            label={`${level} becomes`}
            {...choices.field(levelField(choices, level), level)}
          />
        ))}
        <small>Levels that get the same name are merged. One with no name becomes missing.</small>
      </>
    ),
    formula: (choices, catalogue) => {
      const pairs = catalogue.levelsOf(choices.of("source")).map((level): [string, string] => {
        const name = choices.field(levelField(choices, level), level).value.trim();
        return [level, name ? word(name) : "NA"];
      });
      const formula = recoded(choices.of("source"), pairs);
      if (pairs.every(([level, name]) => word(level) === name))
        throw new Failure("Give at least one level another name.");
      return formula;
    },
  },
  span: {
    title: "Time between two dates",
    fields: (choices, catalogue) => (
      <>
        <ColumnField label="From" names={ofKind(catalogue, "date")} {...choices.field("source")} />
        <ColumnField label="To" names={ofKind(catalogue, "date")} {...choices.field("second")} />
        <SelectField label="Counted in" options={SPANS} {...choices.field("unit", "days")} />
      </>
    ),
    formula: (choices) =>
      `${choices.of("unit") || "days"}(${column(choices.of("second"))} - ${column(choices.of("source"))})`,
  },
  calendar: {
    title: "The year or month of a date",
    fields: (choices, catalogue) => (
      <>
        <ColumnField label="Date" names={ofKind(catalogue, "date")} {...choices.field("source")} />
        <SelectField
          label="Part of the date"
          options={[
            ["year", "The year, as a category"],
            ["month", "The month, as a category"],
          ]}
          {...choices.field("part", "year")}
        />
      </>
    ),
    formula: (choices) => `factor(${choices.of("part") || "year"}(${column(choices.of("source"))}))`,
  },
  test: {
    title: "Yes or no, by a test",
    fields: (choices, catalogue) => <Condition choices={choices} catalogue={catalogue} />,
    formula: conditionOf,
  },
  rename: {
    title: "Rename a column",
    fields: (choices, catalogue) => (
      <ColumnField label="Its present name" names={catalogue.names} {...choices.field("source")} />
    ),
    formula: (choices) => column(choices.of("source")),
  },
  formula: {
    title: "Type a formula",
    fields: (choices) => (
      <TextField
        live
        label="Formula"
        placeholder="weight / (height / 100)^2"
        hint="Write it as in R. It can use ifelse, cut, recode, log, round, pmin, pmax, is.na, days and years."
        {...choices.field("formula")}
      />
    ),
    formula: (choices) => needed(choices.of("formula"), "Type a formula"),
  },
};
