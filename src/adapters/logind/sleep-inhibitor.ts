import { closeSync } from 'node:fs';
import { log } from '../../common/log.ts';
import { NAME } from '../../common/product.ts';
import { messageOf } from '../../common/text.ts';
import { doublingMs } from '../../core/restart/back-off.ts';
import { addon } from '../native/addon.ts';

const CALL_TIMEOUT_MS = 5000;
/** About six seconds of retries, which outlasts a restart of logind. */
const LASTING_FAILURES = 6;
const RETRY_MS = { first: 100, longest: 30_000 };

async function takeInhibitor(): Promise<number> {
  return addon().inhibitSleep(NAME, 'Locks the screen before sleep', CALL_TIMEOUT_MS);
}

/** Holds at most one delay inhibitor, and keeps asking for it while it is wanted. */
export class SleepInhibitor {
  private wanted = false;
  private fd: number | null = null;
  private asking: Promise<void> | null = null;
  private retry: NodeJS.Timeout | undefined;
  private failures = 0;

  /** `report` gets why logind keeps refusing, and null when it grants one. */
  constructor(private readonly report: (refusal: string | null) => void) {}

  /** Resolves when the present attempt is over, whatever came of it. */
  async settled(): Promise<void> {
    await this.asking;
  }

  setWanted(wanted: boolean): void {
    if (wanted === this.wanted) return;
    this.wanted = wanted;
    this.tryAgain();
  }

  /** Cuts the back-off short. */
  tryAgain(): void {
    this.failures = 0;
    this.reconcile();
  }

  private reconcile(): void {
    clearTimeout(this.retry);
    if (this.wanted && this.fd === null) {
      this.asking ??= this.ask();
    } else if (!this.wanted && this.fd !== null) {
      closeSync(this.fd);
      this.fd = null;
    }
  }

  private ask(): Promise<void> {
    return takeInhibitor().then(
      (fd) => {
        this.asking = null;
        this.fd = fd;
        this.report(null);
        this.tryAgain();
      },
      (error: unknown) => this.onRefused(error),
    );
  }

  private onRefused(error: unknown): void {
    this.asking = null;
    const isMidSleep = String((error as { code?: string }).code).endsWith('.OperationInProgress');
    const refusal = `Sleep will not wait for the lock: logind grants no inhibitor: ${messageOf(error)}`;
    if (this.failures === 0 && !isMidSleep) log.warn(refusal);
    if (this.failures >= LASTING_FAILURES && !isMidSleep) this.report(refusal);
    const ms = doublingMs(RETRY_MS, this.failures++);
    this.retry = setTimeout(() => this.reconcile(), ms);
  }
}
