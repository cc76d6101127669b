import { type JSX, render } from "preact";
import { AnalysisView } from "../analysis/AnalysisView.tsx";
import { runExample } from "../analysis/example.ts";
import { EXAMPLES } from "../analysis/examples.ts";
import { hasUnsavedSettings, openResult } from "../analysis/saving.ts";
import { Workspace } from "../analysis/workspace.ts";
import { CoordinatorView } from "../exchange/CoordinatorView.tsx";
import { Participant } from "../exchange/participant.ts";
import { SiteView } from "../exchange/SiteView.tsx";
import { Study } from "../exchange/study.ts";
import { LessonView } from "../lesson/LessonView.tsx";
import "../styles/base.css";
import "../styles/controls.css";
import "../styles/cohort.css";
import "../styles/layout.css";
import "../styles/plots.css";
import "../styles/lesson.css";
import "../styles/barrier.css";
import { warmUp } from "../workers/machine.ts";
import { currentView, goTo, ViewLink } from "./route.tsx";

const [workspace, study] = [new Workspace(), new Study()];
const participant = new Participant((result) => openResult(workspace, result).then(() => goTo("analysis")));

function App(): JSX.Element {
  const view = currentView.value;
  return (
    <>
      <header class="masthead">
        <span class="brand">
          <svg viewBox="0 0 24 24" aria-hidden="true">
            <path d="M2 6h13M8 12h14M4 18h11" />
            <path class="dots" d="M8.5 6h0M15 12h0M9.5 18h0" />
          </svg>
          fedquant
        </span>
        <nav aria-label="Views">
          <ViewLink view="analysis">Analyse</ViewLink>
          <ViewLink view="lesson">Learn</ViewLink>
          <ViewLink view="coordinator">Coordinate</ViewLink>
          <ViewLink view="site">Join as a site</ViewLink>
        </nav>
      </header>
      <main>
        {view === "analysis" && <AnalysisView workspace={workspace} />}
        {view === "lesson" && <LessonView />}
        {view === "coordinator" && <CoordinatorView study={study} />}
        {view === "site" && <SiteView participant={participant} />}
      </main>
      <footer>
        After Yuan, Teng and Zhou, “Distributed Selective Inference for Quantile Regression”. Everything runs
        on this computer.{" "}
        {import.meta.env.MODE !== "offline" && (
          <a href="fedquant.html" download>
            Save the page for offline use
          </a>
        )}
      </footer>
    </>
  );
}

// A file dropped beside its target would otherwise replace the page, and all the work in it.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());

addEventListener("beforeunload", (event) => {
  if (hasUnsavedSettings(workspace) || study.isUnsaved() || participant.isUnsaved()) event.preventDefault();
});

render(<App />, document.body);
const example = EXAMPLES.get(new URLSearchParams(location.search).get("example") ?? "");
if (example) runExample(workspace, example);
else
  currentView.subscribe((view) => {
    if (view === "analysis") warmUp(workspace.central, Math.min(4, navigator.hardwareConcurrency || 1));
    if (view === "coordinator") warmUp(study.workspace.central, 0);
    if (view === "site") warmUp(participant.reader, 1);
  });
