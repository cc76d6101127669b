/** A site's error, as the plain data from which a coordinator can go on without the site. */

import type { Refusal } from "./types.js";

export function refusalIn(error: unknown): Refusal | null {
  const { kind, site, cause } = (error ?? {}) as Partial<Refusal>;
  return kind && site && cause ? { kind, site, cause } : null;
}
