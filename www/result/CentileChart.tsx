/** The centile chart, with the fields in which one types a person's values. They stay in this tab. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ChartFields, Exhibit, Framing } from "../../pkg/fedquant.js";
import type { Workspace } from "../analysis/workspace.ts";
import { Alert, SelectField, TextField } from "../parts/controls.tsx";
import { useAnswer } from "../parts/hooks.ts";
import { ExhibitView } from "./Exhibit.tsx";

interface Props {
  workspace: Workspace;
  /** The chart before anything is typed. */
  usual: Exhibit;
  chart: ChartFields;
  width: number;
}

export function CentileChart({ workspace, usual, chart, width }: Props): JSX.Element {
  const json = workspace.result.json.value ?? "";
  const [typed, setTyped] = useState(new Map<string, string>());
  const [against, setAgainst] = useState("");
  const [site, setSite] = useState("");
  const at = Object.fromEntries([...typed].filter(([, text]) => text.trim()));
  const framing: Framing = { at, ...(against && { against }), ...(site && { site }) };
  const [exhibit, error] = useAnswer(
    () => workspace.central.call("exhibit", json, "centiles", { ...framing, width }),
    [json, typed, against, site, width],
  );
  const labelOf = (name: string): string => chart.fields.find(({ column }) => column === name)?.label ?? name;
  const field = ({ column, label, levels, usual }: ChartFields["fields"][number]): JSX.Element => {
    const shared = { label, onChange: (text: string) => setTyped(new Map(typed).set(column, text)) };
    return levels.length > 0 ? (
      <SelectField
        key={column}
        {...shared}
        value={typed.get(column) ?? usual}
        options={levels.map((level) => [level, level] as const)}
      />
    ) : (
      <TextField key={column} {...shared} live placeholder={usual} value={typed.get(column) ?? ""} />
    );
  };
  return (
    <ExhibitView workspace={workspace} exhibit={exhibit ?? usual} framing={framing}>
      <small>Type a person's values to see them on the chart. They stay in this tab.</small>
      <fieldset class="person" aria-label="A person's values">
        {chart.fields.map(field)}
        <SelectField
          label="Centiles of"
          value={site}
          options={[["", "The sites together"], ...chart.sites.map((name) => [name, name] as const)]}
          onChange={setSite}
        />
        {chart.against.length > 1 && (
          <SelectField
            label="Drawn against"
            value={against || (chart.against[0] ?? "")}
            options={chart.against.map((name) => [name, labelOf(name)] as const)}
            onChange={setAgainst}
          />
        )}
      </fieldset>
      <Alert message={error} />
    </ExhibitView>
  );
}
