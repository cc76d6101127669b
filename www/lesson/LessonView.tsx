/** The lesson: why ordinary intervals fail after selection, and what mends them. */

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { METHODS } from "../analysis/Refinements.tsx";
import { ViewLink } from "../app/route.tsx";
import { SelectField, Slider } from "../parts/controls.tsx";
import { count } from "../parts/format.ts";
import { Confounders } from "./Confounders.tsx";
import {
  type Choices,
  COLUMNS,
  choicesInAddress,
  ERRORS,
  experimentOf,
  RANGES,
  SIGNALS,
  SITE_ROWS,
  writeAddress,
} from "./choices.ts";
import { type Contender, Piles } from "./Piles.tsx";
import { Pitfalls } from "./Pitfalls.tsx";
import { helper } from "./pool.ts";
import { Scenarios } from "./Scenarios.tsx";
import { StepThrough } from "./StepThrough.tsx";

const SLIDERS = [
  ["sites", "Sites"],
  ["central", "Central rows"],
  ["signal", "Signal"],
  ["tau", "Quantile τ"],
] as const;

const CONTENDERS = (
  [
    ["naive", "Naive", "Uses all rows, and forgets that they chose the column."],
    ["splitting", "Splitting", "Uses only the rows that took no part in choosing."],
    ["selective", "Selective", "Uses all rows, and allows for the choosing."],
  ] as const
).map(([name, title, idea]): Contender => ({ name, title, idea, method: name, ink: name, experiment: 0 }));

function Chapter({
  id,
  title,
  children,
}: {
  id: string;
  title: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <section class="panel stack" id={id} aria-label={title}>
      <h2 class="title">
        <a href={`#${id}`}>{title}</a>
      </h2>
      {children}
    </section>
  );
}

export function LessonView(): JSX.Element {
  const [choices, setChoices] = useState(choicesInAddress);
  const change = (changes: Partial<Choices>): void => setChoices((before) => ({ ...before, ...changes }));
  useEffect(() => {
    // Browsers limit how often the address may change, and a slider is faster than that.
    const timer = setTimeout(writeAddress, 100, choices);
    return () => clearTimeout(timer);
  }, [choices]);
  return (
    <div class="workbench lesson">
      <header class="opening stack tight">
        <h1>When the data pick the question, 90% stops meaning 90%</h1>
        <p class="lead">
          A 90% interval should hold the true value nine times in ten. Here the truth is known, so we can
          count.
        </p>
      </header>
      <div class="side">
        <fieldset class="panel stack">
          <h2>Change the world</h2>
          {SLIDERS.map(([name, label]) => (
            <Slider
              key={name}
              label={label}
              value={choices[name]}
              range={RANGES[name]}
              onChange={(value) => change({ [name]: value })}
            />
          ))}
          <SelectField
            label="Errors"
            value={choices.errors}
            options={ERRORS}
            onChange={(errors) => change({ errors })}
          />
          <SelectField
            label="Method"
            value={choices.method}
            options={METHODS}
            onChange={(method) => change({ method })}
          />
          <button type="button" onClick={async () => change({ seed: await helper.call("freshSeed") })}>
            Draw new data
          </button>
          <small>
            Seed {choices.seed}. The address holds these settings: copy it to hand out this very lesson.
          </small>
        </fieldset>
      </div>
      <div class="stage stack">
        <Chapter id="coverage" title="1. Count the misses">
          <p>
            {count(choices.sites, "site")} with {SITE_ROWS} rows each look at {COLUMNS} columns, of which{" "}
            {choices.signal > 0 ? SIGNALS : "none"} truly matter, and pick those that look promising. Each
            pick then gets a 90% interval, in three ways.
          </p>
          <Piles
            label="Coverage of the three methods"
            experiments={[experimentOf(choices)]}
            contenders={CONTENDERS}
            runs={300}
          />
          <p class="aside">
            <strong>Try this.</strong> Set the signal to 0: every pick is then luck, and Naive does worst.
            Raise it to 0.6: true signals are picked whatever the luck, and Naive recovers in part. Add
            central rows: Splitting needs many before its intervals are as short.
          </p>
        </Chapter>
        <Chapter id="rounds" title="2. Follow one analysis">
          <StepThrough choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="confounders" title="3. Miss a confounder, then catch it">
          <Confounders choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="pitfalls" title="4. Small sites, and rows that belong together">
          <p>
            Picking is not the only way to lose the 90%. Both piles here allow for it. Choose a case to run.
          </p>
          <Pitfalls choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="scenarios" title="5. Redraw the paper's figures">
          <p>
            The paper's four scenarios have 100 columns, five strong signals and up to 10,000 rows. Pick one
            to run it with the τ, errors and method that you have set. Compare the two methods as sites are
            added.
          </p>
          <Scenarios choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="reading" title="6. Read a result">
          <p>
            A result has a row for each column that some site picked. Its plot draws the selective interval,
            which is the one to report. If it leaves out zero, the column goes with the response by more than
            chance and picking can explain. If only the naive interval leaves out zero, you have just seen why
            not to believe it. A slope that changes with τ means that the column matters more for high values
            than for low ones, or the reverse.
          </p>
          <p>
            <ViewLink view="analysis" class="button">
              Try it on Beijing's air, or on your own files
            </ViewLink>
          </p>
        </Chapter>
      </div>
    </div>
  );
}
