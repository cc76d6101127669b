/** The columns that the sites describe. Sites may spell a name differently, and the first one's spelling is used. */

import type { ColumnDescription, Description } from "../../pkg/fedquant.js";
import { type Form, responseOf } from "./form.ts";
import { nameKey } from "./local-site.ts";

export type ColumnAtSite = ColumnDescription & { site: string };

export class Catalogue {
  /** Each column once. */
  readonly names: string[];
  readonly #versions = new Map<string, ColumnAtSite[]>();

  constructor(descriptions: Description[]) {
    for (const { site, columns } of descriptions) {
      for (const column of columns)
        this.#versions.set(nameKey(column.name), [...this.versionsOf(column.name), { ...column, site }]);
    }
    this.names = [...this.#versions.values()].flatMap(([first]) => first?.name ?? []);
  }

  /** The column's description at each site that has it. */
  versionsOf(name: string): ColumnAtSite[] {
    return this.#versions.get(nameKey(name)) ?? [];
  }

  has(name: string): boolean {
    return this.#versions.has(nameKey(name));
  }

  /** Whether the name is that of a derived term. As in the method, a column that really has the name wins. */
  isTerm(name: string): boolean {
    return !this.has(name) && /^(log\d*|sqrt|spline) ?\(|[:^]/i.test(name);
  }

  /** The levels that the sites name. */
  levelsOf(name: string): string[] {
    const levels = this.versionsOf(name).flatMap(({ levels = [] }) => levels);
    const spelling = new Map(levels.map((level) => [nameKey(level), level]));
    return [...spelling.values()].toSorted((a, b) => a.localeCompare(b, "en", { numeric: true }));
  }

  /** The form with each column and level spelt as the controls show it, so that plain comparison finds them. */
  respell(form: Form): Form {
    const one = (name: string): string => this.versionsOf(name)[0]?.name ?? name;
    const list = (names: string[]): string[] => [...new Set(names.map(one))];
    const keys = <T>(choices: Record<string, T>): Record<string, T> =>
      Object.fromEntries(Object.entries(choices).map(([name, choice]) => [one(name), choice]));
    const reference = Object.entries(form.reference).map(([name, level]) => [
      one(name),
      this.levelsOf(name).find((own) => nameKey(own) === nameKey(level)) ?? level,
    ]);
    return {
      ...form,
      ...(this.has(responseOf(form))
        ? { response: one(responseOf(form)), transform: "y" }
        : { response: one(form.response) }),
      cluster: one(form.cluster),
      weights: one(form.weights),
      candidates: list(form.candidates),
      exclude: list(form.exclude),
      include: list(form.include),
      categorical: list(form.categorical),
      exposure: list(form.exposure),
      keep: list(form.keep),
      reference: Object.fromEntries(reference),
      per: keys(form.per),
      label: keys(form.label),
      unit: keys(form.unit),
    };
  }
}
