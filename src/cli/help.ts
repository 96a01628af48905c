import yargs from 'yargs';
import { FLAGS, TRACE_FLAGS } from './flags.ts';

export const helpFor = (command: string | undefined): Promise<string> =>
  yargs(command === undefined ? [] : [command])
    .scriptName('bidi-mapper')
    .locale('en')
    .options(FLAGS)
    .command('$0', 'Serve WebDriver BiDi and classic for Chromium')
    .command('doctor', 'Check what usually breaks, with the same flags')
    .command('trace <file>', 'Make a web page or a HAR file of a trace', TRACE_FLAGS)
    .command('install-browser', 'Download Chrome for Testing')
    .epilogue('Each flag is also a variable: --log-level is BIDI_MAPPER_LOG_LEVEL.')
    .version('')
    .wrap(Math.min(process.stdout.columns || 120, 120))
    .getHelp();
