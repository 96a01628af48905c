import type { ProxyConfiguration } from '../bidi/schemas/session.ts';

/** A direct or manual proxy in Chromium's syntax, as both its switches and its browser contexts take it. */
export function proxyRules(proxy: ProxyConfiguration & { proxyType: 'direct' | 'manual' }): {
  proxyServer: string;
  proxyBypassList?: string;
} {
  if (proxy.proxyType === 'direct') return { proxyServer: 'direct://' };
  const rules = [
    proxy.httpProxy && `http=${proxy.httpProxy}`,
    proxy.sslProxy && `https=${proxy.sslProxy}`,
    proxy.socksProxy && `socks=socks${proxy.socksVersion}://${proxy.socksProxy}`,
  ].filter(Boolean);
  return { proxyServer: rules.join(';') || 'direct://', proxyBypassList: proxy.noProxy?.join(',') };
}
