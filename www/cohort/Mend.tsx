/** Says where one site keeps one of the study's variables, and how to convert it. */

import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { GridCell, GridRow } from "../../pkg/fedquant.js";
import type { ColumnAtSite } from "../analysis/catalogue.ts";
import { type Options, SelectField, TextField, Warning } from "../parts/controls.tsx";
import { Builder, type Choices, ColumnField, useChoices } from "./Builder.tsx";
import type { CohortEditor } from "./editor.ts";
import { column, definition, needed, number, recoded, word } from "./formulas.ts";

interface Props {
  editor: CohortEditor;
  row: GridRow;
  cell: GridCell;
  site: string;
  onDone(): void;
}

const AS_IT_IS = "{}";
const BY_A_FACTOR = "factor";

/** The study's levels, each with its expression. Empty unless the variable has levels. */
function targetsOf({ variable }: GridRow): Options<string> {
  if (variable.type === "yes_no")
    return [
      ["TRUE", "yes"],
      ["FALSE", "no"],
    ];
  return variable.type === "number" ? [] : (variable.levels ?? []).map(({ label }) => [word(label), label]);
}

/** Each with an expression in which {} stands for the column. */
function conversionsOf({ variable, conversions }: GridRow): Options<string> {
  if (variable.type === "date")
    return [
      [AS_IT_IS, "As it is"],
      ['as.Date({}, "%d/%m/%Y")', "Its dates have the day first"],
      ['as.Date({}, "%m/%d/%Y")', "Its dates have the month first"],
      ['as.Date({}, "%Y%m%d")', "Its dates are digits, as in 20241231"],
    ];
  return [
    [AS_IT_IS, variable.unit ? `It is in ${variable.unit} already` : "As it is"],
    ...conversions.map(([unit, formula]) => [formula, `It is in ${unit}`] as const),
    [BY_A_FACTOR, "Multiply it by a number"],
  ];
}

function levelField(choices: Choices, row: GridRow, level: string): ReturnType<Choices["field"]> {
  const same = targetsOf(row).find(([, label]) => label.toLowerCase() === level.toLowerCase());
  return choices.field(JSON.stringify([choices.of("source"), level]), same?.[0]);
}

function levelsOf(row: GridRow, source: ColumnAtSite | undefined): string[] {
  return targetsOf(row).length > 0 ? (source?.levels ?? []) : [];
}

function formulaOf(choices: Choices, row: GridRow, source: ColumnAtSite | undefined): string {
  const [name, levels] = [column(choices.of("source")), levelsOf(row, source)];
  const pair = (level: string): [string, string] => [
    level,
    needed(levelField(choices, row, level).value, `Say what ${level} means`),
  ];
  if (levels.length > 0) return recoded(choices.of("source"), levels.map(pair));
  if (choices.of("conversion") === BY_A_FACTOR)
    return `${name} * ${number(choices.of("factor"), "The number")}`;
  return choices.of("conversion").replace("{}", () => name);
}

export function Mend({ editor, row, cell, site, onDone }: Props): JSX.Element {
  const [catalogue, { name }] = [editor.holder.catalogue(), row.variable];
  const atSite = (name: string): ColumnAtSite | undefined =>
    catalogue.versionsOf(name).find((own) => own.site === site);
  const names = catalogue.names.flatMap((own) => atSite(own)?.name ?? []);
  const choices = useChoices({ source: atSite(name)?.name ?? "", conversion: AS_IT_IS });
  const [source, heading] = [atSite(choices.of("source")), useRef<HTMLHeadingElement>(null)];
  useEffect(() => heading.current?.focus(), []);
  const use = (text: string): Promise<void> => editor.define(text).then(onDone);
  const meanings: Options<string> = [["", "Choose"], ...targetsOf(row), ["NA", "missing"]];
  return (
    <section class="stack tight mend" aria-label={`${name} at ${site}`}>
      <div class="row spread">
        <h3 ref={heading} tabIndex={-1}>
          {name} at {site}
        </h3>
        <button type="button" class="link" onClick={onDone}>
          Close
        </button>
      </div>
      {cell.warning && (
        <Warning
          text={cell.warning}
          fixes={cell.mends.map(([text, label]) => ({ label, apply: () => use(text) }))}
        />
      )}
      {cell.mends.length > 0 && (
        <small>
          A suggestion is only a guess. Press it if you know that it is right, or else use the form below.
        </small>
      )}
      <Builder
        action="Use this column"
        act={() => use(definition(site, name, formulaOf(choices, row, source)))}
      >
        <ColumnField label={`The column that holds ${name}`} names={names} {...choices.field("source")} />
        {levelsOf(row, source).map((level) => (
          <SelectField
            key={level}
            label={`${level} means`}
            options={meanings}
            {...levelField(choices, row, level)}
          />
        ))}
        {targetsOf(row).length === 0 && (
          <SelectField label="Conversion" options={conversionsOf(row)} {...choices.field("conversion")} />
        )}
        {choices.of("conversion") === BY_A_FACTOR && (
          <TextField live label="The number" {...choices.field("factor")} />
        )}
      </Builder>
    </section>
  );
}
