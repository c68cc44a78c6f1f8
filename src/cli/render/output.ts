import { once } from "node:events";
import { env } from "node:process";
import { Chalk, type ChalkInstance } from "chalk";

/** One of the process's streams. A reader that has gone is no reason to fail, least of all while cancelling. */
export class Output {
  readonly isTerminal: boolean;
  readonly hasColour: boolean;
  readonly paint: ChalkInstance;
  isClosed = false;

  constructor(readonly stream: NodeJS.WriteStream) {
    this.isTerminal = stream.isTTY === true && env.TERM !== "dumb";
    this.hasColour = this.isTerminal && !env.NO_COLOR;
    this.paint = new Chalk({ level: this.hasColour ? 1 : 0 });
    stream.on("error", () => {
      this.isClosed = true;
    });
  }

  get columns(): number {
    return this.stream.columns || 80;
  }

  write(text: string): void {
    if (!this.isClosed) this.stream.write(text);
  }

  async drained(signal: AbortSignal): Promise<void> {
    if (this.stream.writableNeedDrain && !this.isClosed) await once(this.stream, "drain", { signal }).catch(() => {});
  }
}
