/** How a compositor treats session locks. The core knows compositors by these alone. */
export interface Traits {
  /** It tells every client whether the session is locked. */
  reportsLock: boolean;
  /**
   * Whether a new locker may take over from a dead one. `on-request`: once we have told the compositor to allow
   * that, which also lets it take over from a living one. `when-enabled`: we cannot tell it, so only an option
   * of the user's can.
   */
  takeover: 'always' | 'on-request' | 'when-enabled';
  /** What to tell the owner when it has refused such a takeover. */
  takeoverAdvice?: string;
  /** False where a refusal may only mean that the session is in the background. */
  locksWhileInactive: boolean;
  /** How long it may refuse everybody after a locker has died unconfirmed. */
  refusesWhilePendingMs: number;
  /** For how long after its request a locker must not be killed. */
  fragileMs: number;
  /** How long it may take from a drawn lock to a screen that stays covered, whatever becomes of the locker. */
  settleMs: number;
  /** False where a locker loses rights when another process connects for it. */
  allowsWitness: boolean;
}
