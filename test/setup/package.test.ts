/** The set-up of an installed package, with fake programs. real/package.sh has the real ones. */
import { expect, test } from 'vitest';
import { Sandbox } from './sandbox.js';

const runAs = (sandbox, command, ...args) => Object.assign(sandbox, { command }).start(args);

test('a checkout is prepared without conda, and its package compiles only the core', async () => {
  const sandbox = new Sandbox();
  expect((await runAs(sandbox, 'postinstall')).programs).toEqual([]);
  expect((await runAs(sandbox, 'prepare')).programs).toEqual([
    'npm',
    'pbjs',
    'pbts',
    'tsc',
    'rolldown',
  ]);

  for (const name of ['tsconfig.json', 'package-lock.json', 'node_modules', 'build'])
    sandbox.remove(`checkout/${name}`);
  sandbox.write('node_modules/node-addon-api/package.json', '{}');
  expect(await runAs(sandbox, 'blochwork', 'doctor')).toMatchObject({ status: 0, programs: [] });
  const { programs } = await runAs(sandbox, 'postinstall');
  expect(programs).toEqual(['micromamba', 'cmake', 'cmake', 'ninja']);
  expect(sandbox.calls().at(-2)).toContain(`=${sandbox.path('node_modules/node-addon-api')} `);

  const bare = await runAs(sandbox, 'blochwork');
  expect(bare.programs).toEqual([]);
  expect(JSON.parse(bare.stdout).args[1]).toMatch(/mgo-pw1pw\.yaml$/);
  sandbox.remove('checkout/build');
  expect((await runAs(sandbox, 'blochwork', 'setup')).programs).toContain('ninja');
});
