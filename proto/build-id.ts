import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../native/package-root.js';
import { version } from '../runtime/version.js';

/** The version and a digest of the protocol. All processes of a run must have the same. */
export function buildId(): string {
  const code = readFileSync(join(PACKAGE_ROOT, 'dist', 'proto', 'generated', 'blochwork.js'));
  return `${version()}+${createHash('sha256').update(code).digest('hex').slice(0, 8)}`;
}
