/** What only a site can set: how its file is read, and its disclosure rules. */

import type { JSX } from "preact";
import type { Description, ReadOptions, Rules, Skip } from "../../pkg/fedquant.js";
import { Alert, Checkbox, SelectField, TextField } from "../parts/controls.tsx";
import { asCodes, asList, count, fromCodes, fromList, size } from "../parts/format.ts";
import type { LocalSite } from "./local-site.ts";

interface Props {
  site: LocalSite;
}

const DECIMAL_MARKS = [
  [undefined, "Detect automatically"],
  ["point", "Point, as in 1,234.5"],
  ["comma", "Comma, as in 1.234,5"],
] as const;

const REPEATS = [
  [undefined, "Decide automatically"],
  ["skip", "Skip them"],
  ["keep", "Read them"],
] as const;

function SheetField({ site }: Props): JSX.Element {
  const [workbook, { sheet }] = [site.workbook.value, site.options.value];
  const label = "Workbook sheet";
  if (workbook?.file !== site.file.value) {
    const change = (text: string): void => site.changeOptions({ sheet: text.trim() || undefined });
    return <TextField label={label} placeholder="optional" value={sheet ?? ""} onChange={change} />;
  }
  const sheets = workbook.sheets.map((name): [string | undefined, string] => [name, name]);
  return (
    <SelectField
      label={label}
      value={sheet}
      options={[[undefined, "Choose one"], ...sheets]}
      onChange={(sheet) => site.changeOptions({ sheet })}
    />
  );
}

export function shapeOf({ rows, columns, is_rounded }: Description): string {
  return `${is_rounded ? "about " : ""}${count(rows, is_rounded ? "eligible row" : "row")} × ${count(columns.length, "column")}`;
}

export function SiteStatus({ site }: { site: LocalSite }): JSX.Element {
  const [file, reading, table] = [site.file.value, site.reading.value, site.described.value?.description];
  if (reading !== null) return <progress value={reading} aria-label={`Reading ${file?.name}`} />;
  const shape = table && shapeOf(table);
  return <small>{[shape ?? file?.name, file && size(file.size)].filter(Boolean).join(" · ")}</small>;
}

export function ReadingOptions({ site }: Props): JSX.Element {
  const options = site.options.value;
  const change = (changes: ReadOptions): void => site.changeOptions(changes);
  const skipping = (rows: Skip, label: string): JSX.Element => {
    const others = (options.skip ?? []).filter((other) => other !== rows);
    return (
      <Checkbox
        label={label}
        value={options.skip?.includes(rows) ?? false}
        onChange={(isOn) => change({ skip: isOn ? [...others, rows] : others })}
      />
    );
  };
  return (
    <>
      <SelectField
        label="Decimal mark"
        value={options.decimal}
        options={DECIMAL_MARKS}
        onChange={(decimal) => change({ decimal })}
      />
      <TextField
        label="Other words for a missing value"
        placeholder="such as unknown, height=999"
        value={asCodes(options.missing)}
        onChange={(text) => change({ missing: fromCodes(text) })}
      />
      <TextField
        label="Words that are not missing"
        placeholder="such as region=NA"
        value={asCodes(options.not_missing)}
        onChange={(text) => change({ not_missing: fromCodes(text) })}
      />
      <TextField
        label="Columns in which <2 is read as 2"
        value={asList(options.at_limit)}
        onChange={(text) => change({ at_limit: fromList(text) })}
      />
      <TextField
        label="Labelled or text columns to read as numbers"
        value={asList(options.unlabelled)}
        onChange={(text) => change({ unlabelled: fromList(text) })}
      />
      {skipping("hidden", "Skip a workbook's hidden rows")}
      {skipping("duplicates", "Skip rows that repeat an earlier one")}
      <SelectField
        label="REDCap's rows of repeating instruments"
        value={options.repeats}
        options={REPEATS}
        onChange={(repeats) => change({ repeats })}
      />
      <TextField
        label="Columns that are not people"
        hint="A column that looks like people's names or ID numbers is not used as a category. List it here if it is not about individuals."
        value={asList(options.not_personal)}
        onChange={(text) => change({ not_personal: fromList(text) })}
      />
      <div class="pair">
        <TextField
          label="Encoding"
          placeholder="automatic"
          value={options.encoding ?? ""}
          onChange={(text) => change({ encoding: text.trim() || undefined })}
        />
        <SheetField site={site} />
      </div>
    </>
  );
}

export function DisclosureRules({ site }: Props): JSX.Element {
  const field = (label: string, rule: keyof Rules): JSX.Element => (
    <TextField
      label={label}
      value={site.mistypedRules.value[rule]?.text ?? String(site.rules.value[rule])}
      invalid={Boolean(site.mistypedRules.value[rule])}
      onChange={(text) => site.typeRule(rule, text)}
    />
  );
  return (
    <>
      <div class="pair">
        {field("Fewest rows to report on", "min_rows")}
        {field("Rows per parameter", "rows_per_parameter")}
      </div>
      <small>
        These two privacy rules limit what the site sends. It reports nothing about a group with fewer rows
        than the first number, and it declines a model with fewer rows for each coefficient than the second.
      </small>
      {/* With a file, the site's own error says the same. */}
      {!site.file.value && <Alert message={site.ruleProblem.value} />}
    </>
  );
}
