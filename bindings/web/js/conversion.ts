import type { Description, Diagnostic } from "./types.js";

/** Whether the main module refused a file only because it is not UTF-8 text. */
export function needsConversion(error: unknown): boolean {
  return error instanceof Error && "kind" in error && error.kind === "needs_conversion";
}

/** The converter's libraries may trap on a damaged file. Any other error is returned as it is. */
export function unlessTrapped(error: unknown, site: string): unknown {
  if (!(error instanceof WebAssembly.RuntimeError)) return error;
  const message = `Site ${site}: The file is damaged, or too large for its format. Copy it again, or save it as CSV.`;
  const code = "damaged_file";
  const diagnostic: Diagnostic = {
    code,
    severity: "error",
    site,
    column: null,
    fit: null,
    figures: {},
    fixes: [],
    message,
  };
  const details = { kind: "file", code, site, column: undefined, line: undefined, controls: [], diagnostic };
  return Object.assign(new Error(message), details);
}

/** The other sites' names by which to read a file again, if its encoding was guessed and it lacks some of them. */
export function namesElsewhere(own: Description, all: Description[]): string[] {
  const isGuessed = ({ notes }: Description): boolean =>
    notes.some((note) => note.code === "guessed_encoding");
  const beyondAscii = ({ columns }: Description): string[] =>
    columns.map(({ name }) => name.toLowerCase()).filter((name) => /[^ -~]/.test(name));
  const sure = [...new Set(all.filter((other) => !isGuessed(other)).flatMap(beyondAscii))].sort();
  return isGuessed(own) && sure.some((name) => !beyondAscii(own).includes(name)) ? sure : [];
}
