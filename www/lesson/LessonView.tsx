/** The lesson: why ordinary intervals fail after selection, and what mends them. */

import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { METHODS } from "../analysis/Refinements.tsx";
import { ViewLink } from "../app/route.tsx";
import { SelectField, Slider } from "../parts/controls.tsx";
import { count } from "../parts/format.ts";
import { BarrierProblem } from "./barrier/BarrierProblem.tsx";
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
  ["central", "Rows at the central machine"],
  ["signal", "Strength of the signals"],
  ["tau", "Quantile τ"],
] as const;

const CONTENDERS = (
  [
    ["naive", "Naive", "Uses all the rows, and ignores that the same rows were used to pick the column."],
    ["splitting", "Splitting", "Uses only the rows that were not used to pick the column."],
    ["selective", "Selective", "Uses all the rows, and corrects for how the column was picked."],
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
          A 90% confidence interval should contain the true value nine times in ten. This lesson uses
          simulated data, so we know the true values and can count how often the intervals miss them.
        </p>
      </header>
      <div class="side">
        <fieldset class="panel stack">
          <h2>Change the simulation</h2>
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
            The random seed is {choices.seed}. To share this lesson with the same settings and data, copy the
            page's address.
          </small>
        </fieldset>
      </div>
      <div class="stage stack">
        <Chapter id="coverage" title="1. Count the misses">
          <p>
            This study has {count(choices.sites, "site")}. Each site has {SITE_ROWS} rows and {COLUMNS}{" "}
            columns. A column that truly affects the outcome is called a signal, and here there are{" "}
            {choices.signal > 0 ? SIGNALS : "none"}. Each site picks the columns that look promising in its
            own rows. Every picked column then gets a 90% interval from each of three methods. We repeat the
            study many times.
          </p>
          <Piles
            label="Coverage of the three methods"
            experiments={[experimentOf(choices)]}
            contenders={CONTENDERS}
            runs={300}
          />
          <p class="aside">
            <strong>Try this.</strong> Set the strength of the signals to 0. Every column is then picked by
            luck, and Naive misses most often. Raise the strength to 0.6. The signals are then picked every
            time, and Naive does better. Now add rows at the central machine. Splitting needs many such rows
            before its intervals are as short as the selective ones.
          </p>
        </Chapter>
        <Chapter id="rounds" title="2. Follow one analysis">
          <StepThrough choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="barrier" title="3. Solve the barrier problem">
          <BarrierProblem choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="confounders" title="4. Miss a confounder, then catch it">
          <Confounders choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="pitfalls" title="5. Small sites, and rows that belong together">
          <p>
            Intervals can also miss too often for reasons other than picking columns. Choose one of these two
            cases. Each compares an analysis that goes wrong with one that corrects the problem. Both analyses
            allow for the picking.
          </p>
          <Pitfalls choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="scenarios" title="6. Redraw the paper's figures">
          <p>
            The paper that introduced this method tested it in four scenarios. They have 100 columns, five
            strong signals and up to 10,000 rows. Choose a scenario to run it with the quantile, errors and
            method that you have set. In scenario I, try both choices under Method, and see how they compare
            as sites are added.
          </p>
          <Scenarios choices={choices} onChange={change} />
        </Chapter>
        <Chapter id="reading" title="7. Read a result">
          <p>
            A result has a row for each column that a site picked. The plot shows the selective interval,
            which is the one to report. If that interval excludes zero, the column is associated with the
            outcome more strongly than chance and picking can explain. If only the naive interval excludes
            zero, do not trust the finding, because it may come from the picking alone.
          </p>
          <p>
            A column's slope is the change in the outcome for one more unit of that column. The slope can
            differ between quantiles (τ). The column then matters more for high values of the outcome than for
            low values, or the reverse.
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
