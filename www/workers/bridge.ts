/** Typed calls over a worker or a message port. */

import type { FedquantError, Refusal } from "../../pkg/fedquant.js";
import { refusalIn } from "../../pkg/refusal.js";
import { type Remark, textOf } from "../parts/remarks.ts";

interface Channel {
  postMessage(message: unknown, options: { transfer: Transferable[] }): void;
  onmessage: ((event: MessageEvent) => void) | null;
}

type Method = (...parameters: never[]) => unknown;
type Methods<Api> = { [Name in keyof Api]: Method };

interface Call {
  id: number;
  method: string;
  parameters: never[];
}

type Reply<Notice> =
  | { id: number; value: unknown }
  | { id: number; failure: Remark; site: string | null; refusal: Refusal | null; crashed: boolean }
  | { notice: Notice };

/** A refusal or a fault on the other side. Its message is fit to show. */
export class Failure extends Error {
  constructor(
    readonly remark: Remark,
    readonly site: string | null = null,
    readonly refusal: Refusal | null = null,
  ) {
    super(textOf(remark));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The library's diagnostic if the error has one, and otherwise its words. */
export function remarkOf(error: unknown): Remark {
  if (error instanceof Failure) return error.remark;
  return (error as Partial<FedquantError> | null)?.diagnostic ?? messageOf(error);
}

export function siteOf(error: unknown): string | null {
  return error instanceof Error && "site" in error && typeof error.site === "string" ? error.site : null;
}

/** What a site's worker said in place of its answer, if the error is that. */
export function refusalOf(error: unknown): Refusal | null {
  return error instanceof Failure ? error.refusal : null;
}

export function serve<Api extends Methods<Api>>(channel: Channel, api: Api, onCrash?: () => void): void {
  channel.onmessage = async ({ data }: MessageEvent<Call>) => {
    let reply: Reply<never>;
    try {
      reply = { id: data.id, value: await api[data.method as keyof Api](...data.parameters) };
    } catch (error) {
      const crashed = error instanceof WebAssembly.RuntimeError;
      if (crashed && onCrash) return onCrash();
      reply = {
        id: data.id,
        failure: remarkOf(error),
        site: siteOf(error),
        refusal: refusalIn(error),
        crashed,
      };
    }
    channel.postMessage(reply, { transfer: [] });
  };
}

export class Remote<Api extends Methods<Api>, Notice = never> {
  onNotice: (notice: Notice) => void = () => {};
  onCrash: () => void = () => {};
  #waiting = new Map<number, { resolve(value: never): void; reject(reason: Error): void }>();
  #lastId = 0;
  #closedBy: Error | undefined;

  constructor(private readonly channel: Channel) {
    channel.onmessage = ({ data }: MessageEvent<Reply<Notice>>) => {
      if ("notice" in data) return this.onNotice(data.notice);
      if ("crashed" in data && data.crashed) return this.onCrash();
      const caller = this.#waiting.get(data.id);
      this.#waiting.delete(data.id);
      if ("failure" in data) caller?.reject(new Failure(data.failure, data.site, data.refusal));
      else caller?.resolve(data.value as never);
    };
  }

  get closed(): boolean {
    return this.#closedBy !== undefined;
  }

  call<Name extends keyof Api>(
    method: Name,
    ...parameters: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>> {
    return new Promise((resolve, reject) => {
      if (this.#closedBy) return reject(this.#closedBy);
      const id = ++this.#lastId;
      this.#waiting.set(id, { resolve, reject });
      const transfer = (parameters as unknown[]).filter((parameter) => parameter instanceof MessagePort);
      this.channel.postMessage({ id, method, parameters }, { transfer });
    });
  }

  /** Fails every call, waiting or still to come. */
  close(reason: Error): void {
    this.#closedBy ??= reason;
    for (const caller of this.#waiting.values()) caller.reject(reason);
    this.#waiting.clear();
  }
}
