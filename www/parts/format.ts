/** Not by `toLocaleString`, whose first call takes as long as reading a small file. */
export function grouped(whole: number): string {
  return String(whole).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function count(number: number, noun: string): string {
  return `${grouped(number)} ${noun}${number === 1 ? "" : "s"}`;
}

export function size(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function byteLength(text: string): number {
  return new TextEncoder().encode(text).length;
}

export function percent(share: number): string {
  return `${Number((100 * share).toPrecision(6))}%`;
}

/** The page's own reasons begin in lower case, so that they can also follow a file's name. */
export function asSentence(message: string): string {
  const sentence = /^[a-z]+ /.test(message) ? message.charAt(0).toUpperCase() + message.slice(1) : message;
  return sentence.replace(/(?<![.!?])$/, ".");
}

/** Names parted by commas, as on the command line. A backslash marks a comma inside a name. */
export function fromList(text: string): string[] {
  // A spline's knots are between commas too.
  return text
    .split(/(?<!\\|spline\([^)]*),/i)
    .map((name) => name.replaceAll("\\,", ",").trim())
    .filter(Boolean);
}

export function asList(names: string[] | undefined, separator = ", "): string {
  return (names ?? []).map((name) => name.replaceAll(/(?<!spline\([^)]*),/gi, "\\,")).join(separator);
}

/** A list of codes. After "column=code", the bare codes are for the same column, as on the command line. */
export function fromCodes(text: string): string[] {
  let column = "";
  return fromList(text).map((code) => {
    const own = /^.*[\p{L}\p{N}].*=/u.exec(code)?.[0];
    column = own ?? column;
    return own ? code : column + code;
  });
}

/** The codes for all columns come first, so that they are read back as such. */
export function asCodes(codes: string[] = [], separator = ", "): string {
  return asList(
    codes.toSorted((a, b) => Number(a.includes("=")) - Number(b.includes("="))),
    separator,
  );
}

/** "a, b and c", or the first few and how many more. */
export function inWords(names: string[], most = 8): string {
  const shown = names.length > most + 1 ? [...names.slice(0, most), `${names.length - most} more`] : names;
  return [shown.slice(0, -1).join(", "), ...shown.slice(-1)].filter(Boolean).join(" and ");
}
