import { spawn } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

const HERE = dirname(fileURLToPath(import.meta.url));

/**
 * A checkout with the real set-up scripts, token sources and a cache of its own, under a path with
 * spaces. Every program that the set-up runs, except flock, is fake-program.sh.
 */
export class Sandbox {
  readonly folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'blochwork set-up ')));
  checkout = 'checkout';
  command = 'start';

  constructor() {
    onTestFinished(() => this.remove('.'));
    fs.cpSync(join(HERE, '../../setup'), this.path('checkout/setup'), { recursive: true });
    this.write('checkout/environment.yml', 'dependencies:\n  - cmake=4.4 # why\n  - "ninja"\n');
    this.write('checkout/package.json', '{"type": "module"}');
    this.write('checkout/package-lock.json', '{"packages": {"node_modules/a": {"version": "1"}}}');
    for (const file of [
      'tsconfig.json',
      'rolldown.config.js',
      'proto/a.proto',
      'native/a.cpp',
      'worker/a.ts',
    ]) {
      this.write(`checkout/${file}`, '');
    }
    for (const name of ['micromamba', 'npm']) this.addProgram(`bin/${name}`);
    // The system's own folders might hold a real conda, so PATH gets single programs from them.
    for (const name of ['flock', 'mkdir', 'cp', 'sleep']) {
      const places = process.env.PATH.split(':').map((folder) => join(folder, name));
      fs.symlinkSync(places.find(fs.existsSync), this.path(`bin/${name}`));
    }
  }

  path(name: string) {
    return join(this.folder, name);
  }

  write(name: string, text: string) {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), text);
  }

  remove(name: string) {
    fs.rmSync(this.path(name), { recursive: true, force: true });
  }

  addProgram(name: string) {
    this.write(name, fs.readFileSync(join(HERE, 'fake-program.sh'), 'utf8'));
    fs.chmodSync(this.path(name), 0o755);
  }

  /** The command lines of the fake programs that have started, oldest first. */
  calls() {
    const log = this.path('calls');
    return fs.existsSync(log) ? fs.readFileSync(log, 'utf8').trimEnd().split('\n') : [];
  }

  programs() {
    return this.calls().map((call) => call.split(' ')[0]);
  }

  /** Starts what `npm start` does, or another command, in a process group of its own. */
  spawn(args: string[] = [], variables = {}) {
    const script = this.path(`${this.checkout}/setup/commands/${this.command}.mjs`);
    const child = spawn(process.execPath, [script, ...args], {
      cwd: this.path(this.checkout),
      detached: true,
      env: {
        PATH: this.path('bin'),
        SANDBOX: this.folder,
        XDG_CACHE_HOME: this.path('cache'),
        ...variables,
      },
    });
    const output = { stdout: '', stderr: '' };
    child.stdout.on('data', (text) => (output.stdout += text));
    child.stderr.on('data', (text) => (output.stderr += text));
    const ended = new Promise((resolve) => {
      child.on('close', (status, signal) => resolve({ status, signal, ...output }));
    });
    return { child, output, ended };
  }

  /** Runs it to the end, and adds the programs that this run started. */
  async start(args: string[] = [], variables = {}) {
    const before = this.programs().length;
    const result = await this.spawn(args, variables).ended;
    return { ...result, programs: this.programs().slice(before) };
  }
}
