/** The barrier problem, in words and as the solver met it in one simulated analysis. */

import type { JSX } from "preact";
import type { Walkthrough } from "../../../pkg/fedquant.js";
import { Alert } from "../../parts/controls.tsx";
import { useAnswer } from "../../parts/hooks.ts";
import { type Choices, experimentOf } from "../choices.ts";
import { helper } from "../pool.ts";
import { Solver } from "./Solver.tsx";

function whyNoPicture({ report }: Walkthrough): string {
  if (report.settings.method === "paper")
    return "The picture is drawn only for the robust method. To see it, choose that under Method.";
  return report.selection === "vote"
    ? "With this many sites, the columns are picked by a vote, which makes no such walls. To see the picture, choose fewer sites."
    : "No site's pick made a wall this time, so there is nothing to solve. Try another analysis.";
}

function OneColumn({ walk }: { walk: Walkthrough }): JSX.Element {
  const isTraced = ({ name }: { name: string }): boolean => name === walk.barrier?.column;
  const coefficient = walk.report.fits[0]?.coefficients.find(isTraced);
  const judged = "coefficients" in walk.verdict ? walk.verdict.coefficients.find(isTraced) : undefined;
  if (!walk.barrier || !coefficient || !judged) return <p class="callout">{whyNoPicture(walk)}</p>;
  return (
    <>
      <p>
        Here is the solver at work on the analysis that you followed above. The picture follows{" "}
        {coefficient.name}, the column whose estimate moves furthest. Each site's strip shows that site's
        evidence, from “lowers the outcome” on the left to “raises it” on the right.
      </p>
      <Solver
        key={JSON.stringify(walk.barrier.steps)}
        trace={walk.barrier}
        coefficient={coefficient}
        truth={judged.truth}
      />
    </>
  );
}

export function BarrierProblem({
  choices,
  onChange,
}: {
  choices: Choices;
  onChange(changes: Partial<Choices>): void;
}): JSX.Element {
  const [{ run }, experiment] = [choices, experimentOf(choices)];
  const [walk, error] = useAnswer(
    () => helper.call("walkthrough", experiment, run - 1),
    [JSON.stringify(experiment), run],
  );
  return (
    <>
      <p>
        Suppose that a trial enrols only people whose blood pressure reads above 160. Someone who reads 161
        was probably having a high day, and their usual pressure is lower. Picking columns works in the same
        way. A site picks a column only if the evidence for it passes a threshold, which we call a{" "}
        <strong>wall</strong>. Evidence that only just passed the wall was probably helped by luck.
      </p>
      <p>
        So fedquant asks which slope best explains what the sites saw, given that their evidence had to lie on
        this side of their walls. With hard walls, that is too difficult to work out. Each wall is therefore
        replaced by a smooth ramp, called a <strong>barrier</strong>. Finding the best slope among these ramps
        is the <strong>barrier problem</strong>, and the central machine solves it in a few steps.
      </p>
      <Alert message={error} />
      {walk && <OneColumn walk={walk} />}
      <div class="row">
        <button type="button" onClick={() => onChange({ run: run + 1 })}>
          Solve another analysis
        </button>
      </div>
      <p>
        <strong>What the fourth round adds.</strong> The barrier problem needs only the first three rounds of
        messages. But it starts from each site's own fit, and a small site's fit is a little biased. By
        default, a fourth round asks every site to check one shared estimate against its rows. That removes
        most of the bias, and the picking is then allowed for afresh. The result is the selective interval,
        drawn in blue, which is the one to report. A result shows the barrier interval beside it. If a study
        stops after three rounds, the barrier interval is the one to report.
      </p>
      <p class="aside">
        <strong>Try this.</strong> Solve a few analyses with one site, and then with four. With more sites,
        one lucky site counts for less, and the estimate usually moves less. It does not always move towards
        the true value. The promise is only that about nine intervals in ten contain that value.
      </p>
    </>
  );
}
