import { existsSync, readFileSync, readdirSync, renameSync } from 'node:fs';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { Sandbox } from './sandbox.js';

const EVERYTHING = [
  'micromamba',
  'npm',
  'pbjs',
  'pbts',
  'tsc',
  'rolldown',
  'cmake',
  'cmake',
  'ninja',
];
const STACK_TRACE = /^\s+at /m;

let box: Sandbox;
beforeEach(() => {
  box = new Sandbox();
});

const until = (condition: () => boolean) => vi.waitUntil(condition, { timeout: 60_000 });

/** Starts a set-up and lets it get as far as the middle of `program`. */
async function startUpTo(program: string) {
  box.write(`hold-${program}`, '');
  const run = box.spawn();
  await until(() => box.programs().includes(program));
  return run;
}

describe('a fresh clone', () => {
  test('is set up once, with only the program on standard output', async () => {
    const first = await box.start(['plan', 'job.yaml']);
    expect(first).toMatchObject({ status: 0, programs: EVERYTHING });
    expect(JSON.parse(first.stdout).args).toEqual(['plan', 'job.yaml']);
    expect(first.stderr).toContain('ninja is at work');
    expect(box.calls()[0]).toMatch(/--override-channels --channel conda-forge .*cmake=4.4 ninja$/);
    expect(existsSync(box.path('checkout/dist/proto/generated/blochwork.js'))).toBe(true);

    expect(await box.start(['bad'])).toMatchObject({ status: 2, programs: [], stderr: '' });
  });

  test('runs the program in the folder where npm start was typed', async () => {
    const { stdout } = await box.start([], { INIT_CWD: box.folder, npm_lifecycle_event: 'start' });
    expect(JSON.parse(stdout).cwd).toBe(box.folder);
  });

  test("is compiled without the user's flags", async () => {
    await box.start([], { CXXFLAGS: '-m32', CPATH: '/a', LD_LIBRARY_PATH: '/b' });
    expect(readFileSync(box.path('checkout/build/native/blochwork.node'), 'utf8')).toBe('\n');
  });

  test('without a conda says how to get one', async () => {
    box.remove('bin/micromamba');
    const { status, stdout, stderr } = await box.start();
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toContain('Install micromamba');
    expect(stderr).not.toMatch(STACK_TRACE);
  });

  test('finds conda through CONDA_EXE, and the cache through BLOCHWORK_CACHE', async () => {
    box.remove('bin/micromamba');
    box.addProgram('opt/conda');
    await box.start([], { CONDA_EXE: box.path('opt/conda'), BLOCHWORK_CACHE: box.path('other') });
    expect(box.calls()[0]).toContain(`conda create --yes --prefix ${box.path('other')}/env-`);
  });

  test('with an unusable cache says how to move it', async () => {
    box.write('cache', 'a file');
    const { status, stderr } = await box.start();
    expect(status).toBe(1);
    expect(stderr).toContain('BLOCHWORK_CACHE');
  });
});

describe('after a change, only what depends on it is redone', () => {
  test.each([
    ['worker/a.ts', ['tsc', 'rolldown']],
    ['native/new.hpp', ['cmake', 'ninja']],
    ['README.md', []],
  ])('an edit of %s', async (file, programs) => {
    await box.start();
    box.write(`checkout/${file}`, 'edited');
    expect(await box.start()).toMatchObject({ status: 0, programs });
  });

  test.each([
    ['cache', ['micromamba']],
    ['checkout/node_modules', ['npm']],
    ['checkout/dist', ['tsc', 'rolldown']],
    ['checkout/build/native', ['cmake', 'cmake', 'ninja']],
  ])('the loss of %s', async (folder, programs) => {
    await box.start();
    box.remove(folder);
    expect(await box.start()).toMatchObject({ status: 0, programs });
  });

  test('a move of the checkout', async () => {
    await box.start();
    renameSync(box.path('checkout'), box.path('moved'));
    box.checkout = 'moved';
    expect((await box.start()).programs).toEqual(['cmake', 'cmake', 'ninja']);
  });

  test('a deleted source takes its output with it', async () => {
    await box.start();
    box.write('checkout/dist/bin/a.js', '');
    box.remove('checkout/worker/a.ts');
    await box.start();
    expect(readdirSync(box.path('checkout/dist/bin'))).toEqual(['main.js']);
  });
});

describe('a step that does not finish', () => {
  test('is reported with a remedy, and tried again', async () => {
    box.write('fail-npm', '');
    const { status, stdout, stderr } = await box.start();
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(/npm packages failed: npm exited with status 1.*run the command again/);
    expect(stderr).not.toMatch(STACK_TRACE);

    box.remove('fail-npm');
    expect(await box.start()).toMatchObject({ status: 0, programs: EVERYTHING.slice(1) });
  });

  test.each([
    ['micromamba', EVERYTHING],
    ['tsc', ['tsc', 'rolldown', 'cmake', 'cmake', 'ninja']],
    ['ninja', ['cmake', 'ninja']],
  ])('killed in %s, is redone, and its lock holds nobody up', async (program, programs) => {
    const { child, ended } = await startUpTo(program);
    process.kill(-child.pid, 'SIGKILL');
    await ended;
    box.remove(`hold-${program}`);
    expect(await box.start()).toMatchObject({ status: 0, programs });
  });

  test('stops its program when the set-up alone is told to stop', async () => {
    const { child, ended } = await startUpTo('ninja');
    child.kill('SIGTERM');
    expect(await ended).toMatchObject({ signal: 'SIGTERM', stdout: '' });
  });
});

describe('a second set-up', () => {
  test('waits for the first and repeats nothing', async () => {
    const first = await startUpTo('micromamba');
    const second = box.spawn();
    await until(() => second.output.stderr.includes('Waiting'));
    box.remove('hold-micromamba');
    expect(await Promise.all([first.ended, second.ended])).toMatchObject([
      { status: 0 },
      { status: 0 },
    ]);
    expect(box.programs()).toEqual(EVERYTHING);
  });

  test('waits for a compiler that outlived the first', async () => {
    (await startUpTo('ninja')).child.kill('SIGKILL');
    const second = box.spawn();
    await until(() => second.output.stderr.includes('Waiting'));
    expect(box.programs()).toEqual(EVERYTHING);
    box.remove('hold-ninja');
    expect(await second.ended).toMatchObject({ status: 0 });
  });
});
