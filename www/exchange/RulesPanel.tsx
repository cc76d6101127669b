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
      hint="The column that is the same in rows that belong together, such as a patient's visits. None of its values is sent, and a plan must count its clusters."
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
        hint="Use the same name, file and rules in every round. Saved settings bring them back."
        value={site.name.value}
        onChange={(name) => participant.rename(name)}
      />
      <DisclosureRules site={site} />
      <TextField
        label="Columns to keep out"
        hint="Nothing is sent about them, not even their names. Separate names with commas."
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
