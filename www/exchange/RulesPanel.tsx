/** The settings that only a site can change. */

import type { JSX } from "preact";
import { DisclosureRules, ReadingOptions } from "../analysis/SiteOptions.tsx";
import { Fold, SelectField, TextField } from "../parts/controls.tsx";
import { asList, fromList } from "../parts/format.ts";
import type { Participant } from "./participant.ts";

interface Props {
  participant: Participant;
}

function Clusters({ participant }: Props): JSX.Element {
  const { cluster, site } = participant;
  const names = site.described.value?.description.columns.map(({ name }) => name) ?? [];
  return (
    <SelectField
      label="Clusters"
      hint="If several rows belong together, such as one patient's visits, choose the column that links them. None of its values is sent. Your site will then refuse a plan that ignores these groups."
      value={cluster.value}
      options={[...new Set(["", ...names, cluster.value])].map((name) => [name, name || "None"] as const)}
      onChange={(column) => {
        cluster.value = column;
      }}
    />
  );
}

export function RulesPanel({ participant }: Props): JSX.Element {
  const { site } = participant;
  return (
    <fieldset class="panel stack">
      <h2 id="rules" tabIndex={-1}>
        Your rules
      </h2>
      <TextField
        label="Site name"
        hint="Use the same name, data file and rules in every round. Save your settings, so that you can add them next time."
        value={site.name.value}
        onChange={(name) => participant.rename(name)}
      />
      <DisclosureRules site={site} />
      <TextField
        label="Columns to keep out"
        hint="Nothing is sent about these columns, not even their names. Separate names with commas."
        value={asList(site.options.value.exclude)}
        onChange={(text) => site.changeOptions({ exclude: fromList(text) })}
      />
      <Clusters participant={participant} />
      <small>These rules hold whatever the coordinator asks. Only you can change them.</small>
      <Fold title="Reading the file" open={Boolean(site.error.value)}>
        <ReadingOptions site={site} />
      </Fold>
      <button type="button" disabled={!site.name.value} onClick={() => participant.saveSettings()}>
        Save settings
      </button>
    </fieldset>
  );
}
