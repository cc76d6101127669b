/** How the question uses each column. All of it follows from the form and the sites' descriptions. */

import type { Settings, Variable } from "../../pkg/fedquant.js";
import type { Catalogue } from "./catalogue.ts";
import { type Form, settingsOf } from "./form.ts";
import { nameKey } from "./local-site.ts";

export type Use = "offer" | "exposure" | "keep" | "leave";
/** A column in one of these roles is no candidate. */
export type Role = "response" | "cluster" | "weights";
const ROLES: Role[] = ["response", "cluster", "weights"];

export class Uses {
  constructor(
    private readonly form: Form,
    private readonly catalogue: Catalogue,
  ) {}

  /** What the analyst, the dictionary or a file calls the column, if anything. */
  labelOf(name: string): string | undefined {
    const given = Object.entries(this.form.label).find(([column]) => column === name)?.[1];
    const ofFile = this.catalogue.versionsOf(name).find(({ label }) => label)?.label;
    const label = given ?? this.#variable(name)?.label ?? ofFile;
    return label && label !== name ? label : undefined;
  }

  #variable(name: string): Variable | undefined {
    return this.form.dictionary.find((own) => nameKey(own.name) === nameKey(name));
  }

  /** The levels that the sites name, if the column is a category. */
  levelsOf(name: string): string[] {
    const isCategory =
      this.form.categorical.includes(name) ||
      this.catalogue.versionsOf(name).some(({ kind }) => kind === "category");
    return isCategory ? this.catalogue.levelsOf(name) : [];
  }

  /** The columns that are not the outcome, the clusters or the weights. */
  explanatory(): string[] {
    return this.catalogue.names.filter((name) => !this.#hasRole(name));
  }

  #hasRole(name: string): boolean {
    return ROLES.some((role) => this.form[role] === name);
  }

  /** `planned` has the keys of the columns that a plan would take, once that is known. */
  useOf(name: string, planned: Set<string> | undefined): Use {
    const { exposure, keep, exclude } = this.form;
    if (exposure.includes(name)) return "exposure";
    if (keep.includes(name)) return "keep";
    return exclude.includes(name) || planned?.has(nameKey(name)) === false ? "leave" : "offer";
  }

  /** The changes that give these columns a use, and take back any other. */
  withUse(names: string[], use: Use | null): Partial<Form> {
    const { candidates, dictionary, exclude, exposure, keep, include } = this.form;
    const set = (before: string[], added: string[]): string[] => [
      ...before.filter((name) => !names.includes(name)),
      ...added,
    ];
    // The plan passes over these unless it is told. Choosing many at once does not tell it.
    const isDoubtful = (name: string): boolean =>
      (dictionary.length > 0 && !this.#variable(name)) ||
      this.catalogue
        .versionsOf(name)
        .some(({ kind, patchy }) => patchy || !["number", "yes_no", "category"].includes(kind));
    return {
      candidates: candidates.length > 0 && use === "offer" ? set(candidates, names) : candidates,
      exclude: set(exclude, use === "leave" ? names : []),
      exposure: set(exposure, use === "exposure" ? names : []),
      keep: set(keep, use === "keep" ? names : []),
      include: set(include, use === "offer" && names.length === 1 ? names.filter(isDoubtful) : []),
    };
  }

  /** The changes that give a column a role, and take back any other use of it. */
  withRole(role: Role, column: string): Partial<Form> {
    const changes = this.withUse([column], null);
    changes.categorical = this.form.categorical.filter((name) => name !== column);
    for (const other of ROLES) if (column && this.form[other] === column) changes[other] = "";
    // A scale was chosen for one outcome, and says nothing of the next.
    if (role === "response" && this.form.response && this.form.response !== column) changes.transform = "y";
    return { ...changes, [role]: column };
  }

  /**
   * What a run asks. Choices about columns that no file has any longer stay in the form, but are not passed on.
   * An exposure or a kept column that no file has must stop the run, so those are passed on all the same.
   */
  settings(): Settings {
    const { form } = this;
    const isKnown = (name: string): boolean => this.catalogue.has(name);
    const only = <T>(choices: Record<string, T>, test: (name: string) => boolean): Record<string, T> =>
      Object.fromEntries(Object.entries(choices).filter(([name]) => isKnown(name) && test(name)));
    const isOffered = (name: string): boolean => !form.exclude.includes(name) && !this.#hasRole(name);
    const isCategory = (name: string): boolean => this.levelsOf(name).length > 0;
    return settingsOf({
      ...form,
      exclude: form.exclude.filter(isKnown),
      include: form.include.filter(isKnown),
      categorical: form.categorical.filter(isKnown),
      reference: only(form.reference, (name) => isOffered(name) && isCategory(name)),
      per: only(form.per, (name) => isOffered(name) && !isCategory(name)),
      label: only(form.label, isKnown),
      unit: only(form.unit, isKnown),
    });
  }
}
