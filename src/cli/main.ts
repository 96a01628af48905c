import { createRequire } from 'node:module';
import yargs, { type ArgumentsCamelCase, type InferredOptionTypes } from 'yargs';
import { installBrowser } from '../cdp/install.ts';
import type { ServerOptions } from '../server/public-types.ts';
import { FLAGS, fromEnvironment, IGNORED_FLAGS } from './flags.ts';
import { createLogger } from './logger.ts';
import { serve } from './serve.ts';

type Flags = ArgumentsCamelCase<InferredOptionTypes<typeof FLAGS>>;

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

const serverOptions = (flags: Flags): ServerOptions => ({
  ...flags,
  browserArgs: flags.browserArg,
  keep: flags.keep as ServerOptions['keep'],
});

/** Runs the command line and exits. A failure is one line and a non-zero status. */
export async function main(args: string[]): Promise<void> {
  try {
    await yargs(args)
      .scriptName('bidi-mapper')
      .locale('en')
      .parserConfiguration({ 'nargs-eats-options': true, 'dot-notation': false })
      .options(FLAGS)
      .options(Object.fromEntries(IGNORED_FLAGS.map((name) => [name, { hidden: true }])))
      .config(fromEnvironment(process.env))
      .command('$0', 'Serve WebDriver BiDi and classic for Chromium', {}, async (parsed) => {
        const flags = parsed as Flags;
        const level = flags.silent ? 'silent' : flags.verbose ? 'debug' : (flags.logLevel ?? 'info');
        const logger = await createLogger(level, flags.logPath, flags.appendLog);
        await serve({ ...serverOptions(flags), logger }, flags.gracePeriod);
      })
      .command('doctor', 'Check what usually breaks, with the same flags', {}, async (flags) => {
        const { doctor } = await import('./doctor.ts');
        if (!(await doctor(serverOptions(flags as Flags)))) process.exitCode = 1;
      })
      .command(
        'trace <file>',
        'Make a web page or a HAR file of a trace',
        {
          out: { describe: 'The page to write; by default beside the trace', type: 'string', requiresArg: true },
          har: { describe: 'Write the requests to this HAR file', type: 'string', requiresArg: true },
        },
        async ({ file, out, har }) => {
          const { convertTrace } = await import('../trace/convert.ts');
          for (const path of await convertTrace(String(file), { out, har })) console.log(path);
        },
      )
      .command('install-browser', 'Download Chrome for Testing', {}, async (flags) => {
        console.log(await installBrowser((flags as Flags).downloadMirror));
      })
      .epilogue('Each flag is also a variable: --log-level is BIDI_MAPPER_LOG_LEVEL.')
      .version(`bidi-mapper ${version}`)
      .strict()
      .wrap(Math.min(process.stdout.columns || 120, 120))
      .fail((message, error) => {
        throw message ? new Error(`${message.replace(/\s+/g, ' ')} (see --help)`) : error;
      })
      .parseAsync();
  } catch (error) {
    console.error(`bidi-mapper: ${(error as Error).message}`);
    process.exitCode = 1;
  }
  process.exit();
}
