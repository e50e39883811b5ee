/** A record's fields are stored in capitals behind this, as in `SCREENLOCK_EVENT=locked`. */
export const PREFIX = 'SCREENLOCK_';

/** Every record of the history has this field and value, since the journal cannot match on presence alone. */
export const HISTORY_MARK = `${PREFIX}HISTORY=1`;
