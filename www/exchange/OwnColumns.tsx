/** How a site's file was read, and the warnings about it. */

import type { JSX } from "preact";
import type { Description } from "../../pkg/fedquant.js";
import { Found, Named } from "../analysis/ColumnsPanel.tsx";
import { cohortFixes, readingFixes } from "../analysis/fixes.ts";
import { Matching } from "../cohort/Matching.tsx";
import { Checkbox, Fold, List, type OfferedFix, Table, Warning } from "../parts/controls.tsx";
import { keyOf, prefixed, type Remark } from "../parts/remarks.ts";
import type { Participant } from "./participant.ts";

interface Props {
  participant: Participant;
}

export function OwnColumns({ participant, description }: Props & { description: Description }): JSX.Element {
  const { categorical } = participant;
  const asCategory = (name: string): JSX.Element => (
    <Checkbox
      label={`List the values of ${name}`}
      value={categorical.value.includes(name)}
      onChange={(isListed) => {
        categorical.value = [
          ...categorical.value.filter((other) => other !== name),
          ...(isListed ? [name] : []),
        ];
      }}
    />
  );
  const rows = description.columns.map((column) => [
    <Named key="name" name={column.name} label={column.label ?? undefined} />,
    <Found key={column.name} column={column} />,
    asCategory(column.name),
  ]);
  const fixes = (remark: Remark): OfferedFix[] => [
    ...readingFixes(remark, [participant.site], () => participant.retry()),
    ...cohortFixes(remark, participant.editor),
  ];
  const warnings = [
    ...description.columns.flatMap(({ name, problem }) =>
      problem ? [prefixed(`Column ${name} cannot be used as it is. `, problem)] : [],
    ),
    ...[description, ...description.columns].flatMap(({ warnings }) => warnings),
    ...participant.site.privateWarnings.value.map((own) => prefixed("This warning is not sent: ", own)),
  ];
  return (
    <section class="panel stack" aria-label="Your columns">
      {warnings.map((own) => (
        <Warning key={keyOf(own)} text={own} fixes={fixes(own)} />
      ))}
      <Matching editor={participant.editor} mayOpen />
      <Fold title={<h2>How your file was read</h2>}>
        <Table
          label="Your columns and their types"
          headings={["Column", "Found", "As a category"]}
          rows={rows}
        />
        <List items={description.notes} fixes={fixes} />
      </Fold>
    </section>
  );
}
