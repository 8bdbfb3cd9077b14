import type { PanelState, Status } from "../views/protocol";

/** A run this short, in milliseconds, shows no progress: the messages would only delay its result. */
const QUIET_START = 200;

/** What a panel shows. It is kept in the host, since a view that is out of sight is unloaded. */
export class Display {
  /** The cause of the failure in `status`. */
  error: unknown;
  private quietUntil = 0;

  constructor(
    readonly state: PanelState,
    private readonly post: (change: Partial<PanelState>) => void,
  ) {}

  set(change: Partial<PanelState>): void {
    Object.assign(this.state, change);
    this.post(change);
  }

  begin(stage: string): void {
    this.quietUntil = performance.now() + QUIET_START;
    this.report({ type: "progress", stage, share: null });
  }

  report(status: Status, error?: unknown): void {
    this.error = error;
    this.state.status = status;
    const wait = status.type === "progress" ? this.quietUntil - performance.now() : 0;
    if (wait <= 0) this.post({ status });
    else setTimeout(() => this.state.status === status && this.post({ status }), wait);
  }
}
