import manifest from '../../package.json' with { type: 'json' };
import { installBrowser } from '../cdp/install.ts';
import type { ServerOptions } from '../server/public-types.ts';
import { type Flags, readArguments, UsageError } from './arguments.ts';
import { chromedriverDefaults, chromedriverVersion, isNamedChromedriver } from './chromedriver.ts';
import { fromEnvironment } from './flags.ts';
import { createLogger } from './logger.ts';
import { serve } from './serve.ts';

const VERSION = `bidi-mapper ${manifest.version}`;

const serverOptions = (flags: Flags): ServerOptions => ({
  ...flags,
  browserArgs: flags.browserArg,
  keep: flags.keep as ServerOptions['keep'],
});

/** Runs the command line and exits. A failure is one line and a non-zero status. `program` is our name as called. */
export async function main(args: string[], program = ''): Promise<void> {
  try {
    await run(args, isNamedChromedriver(program));
  } catch (error) {
    console.error(`bidi-mapper: ${(error as Error).message}`);
    process.exitCode = 1;
  }
  process.exit();
}

async function run(args: string[], asChromedriver: boolean): Promise<void> {
  const defaults = asChromedriver ? chromedriverDefaults(process.platform, process.env) : {};
  const { flags, unknown } = readArguments(args, { ...defaults, ...fromEnvironment(process.env) });
  const [command, ...operands] = flags._.map(String);
  if (flags.help || command === 'help')
    return console.log(await (await import('./help.ts')).helpFor(flags.help ? command : operands[0]));
  if (flags.version) return console.log(asChromedriver ? await chromedriverVersion(flags.browser, VERSION) : VERSION);

  const surplus = operands[command === 'trace' ? 1 : 0];
  if (surplus !== undefined) throw new UsageError(`Unknown argument: ${surplus}`);
  if (command !== 'trace' && (flags.out ?? flags.har) !== undefined)
    throw new UsageError('--out and --har are for the command trace');
  // Only the server is started by client libraries.
  if (command !== undefined && unknown[0] !== undefined) throw new UsageError(`Unknown argument: ${unknown[0]}`);

  switch (command) {
    case undefined: {
      const level = flags.silent ? 'silent' : flags.verbose ? 'debug' : (flags.logLevel ?? 'info');
      const logger = await createLogger(level, flags.logPath, flags.appendLog);
      if (unknown.length > 0)
        logger.warn({ flags: unknown.map((name) => `--${name}`) }, 'Unknown flags have no effect');
      return serve({ ...serverOptions(flags), logger }, flags.gracePeriod, asChromedriver);
    }
    case 'doctor':
      if (!(await (await import('./doctor.ts')).doctor(serverOptions(flags)))) process.exitCode = 1;
      return;
    case 'trace': {
      if (operands[0] === undefined) throw new UsageError('The command trace needs a file');
      const { convertTrace } = await import('../trace/convert.ts');
      for (const path of await convertTrace(operands[0], { out: flags.out, har: flags.har })) console.log(path);
      return;
    }
    case 'install-browser':
      return console.log(await installBrowser(flags.downloadMirror));
    default:
      throw new UsageError(`Unknown argument: ${command}`);
  }
}
