/** Which sites have answered the coordinator. */

import type { JSX } from "preact";
import { shapeOf } from "../analysis/SiteOptions.tsx";
import { Checkbox, Table } from "../parts/controls.tsx";
import type { Study } from "./study.ts";

export function Descriptions({ study }: { study: Study }): JSX.Element | null {
  const rows = study.standing.value.descriptions.map((file) => {
    const { site = "" } = file.description ?? {};
    return [
      site,
      file.description && shapeOf(file.description),
      <button
        key={site}
        type="button"
        class="link"
        aria-label={`Remove ${site}`}
        onClick={() => study.remove([file])}
      >
        Remove
      </button>,
    ];
  });
  return rows.length > 0 ? (
    <Table label="Sites elsewhere" headings={["Site", "Holds", "Action"]} rows={rows} />
  ) : null;
}

export function Attendance({ study }: { study: Study }): JSX.Element {
  const { received, awaited, unsummarised } = study.standing.value.desk;
  const state = (site: string): string => {
    if (study.isHere(site)) return "In this tab";
    if (site === study.sent.value?.plan.central) return "Add this site's data file";
    return unsummarised.includes(site) ? "Waiting. Add its summary from round 3 too." : "Waiting";
  };
  const without = (site: string): JSX.Element => (
    <Checkbox
      label={`Go on without ${site}`}
      value={study.without.value.includes(site)}
      onChange={(hasDroppedOut) => study.setDroppedOut(site, hasDroppedOut)}
    />
  );
  const rows = [
    ...awaited.map((site) => [site, state(site), without(site)]),
    ...received.map((site) => [
      site,
      unsummarised.includes(site) ? "Add its summary from round 3 too." : "✓ Received",
      null,
    ]),
  ];
  return (
    <Table stacks label="Answers so far" headings={["Site", "Answer", "If it has dropped out"]} rows={rows} />
  );
}
