import type { Protocol } from 'devtools-protocol';

interface UserAgentData {
  getHighEntropyValues(hints: string[]): Promise<Protocol.Emulation.UserAgentMetadata>;
}

export function readClientHints(): Promise<Protocol.Emulation.UserAgentMetadata> {
  const { userAgentData } = navigator as Navigator & { userAgentData: UserAgentData };
  return userAgentData.getHighEntropyValues([
    'architecture',
    'bitness',
    'formFactors',
    'fullVersionList',
    'model',
    'platformVersion',
    'wow64',
  ]);
}

export function overrideUserAgent(value: string): void {
  if (value) Object.defineProperty(navigator, 'userAgent', { value, configurable: true });
  else Reflect.deleteProperty(navigator, 'userAgent');
}
