/** The sites in this tab, each with its file. */

import type { JSX } from "preact";
import { Alert, FilePicker, Fold, SelectField, TextField, Warning } from "../parts/controls.tsx";
import { ALL_FILES, DATA_FILES } from "../parts/files.ts";
import { count } from "../parts/format.ts";
import { takeFileAway } from "./example-files.ts";
import type { LocalSite } from "./local-site.ts";
import { DisclosureRules, ReadingOptions, SiteStatus } from "./SiteOptions.tsx";
import { namesakeOf, setFile } from "./site-files.ts";
import { partsOf, split } from "./splitting.ts";
import type { Workspace } from "./workspace.ts";

/** More sites than this are folded away, but for those that need attention. */
const MOST_LISTED = 6;

interface SiteProps {
  workspace: Workspace;
  site: LocalSite;
}

function Split({ workspace, site }: SiteProps): JSX.Element | null {
  const columns = site.described.value?.description.columns;
  if (!columns || site.options.value.share) return null;
  const byColumn = columns.filter(({ levels = [] }) => levels.length > 1 && levels.length <= 64);
  const ways: [string, string][] = [
    ["", "Do not split"],
    ...[2, 3, 4, 6, 8, 16].map((parts): [string, string] => [`random:${parts}`, `${parts} sites at random`]),
    ...byColumn.map(({ name }): [string, string] => [`column:${name}`, `A site for each ${name}`]),
  ];
  const choose = (way: string): void => {
    const how = way.slice("random:".length);
    if (way) split(workspace, site, way.startsWith("random:") ? Number(how) : how);
  };
  return <SelectField label="Split this file into sites" value="" options={ways} onChange={choose} />;
}

/** Apart from its card, as it changes with each message. */
function Activity({ site }: { site: LocalSite }): JSX.Element {
  const share = site.imputing.value;
  return (
    <span class="activity">
      {share === null ? site.activity.value : `Imputing, ${Math.round(100 * share)}%`}
    </span>
  );
}

function Namesake({ workspace, site }: SiteProps): JSX.Element | null {
  const [file, other] = [site.file.value, namesakeOf(workspace, site)];
  if (!file || !other) return null;
  const replace = (): void => {
    setFile(workspace, other, file);
    workspace.remove(site);
  };
  return (
    <small>
      {other.name.value} also has a file called {file.name}. Is this a newer copy of it?{" "}
      <button type="button" class="link" onClick={replace}>
        Use it in place of the older copy
      </button>
    </small>
  );
}

function MaybeDictionary({ workspace, site }: SiteProps): JSX.Element | null {
  const file = site.file.value;
  if (!file || !site.described.value?.description.may_be_dictionary) return null;
  const apply = (): Promise<void> =>
    workspace.attempt("", () => workspace.editor.openDictionary(file).then(() => workspace.remove(site)));
  const text = `${file.name} looks like a data dictionary, and not like a site's rows.`;
  return <Warning text={text} fixes={[{ label: "Use it as the dictionary", apply }]} />;
}

function SiteCard({ workspace, site }: SiteProps): JSX.Element {
  const name = site.name.value;
  const parts = partsOf(workspace, site).length;
  const describe = (): void => void workspace.describe(site);
  const picker = (look: "drop" | "link", text: string): JSX.Element => (
    <FilePicker accept={DATA_FILES} look={look} onFiles={([file]) => setFile(workspace, site, file)}>
      {text}
    </FilePicker>
  );
  return (
    <li class="site" aria-label={`Site ${name}`}>
      <div class="site-head">
        <strong>{name}</strong>
        {workspace.centralSite.value === site && <span class="tag">central</span>}
        <Activity site={site} />
        <button
          type="button"
          class="quiet"
          aria-label={`Remove ${name}`}
          onClick={() => takeFileAway(workspace, () => workspace.remove(site))}
        >
          ✕
        </button>
      </div>
      {!site.file.value && picker("drop", `Choose ${site.awaitedFile.value || "a file"} for ${name}`)}
      <Alert
        message={site.error.value}
        fixes={site.canRetry.value ? [{ label: "Try again", apply: describe }] : []}
      />
      <Namesake workspace={workspace} site={site} />
      <MaybeDictionary workspace={workspace} site={site} />
      <Fold
        title={site.file.value ? <SiteStatus site={site} /> : <small>Options</small>}
        open={Boolean(site.error.value)}
      >
        {site.file.value &&
          picker(
            "link",
            `Replace ${site.file.value.name}${parts > 1 ? ` at all ${parts} of its sites` : ""}`,
          )}
        <TextField label="Site name" value={name} onChange={(text) => workspace.rename(site, text)} />
        <ReadingOptions site={site} />
        <DisclosureRules site={site} />
        <Split workspace={workspace} site={site} />
      </Fold>
    </li>
  );
}

export function SitesPanel(props: {
  workspace: Workspace;
  title: string;
  onFiles(files: File[]): void;
}): JSX.Element {
  const { workspace, title, onFiles } = props;
  const sites = workspace.sites.value;
  const cards = (sites: LocalSite[]): JSX.Element | false =>
    sites.length > 0 && (
      <ul class="sites">
        {sites.map((site) => (
          <SiteCard key={site.id} workspace={workspace} site={site} />
        ))}
      </ul>
    );
  const listed = sites.filter((site) => sites.length <= MOST_LISTED || site.error.value || !site.file.value);
  const folded = sites.filter((site) => !listed.includes(site));
  const rows = folded.reduce((sum, site) => sum + (site.described.value?.description.rows ?? 0), 0);
  return (
    <fieldset class="panel stack" disabled={Boolean(workspace.shownBusy.value)}>
      <h2>{title}</h2>
      {cards(listed)}
      {folded.length > 0 && (
        <Fold title={`${count(folded.length, "site")} with ${count(rows, "row")}`}>{cards(folded)}</Fold>
      )}
      <FilePicker accept={ALL_FILES} multiple onFiles={onFiles}>
        <strong>Add files, one for each site</strong>
        {sites.length === 0 && (
          <small>
            Drop or choose CSV, Excel, Stata, SPSS, SAS or Parquet files. They stay on this computer.
          </small>
        )}
      </FilePicker>
      <button type="button" class="link" onClick={() => workspace.addSite(`site ${sites.length + 1}`)}>
        Add an empty site
      </button>
      {sites.length > 0 && (
        <SelectField
          label="The central machine's rows"
          hint="Optional. The rows of this site are not used to select columns, so they give an independent check. If you choose none, each site may set some of its rows aside for that."
          value={workspace.centralSite.value?.id ?? 0}
          options={[[0, "None"], ...sites.map((site) => [site.id, site.name.value] as const)]}
          onChange={(id) => {
            workspace.centralSite.value = sites.find((site) => site.id === id) ?? null;
          }}
        />
      )}
    </fieldset>
  );
}
