/** Tells by its name whether a file in a study's folder may hold rows. The page itself never opens a data file. */

import { DATA_FILES } from "../parts/files.ts";

/** False for reports, pictures and documents, and for the table of intervals that the page saves. */
export function mayHoldRows({ name }: File): boolean {
  const isTable = DATA_FILES.split(",").some((ending) => name.toLowerCase().endsWith(ending));
  return isTable && !name.startsWith("fedquant-intervals");
}

export function mayBeNote({ name }: File): boolean {
  return /\.txt$/i.test(name);
}
