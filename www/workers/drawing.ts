/** The central worker's other job: drawing and exporting a result. */

import {
  Analysis,
  type Detail,
  type Drawing,
  type Exhibit,
  type Framing,
  type Inputs,
  type Presentation,
  type Topic,
  type View,
} from "../../pkg/fedquant.js";

let opened: { json: string; analysis: Analysis } | undefined;

function open(json: string): Analysis {
  if (opened?.json !== json) {
    const analysis = Analysis.fromJson(json);
    opened?.analysis.free();
    opened = { json, analysis };
  }
  return opened.analysis;
}

export const drawingApi = {
  /** Checks a result and changes how it is presented. */
  reopen(json: string, presentation: Presentation): string {
    const analysis = Analysis.fromJson(json);
    try {
      analysis.present(presentation);
      return analysis.json();
    } finally {
      analysis.free();
    }
  },
  draw: (json: string, view: View): Drawing => open(json).draw(view),
  detail: (json: string, column: string, fit: number, width: number): Detail | null =>
    open(json).detail(column, fit, width),
  contrast: (json: string, combination: string): string[][] => open(json).contrastRows(combination),
  exhibit: (json: string, topic: Topic, framing: Framing): Exhibit => open(json).exhibit(topic, framing),
  exhibitCsv: (json: string, topic: Topic, framing: Framing): string => open(json).exhibitCsv(topic, framing),
  csv: (json: string): string => open(json).csv(),
  flowCsv: (json: string): string => open(json).flowCsv(),
  html: (json: string, inputs: Inputs, credit: string | null): string => open(json).html(inputs, credit),
};
