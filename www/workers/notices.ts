/** What a worker tells the page without being asked. */

import type { Inspection } from "../../pkg/fedquant.js";

export type MessageKind = Inspection["kind"];

export interface LoggedMessage {
  /** The site that sent it or, if it is the coordinator's, was sent it. */
  site: string;
  kind: MessageKind;
  text: string;
}

export type Notice =
  | { about: "reading" | "imputing"; share: number }
  | { about: "message"; message: LoggedMessage }
  | { about: "crash" };

export function notify(notice: Notice): void {
  self.postMessage({ notice });
}
