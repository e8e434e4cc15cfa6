import { cpSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { filesBelow, fingerprintFiles } from '../fingerprint.mjs';
import { npmTool } from '../npm-tool.mjs';
import { ROOT, inRoot, stampOf } from '../paths.mjs';

/** The folders that tsconfig.json includes. */
const SOURCE_FOLDERS = [
  'bin',
  'coordinator',
  'worker',
  'runtime',
  'native',
  'proto',
  'bench',
  'setup',
];

/** @type {import('../step.mjs').Step} */
export const typescriptStep = {
  title: 'Compiling the TypeScript',
  remedy: 'Correct the errors above. If you changed no source, delete node_modules and try again.',
  stamp: stampOf('typescript'),
  inputs: () =>
    fingerprintFiles(ROOT, [
      inRoot('tsconfig.json'),
      inRoot('rolldown.config.js'),
      inRoot('package-lock.json'),
      ...SOURCE_FOLDERS.flatMap((folder) => filesBelow(inRoot(folder), /\.m?[jt]s$/)),
    ]),
  outputs: [inRoot('dist/bin/main.js')],
  async make({ run }) {
    // Compiling aside drops stale outputs, and leaves dist/ whole for a job that is running.
    const staging = inRoot('build/dist');
    rmSync(staging, { recursive: true, force: true });
    await run(npmTool('tsc', ['--outDir', staging]));
    cpSync(inRoot('proto/generated'), join(staging, 'proto/generated'), { recursive: true });
    await run(npmTool('rolldown', ['--config', '--logLevel', 'silent']));
    rmSync(inRoot('dist'), { recursive: true, force: true });
    renameSync(staging, inRoot('dist'));
  },
};
