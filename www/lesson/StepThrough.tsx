/** One simulated analysis, a round at a time. */

import type { JSX } from "preact";
import type { Interval, Judged, SentSummary, Walkthrough } from "../../pkg/fedquant.js";
import { Alert, Scroller, Segments } from "../parts/controls.tsx";
import { count, size } from "../parts/format.ts";
import { useAnswer, useWidth } from "../parts/hooks.ts";
import { type Choices, COLUMNS, experimentOf } from "./choices.ts";
import { type Marked, Picks } from "./Picks.tsx";
import { helper } from "./pool.ts";

const STEPS = [
  [1, "1 Select"],
  [2, "2 Merge"],
  [3, "3 Summarise"],
  [4, "4 Adjust"],
] as const;
const CAPTIONS = [
  "Each site picks columns from its own rows, with a method called the lasso. It sends only the list of columns that it picked. Some of them are true signals, and others only looked good by chance.",
  "The central machine makes a model of every column that any site picked, and sends that list back to the sites. So far, only lists of columns have been sent.",
  "Each site fits the model to its own rows. It sends its slopes, and small tables that say how precise the slopes are. One table from each site is drawn here. A table's size depends on the number of columns in the model, and not on the number of rows. In a last round, the sites send equally small tables that improve the combined slopes.",
  "A column is more likely to be picked when chance has pushed its slope away from zero. The naive interval therefore tends to lie too far from zero. The selective interval is wider, and is moved back towards zero or even past it. It hardly moves for a column that was sure to be picked. A column marked “stand-in” has a small true slope, because it is correlated with a signal that no site picked.",
];
/** In place of the first two, where there are enough sites for a vote. */
const OF_A_VOTE = [
  "When there are this many sites, they vote. Each site says whether each column seems to raise the outcome or to lower it, and sends only those votes. The winning votes are drawn here. Some are for true signals, and on others the sites only agreed by chance.",
  "The central machine counts the votes. It makes a model of the columns on which enough sites agree, and sends that list back to the sites. So far, only votes and a list of columns have been sent.",
];

function marked(walk: Walkthrough, merged: boolean): Marked[] {
  const coefficients = walk.report.fits[0]?.coefficients ?? [];
  const pickedBy = (site: string): string[] =>
    coefficients.filter((c) => c.selected_by.includes(site)).map((c) => c.name);
  const rows: Marked[] = [
    ["True signals", "signal", walk.signals],
    ...walk.report.sites
      .filter((site) => !site.central)
      .map((site): Marked => [site.name, "pick", pickedBy(site.name)]),
  ];
  if (merged) rows.push(["The model", "union", coefficients.map((c) => c.name)]);
  return rows;
}

function Summary({ summary, rows }: { summary: SentSummary; rows: number }): JSX.Element {
  const { site, information, bytes } = summary;
  const largest = Math.max(...information.flat().map(Math.abs));
  return (
    <figure class="travelling">
      <svg
        viewBox={`0 0 ${information.length} ${information.length}`}
        role="img"
        aria-label={`The table from ${site}`}
      >
        {information.flatMap((row, i) =>
          row.map((value, j) => (
            <rect
              key={`${i} ${j}`}
              x={j}
              y={i}
              width="0.92"
              height="0.92"
              opacity={0.1 + 0.9 * Math.abs(value / largest)}
            />
          )),
        )}
      </svg>
      <figcaption>
        <strong>{site}</strong>
        <br />
        <small>
          {size(bytes)} for {rows} rows
        </small>
      </figcaption>
    </figure>
  );
}

function holds(interval: Interval | null, truth: number): boolean {
  return interval !== null && interval.lower <= truth && truth <= interval.upper;
}

function Adjustment({ judged }: { judged: Judged[] }): JSX.Element {
  const [measured, width] = useWidth();
  const ends = judged.flatMap(({ intervals: [selective, , naive], truth }) => [
    truth,
    selective?.lower,
    selective?.upper,
    naive?.lower,
    naive?.upper,
  ]);
  const reach = 1.05 * Math.max(...ends.map((end) => Math.abs(end ?? 0)));
  const place = (value: number): number => 96 + ((width - 96) / 2) * (1 + value / reach);
  const bottom = 26 + judged.length * 44;
  const misses = (method: number): number =>
    judged.filter(({ intervals, truth }) => !holds(intervals[method] ?? null, truth)).length;
  return (
    <div ref={measured}>
      <p role="status">
        Of {count(judged.length, "interval")}, the naive method misses {misses(2)} here and the selective one{" "}
        {misses(0)}. About one in ten should miss.
      </p>
      <svg
        class="adjustment"
        width={width}
        height={bottom + 18}
        role="img"
        aria-label="Each naive interval above its selective one, with the true value"
      >
        <path class="zero" d={`M${place(0)} 22V${bottom}`} />
        <text class="tick" x={place(0)} y={bottom + 14}>
          0
        </text>
        <text y="14">
          <tspan class="naive">◆ naive</tspan>{" "}
          <tspan class="selective" dx="12">
            ● selective
          </tspan>{" "}
          <tspan dx="12">┃ true value</tspan>
        </text>
        {judged.map(
          ({ name, truth, is_signal, intervals: [selective, , naive] }, row) =>
            selective &&
            naive && (
              <g key={name} transform={`translate(0 ${36 + row * 44})`}>
                <text y="5">
                  {name}{" "}
                  <tspan class="faint">
                    {is_signal ? "signal" : Math.abs(truth) > 0.01 ? "stand-in" : "noise"}
                  </tspan>
                </text>
                <text class="missed" y="20">
                  {
                    ["", "naive misses", "selective misses", "both miss"][
                      Number(!holds(naive, truth)) + 2 * Number(!holds(selective, truth))
                    ]
                  }
                </text>
                <path
                  class="move"
                  d={`M${place(naive.lower)} 0H${place(naive.upper)}L${place(selective.upper)} 18H${place(selective.lower)}Z`}
                />
                <path
                  class="naive"
                  d={`M${place(naive.lower)} 0H${place(naive.upper)}M${place(naive.estimate)} -4l4 4-4 4-4-4Z`}
                />
                <path class="selective" d={`M${place(selective.lower)} 18H${place(selective.upper)}`} />
                <circle class="selective" cx={place(selective.estimate)} cy="18" r="4" />
                <path class="truth" d={`M${place(truth)} -7V25`} />
              </g>
            ),
        )}
      </svg>
    </div>
  );
}

function Picture({ walk, step }: { walk: Walkthrough; step: number }): JSX.Element {
  const judged = "coefficients" in walk.verdict ? walk.verdict.coefficients : [];
  if (step <= 2) return <Picks rows={marked(walk, step === 2)} width={COLUMNS} labels={84} />;
  if (judged.length === 0)
    return <p>No site picked anything this time, so there is nothing to estimate. Try another analysis.</p>;
  if (step === 4) return <Adjustment judged={judged} />;
  const rowsAt = (name: string): number => walk.report.sites.find((site) => site.name === name)?.rows ?? 0;
  return (
    <div class="row summaries">
      {walk.summaries.map((summary) => (
        <Summary key={summary.site} summary={summary} rows={rowsAt(summary.site)} />
      ))}
      <p>The model has {count(judged.length, "column")}.</p>
    </div>
  );
}

export function StepThrough({
  choices,
  onChange,
}: {
  choices: Choices;
  onChange(changes: Partial<Choices>): void;
}): JSX.Element {
  const { run, step } = choices;
  const experiment = experimentOf(choices);
  const [walk, error] = useAnswer(
    () => helper.call("walkthrough", experiment, run - 1),
    [JSON.stringify(experiment), run],
  );
  return (
    <>
      <div class="row spread">
        <Segments label="Step" value={step} options={STEPS} onChange={(step) => onChange({ step })} />
        <button type="button" onClick={() => onChange({ run: run + 1 })}>
          Another analysis (this is number {run})
        </button>
      </div>
      <p aria-live="polite">
        {(walk?.report.selection === "vote" && OF_A_VOTE[step - 1]) || CAPTIONS[step - 1]}
      </p>
      <Alert message={error} />
      <Scroller label="The step, as a picture">{walk && <Picture walk={walk} step={step} />}</Scroller>
    </>
  );
}
