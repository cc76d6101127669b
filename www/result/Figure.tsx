/** A plot of the result, with its exports. */

import type { ComponentChildren, JSX } from "preact";
import type { View } from "../../pkg/fedquant.js";
import type { Workspace } from "../analysis/workspace.ts";
import { Drawn, Scroller } from "../parts/controls.tsx";
import { asPng, download } from "../parts/files.ts";

export function DownloadButton(props: {
  what: string;
  onClick(): void;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <button type="button" aria-label={`Download ${props.what}`} onClick={props.onClick}>
      <span aria-hidden="true">↓ </span>
      {props.children}
    </button>
  );
}

const FIGURES = {
  svg: { title: "Forest plot", file: "plot", what: "" },
  curves: { title: "Across the quantiles", file: "curves", what: "curves as " },
};

interface Props {
  workspace: Workspace;
  figure: keyof typeof FIGURES;
  svg: string;
  view: View;
  onColumn(name: string): void;
}

export function Figure({ workspace, figure, svg, view, onColumn }: Props): JSX.Element {
  const { title, file, what } = FIGURES[figure];
  // A file is drawn for paper, whatever the screen's width.
  const save = (format: string): Promise<void> =>
    workspace.attempt("", async () => {
      const drawn =
        (await workspace.central.call("draw", workspace.result.json.value ?? "", view))[figure] ?? "";
      download(`fedquant-${file}.${format.toLowerCase()}`, format === "PNG" ? await asPng(drawn) : drawn);
    });
  const choose = ({ target }: MouseEvent): void => {
    const name = target instanceof Element && target.closest("[data-column]")?.getAttribute("data-column");
    if (name) onColumn(name);
  };
  return (
    <div class="stack tight">
      <div class="row spread">
        <h3>{title}</h3>
        <div class="row downloads">
          {["SVG", "PNG"].map((format) => (
            <DownloadButton key={format} what={what + format} onClick={() => save(format)}>
              {format}
            </DownloadButton>
          ))}
        </div>
      </div>
      {/* biome-ignore lint/a11y/noStaticElementInteractions lint/a11y/useKeyWithClickEvents: the list of columns below does the same from the keyboard */}
      <div class={figure === "curves" ? "forest curves" : "forest"} onClick={choose}>
        <Scroller label={title}>
          <Drawn svg={svg} />
        </Scroller>
      </div>
    </div>
  );
}
