/** A test of one column, for a criterion or for a column of yes and no. */

import type { JSX } from "preact";
import type { Catalogue } from "../analysis/catalogue.ts";
import { SelectField, TextField } from "../parts/controls.tsx";
import { type Choices, ColumnField } from "./Builder.tsx";
import { column, needed, number, word } from "./formulas.ts";

const OF_LEVELS = { "==": "is", "!=": "is not" };
const OF_NUMBERS = {
  ">=": "is at least",
  "<=": "is at most",
  ">": "is above",
  "<": "is below",
  ...OF_LEVELS,
};
const OF_DATES = { ">=": "is on or after", "<=": "is on or before", ">": "is after", "<": "is before" };
const OF_GAPS = { "!is.na": "is not missing", "is.na": "is missing" };

interface Test {
  kind: "number" | "date" | "level";
  tests: Record<string, string>;
  test: string;
  /** Empty if the value must be typed. */
  levels: string[];
  value: string;
}

/** The choices, less any that the chosen column does not allow. */
function testOf(choices: Choices, catalogue: Catalogue): Test {
  const kinds = catalogue.versionsOf(choices.of("tested")).map(({ kind }) => kind);
  const isWords = kinds.some((own) => ["yes_no", "category", "text"].includes(own));
  const kind = kinds.includes("date") ? "date" : isWords ? "level" : "number";
  const tests = { ...{ date: OF_DATES, level: OF_LEVELS, number: OF_NUMBERS }[kind], ...OF_GAPS };
  const test = choices.of("test") in tests ? choices.of("test") : (Object.keys(tests)[0] ?? "");
  const levels = kinds.includes("yes_no")
    ? ["yes", "no"]
    : isWords
      ? catalogue.levelsOf(choices.of("tested"))
      : [];
  const value = choices.of("value");
  return { kind, tests, test, levels, value: levels.length === 0 || levels.includes(value) ? value : "" };
}

export function conditionOf(choices: Choices, catalogue: Catalogue): string {
  const [{ kind, test, value }, tested] = [testOf(choices, catalogue), column(choices.of("tested"))];
  if (test in OF_GAPS) return `${test}(${tested})`;
  needed(value, "Give the value to compare with");
  return `${tested} ${test} ${kind === "number" ? number(value, "The value") : word(value.trim())}`;
}

export function Condition({ choices, catalogue }: { choices: Choices; catalogue: Catalogue }): JSX.Element {
  const { kind, tests, test, levels, value } = testOf(choices, catalogue);
  const options = ["", ...levels].map((level) => [level, level || "Choose a value"] as const);
  return (
    <>
      <ColumnField label="Column to test" names={catalogue.names} {...choices.field("tested")} />
      <div class="pair">
        <SelectField label="Test" options={Object.entries(tests)} {...choices.field("test")} value={test} />
        {!(test in OF_GAPS) &&
          (levels.length > 0 ? (
            <SelectField label="Value" options={options} {...choices.field("value")} value={value} />
          ) : (
            <TextField
              live
              label="Value"
              placeholder={kind === "date" ? "2024-12-31" : ""}
              {...choices.field("value")}
            />
          ))}
      </div>
    </>
  );
}
