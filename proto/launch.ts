/** What a coordinator tells the workers that it starts. */

/** The variable that has the secret to join with. */
export const SECRET_VARIABLE = 'BLOCHWORK_RUN_SECRET';

/** A worker with this flag alone reads `LateFlags` from standard input, as JSON. */
export const FLAGS_FOLLOW = '--flags-follow';

export interface LateFlags {
  readonly flags: readonly string[];
  readonly secret: string;
}
