import type { Command, Module, SpecCommands } from '../command.ts';
import { bluetoothModule } from './bluetooth/index.ts';
import { browserModule } from './browser/index.ts';
import { browsingContextModule } from './browsing-context/index.ts';
import { cdpModule } from './cdp.ts';
import { digitalCredentialsModule } from './digital-credentials.ts';
import { emulationModule } from './emulation/index.ts';
import { inputModule } from './input/index.ts';
import { logModule } from './log/index.ts';
import { networkModule } from './network/index.ts';
import { permissionsModule } from './permissions.ts';
import { scriptModule } from './script/index.ts';
import { sessionModule } from './session.ts';
import { speculationModule } from './speculation.ts';
import { storageModule } from './storage.ts';
import { untrustedModule } from './untrusted.ts';
import { webExtensionModule } from './web-extension/index.ts';

/** The order is that of the spec's subscribe priorities: contexts, then realms, then log entries. */
const all = [
  sessionModule,
  browserModule,
  browsingContextModule,
  scriptModule,
  logModule,
  inputModule,
  networkModule,
  storageModule,
  emulationModule,
  permissionsModule,
  speculationModule,
  digitalCredentialsModule,
  cdpModule,
  webExtensionModule,
  bluetoothModule,
  untrustedModule,
] as const;

export const modules: readonly Module[] = all;

type Intersection<Union> = (Union extends unknown ? (member: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

const table = Object.assign({}, ...all.map((module) => module.commands)) as Intersection<
  (typeof all)[number]['commands']
>;

export type CommandTable = typeof table;

/** The command table. It does not compile while a command of the spec is missing. */
export const commands: ReadonlyMap<string, Command<unknown, object | void>> = new Map(
  Object.entries(table satisfies SpecCommands),
);
