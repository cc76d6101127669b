/** The page's handle on one dedicated worker. */

import converterUrl from "../../pkg/converter_bg.wasm?url";
import wasmUrl from "../../pkg/fedquant_bg.wasm?url";
import { Failure, Remote } from "./bridge.ts";
import type { WorkerApi } from "./entry.ts";
// A worker made from a blob inherits the page's Content Security Policy; one made from a URL does not.
import InlineWorker from "./entry.ts?worker&inline";
import type { Notice } from "./notices.ts";

export class Cancelled extends Error {}

const compiled = new Map<string, Promise<WebAssembly.Module>>();

function compile(url: string): Promise<WebAssembly.Module> {
  // Not compileStreaming, which fails on hosts that do not know WebAssembly's media type.
  const module =
    compiled.get(url) ??
    fetch(url).then(async (response) => WebAssembly.compile(await response.arrayBuffer()));
  compiled.set(url, module);
  module.catch(() => compiled.delete(url));
  return module;
}

/** So many files are converted at a time, and the others wait their turn. */
const turns = [Promise.resolve(), Promise.resolve()];

/** Runs `work` with a port to a worker that converts a file. Its module is fetched only now. */
export function withConverter(
  name: string,
  onNotice: (notice: Notice) => void,
  work: (port: MessagePort) => Promise<void>,
): Promise<void> {
  const run = async (): Promise<void> => {
    const module = await compile(converterUrl).catch(() => {
      throw new Failure(
        `site ${name}: the part of the page that reads this kind of file did not load. Check your connection, and try again`,
        name,
      );
    });
    const worker = new InlineWorker({ name: `converter for ${name}` });
    const remote = new Remote<WorkerApi, Notice>(worker);
    remote.onNotice = onNotice;
    const failed = new Promise<never>((_, reject) => {
      worker.onerror = remote.onCrash = () =>
        reject(
          new Failure(
            `site ${name}: the part of the page that reads this kind of file stopped working. Try again`,
            name,
          ),
        );
    });
    const { port1, port2 } = new MessageChannel();
    await Promise.race([
      failed,
      remote.call("startConverter", module, port1).then(() => work(port2)),
    ]).finally(() => worker.terminate());
  };
  const done = (turns.shift() ?? Promise.resolve()).then(run);
  turns.push(done.catch(() => {}));
  return done;
}

export class Machine {
  onNotice: (notice: Notice) => void = () => {};
  onDeath: (failure: Failure) => void = () => {};
  #worker: Worker;
  #remote: Remote<WorkerApi, Notice>;
  #started: Promise<void>;

  /** `title` begins an error about the worker, as in "site north". */
  constructor(public title: () => string) {
    this.#worker = new InlineWorker({ name: title() });
    this.#remote = new Remote(this.#worker);
    const crashed = (): void => this.#die("crashed, most likely for lack of memory");
    this.#remote.onCrash = crashed;
    this.#remote.onNotice = (notice) => (notice.about === "crash" ? crashed() : this.onNotice(notice));
    this.#worker.onerror = (event) => this.#die(`failed (${event.message || "no reason given"})`);
    this.#started = this.#start().catch(() =>
      this.#die("could not start: the program did not load, or the browser lacks WebAssembly with SIMD"),
    );
  }

  async #start(): Promise<void> {
    const lock = `fedquant-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
    if (await this.#remote.call("start", await compile(wasmUrl), lock)) {
      navigator.locks.request(lock, () => this.#die("stopped unexpectedly")).catch(() => {});
    }
  }

  #die(how: string): void {
    if (!this.alive) return;
    const failure = new Failure(
      `${this.title()}: its worker ${how}. Your files and settings are still here, so you can try again.`,
    );
    this.stop(failure);
    this.onDeath(failure);
  }

  get alive(): boolean {
    return !this.#remote.closed;
  }

  call: Remote<WorkerApi>["call"] = async (method, ...parameters): Promise<never> => {
    await this.#started;
    return (await this.#remote.call(method, ...parameters)) as never;
  };

  /** Ends the worker at once, whatever it is doing. Waiting calls fail with `reason`. */
  stop(reason: Error = new Cancelled()): void {
    this.#remote.close(reason);
    this.#worker.terminate();
  }
}

/** Workers that have started and hold no rows. */
const spares: Machine[] = [];
const REHEARSED_STUDIES = 60;
let rehearsing: Pick<Machine, "call"> | undefined;

/** Starts workers for the first sites, and has the browser compile and optimise the method in the `central` one. */
export async function warmUp(central: Pick<Machine, "call">, sites: number): Promise<void> {
  if (rehearsing) return;
  rehearsing = central;
  spares.push(...Array.from({ length: sites }, () => new Machine(() => "A spare")));
  // A failure here shows again, with its cause, when there is work to do.
  await Promise.allSettled([
    central.call("rehearse", REHEARSED_STUDIES),
    ...spares.map((spare) => spare.call("rehearse", 2)),
  ]);
}

/** A worker for a site, which no other site has had. */
export function takeMachine(title: () => string): Machine {
  const spare = spares.shift();
  const machine = spare?.alive ? spare : new Machine(title);
  machine.title = title;
  for (const own of [rehearsing, machine]) own?.call("endRehearsal").catch(() => {});
  return machine;
}

/** A worker that is started when first needed, and again after it has ended. */
export class OnDemand {
  #machine: Machine | undefined;

  constructor(
    private readonly title: string,
    private readonly onNotice: (notice: Notice) => void = () => {},
  ) {}

  call: Machine["call"] = (method, ...parameters) => {
    if (!this.#machine?.alive) {
      this.#machine = new Machine(() => this.title);
      this.#machine.onNotice = this.onNotice;
    }
    return this.#machine.call(method, ...parameters);
  };

  stop(reason?: Error): void {
    this.#machine?.stop(reason);
  }
}
