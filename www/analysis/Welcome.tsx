/** The first screen. */

import type { JSX } from "preact";
import { ViewLink } from "../app/route.tsx";
import { FilePicker } from "../parts/controls.tsx";
import { runExample } from "./example.ts";
import { AIR, BIRTHS } from "./examples.ts";
import { openFiles } from "./saving.ts";
import type { Workspace } from "./workspace.ts";

const ROUNDS = [
  ["Select", "Each site picks the columns that matter in its own rows, and sends only the list of them."],
  ["Merge", "The central machine combines the lists into one model, and sends it to the sites."],
  [
    "Summarise",
    "Each site fits that model and sends small summary tables. The central machine turns these into intervals that allow for the selection.",
  ],
] as const;

function Diagram(): JSX.Element {
  const bars = [
    [52, 500, 580],
    [84, 452, 520],
    [116, 530, 596],
    [148, 432, 484],
  ] as const;
  return (
    <svg
      class="diagram"
      viewBox="0 0 640 200"
      role="img"
      aria-label="Three sites keep their rows and send small summaries to a central machine, which draws intervals"
    >
      {[8, 74, 140].map((y, site) => (
        <g key={y}>
          <rect class="box" x="2" y={y} width="150" height="52" rx="8" />
          <text x="14" y={y + 31}>
            Site {site + 1}
          </text>
          <path class="rows" d={[14, 22, 30, 38].map((line) => `M70 ${y + line}h68`).join("")} />
          <path class="wire" d={`M152 ${y + 26}C250 ${y + 26} 300 100 396 100`} />
          <path
            class="cells"
            d={[0, 7, 14].map((line) => `M196 ${y + 19 + line + (1 - site) * 4}h20`).join("")}
          />
        </g>
      ))}
      <rect class="box" x="396" y="8" width="242" height="184" rx="8" />
      <text x="410" y="31">
        Central machine
      </text>
      <path class="wire" d="M470 42V172" />
      {bars.map(([y, from, to]) => (
        <g key={y} class="interval">
          <path d={`M${from} ${y + 8}H${to}`} />
          <circle cx={(from + to) / 2} cy={y + 8} r="5" />
        </g>
      ))}
    </svg>
  );
}

export function Welcome({ workspace }: { workspace: Workspace }): JSX.Element {
  return (
    <section class="welcome stack" aria-labelledby="welcome">
      <h1 id="welcome">Honest intervals from rows that cannot be pooled</h1>
      <p class="lead">
        Find out how an exposure relates to low, typical or high values of an outcome, across several sites.
        Ordinary confidence intervals are wrong when the same data were used to choose the columns. These
        intervals allow for that choice, and no row leaves its site.
      </p>
      <div class="row">
        <button type="button" class="primary" onClick={() => runExample(workspace, AIR)}>
          Run the Beijing air example
        </button>
        <button type="button" onClick={() => runExample(workspace, BIRTHS)}>
          Run the birth weight example
        </button>
        <ViewLink view="lesson" class="button">
          See why, in five minutes
        </ViewLink>
        <FilePicker accept=".json" look="link" multiple onFiles={(files) => openFiles(workspace, files)}>
          Open a saved result or settings
        </FilePicker>
      </div>
      <Diagram />
      <ol class="rounds">
        {ROUNDS.map(([title, text]) => (
          <li key={title}>
            <strong>{title}</strong>
            {text}
          </li>
        ))}
      </ol>
    </section>
  );
}
