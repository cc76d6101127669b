/** The criteria and the definitions in plain words, and the forms that add to them. */

import type { JSX } from "preact";
import { Titled } from "../analysis/Refinements.tsx";
import { Checkbox, Fold, SelectField, TextField } from "../parts/controls.tsx";
import { count } from "../parts/format.ts";
import { useAnswer } from "../parts/hooks.ts";
import { Builder, useChoices } from "./Builder.tsx";
import { Condition, conditionOf } from "./Condition.tsx";
import type { CohortEditor } from "./editor.ts";
import { definition, needed } from "./formulas.ts";
import { RECIPES } from "./recipes.tsx";

interface Props {
  editor: CohortEditor;
}

function Listed({ editor, part }: Props & { part: "define" | "where" }): JSX.Element {
  const texts = editor.holder.cohort()[part];
  const [worded] = useAnswer(
    () => editor.holder.machine.call("cohortInWords", { [part]: texts }),
    [JSON.stringify(texts)],
  );
  const words = new Map(worded?.[part]);
  return (
    <>
      {texts.map((text) => (
        <span key={text} class="chosen">
          <span>
            {words.get(text)}
            <small class="label">
              <code>{text}</code>
            </small>
          </span>
          <button
            type="button"
            class="quiet"
            aria-label={`Remove ${text}`}
            onClick={() => editor.remove(part, text)}
          >
            ✕
          </button>
        </span>
      ))}
    </>
  );
}

function NewCriterion({ editor }: Props): JSX.Element {
  const [choices, catalogue] = [useChoices(), editor.holder.catalogue()];
  const isTyped = choices.of("isTyped") !== "";
  const add = async (): Promise<void> => {
    await editor.require(
      isTyped ? needed(choices.of("formula"), "Type a criterion") : conditionOf(choices, catalogue),
    );
    choices.clear();
  };
  return (
    <Builder action="Add the criterion" act={add}>
      {isTyped ? (
        <TextField
          live
          label="Criterion"
          placeholder={'age >= 18 & (ward == "ICU" | ventilated)'}
          hint="Write it as in R, with & for “and” and | for “or”."
          {...choices.field("formula")}
        />
      ) : (
        <Condition choices={choices} catalogue={catalogue} />
      )}
      <Checkbox
        label="Type the criterion instead"
        value={isTyped}
        onChange={(isOn) => choices.field("isTyped").onChange(isOn ? "yes" : "")}
      />
    </Builder>
  );
}

function NewDefinition({ editor }: Props): JSX.Element {
  const [choices, catalogue, sites] = [
    useChoices({ recipe: "arithmetic" }),
    editor.holder.catalogue(),
    editor.holder.siteNames(),
  ];
  const recipe = RECIPES[choices.of("recipe")];
  const site = sites.includes(choices.of("site")) ? choices.of("site") : "";
  const add = async (): Promise<void> => {
    await editor.define(definition(site, choices.of("name"), recipe?.formula(choices, catalogue) ?? ""));
    choices.clear();
  };
  const changeRecipe = (name: string): void => {
    // The columns that suited one recipe may not be on offer in the next.
    for (const field of ["source", "second"]) choices.field(field).onChange("");
    choices.field("recipe").onChange(name);
  };
  return (
    <Builder action="Add the column" act={add}>
      <SelectField
        label="How to make it"
        options={Object.entries(RECIPES).map(([name, { title }]) => [name, title] as const)}
        value={choices.of("recipe")}
        onChange={changeRecipe}
      />
      {recipe?.fields(choices, catalogue)}
      <TextField
        live
        label="Name of the new column"
        hint="To replace a column, give it that column's name."
        {...choices.field("name")}
      />
      {sites.length > 1 && (
        <SelectField
          label="Make it at"
          options={[["", "All the sites"], ...sites.map((name) => [name, name] as const)]}
          {...choices.field("site")}
          value={site}
        />
      )}
    </Builder>
  );
}

export function CohortFolds({ editor }: Props): JSX.Element {
  const { define, where } = editor.holder.cohort();
  const criteria = where.length === 1 ? "1 criterion" : `${where.length} criteria`;
  return (
    <>
      <Fold title={<Titled title="Which rows to use" state={where.length > 0 && criteria} />}>
        <small>
          {editor.holder.isOwn
            ? "The coordinator's plan will bring the study's criteria. If you add one here, the plan must have it too."
            : "A row is used if it meets every criterion. The result counts the rows that each one removes."}
        </small>
        <Listed editor={editor} part="where" />
        <NewCriterion editor={editor} />
      </Fold>
      <Fold
        title={
          <Titled
            title="New and recoded columns"
            state={define.length > 0 && count(define.length, "definition")}
          />
        }
      >
        <small>Columns are made in this order, before the rows are chosen. No file is changed.</small>
        <Listed editor={editor} part="define" />
        <NewDefinition editor={editor} />
      </Fold>
    </>
  );
}
