/** What a page of the header extension has. */
declare const chrome: {
  debugger: { getTargets(): Promise<{ id: string; tabId?: number }[]> };
  declarativeNetRequest: {
    ResourceType: Record<string, string>;
    updateSessionRules(change: { removeRuleIds: number[]; addRules: object[] }): Promise<void>;
  };
  extension: { isAllowedIncognitoAccess(): Promise<boolean> };
  management: { uninstallSelf(): Promise<void> };
};

/** The tab id of the requests that no tab makes. */
const NO_TAB = -1;

export interface HeaderRule {
  /** The target id of the tab. Without it, the rule is for the requests of no tab. */
  tab: string | undefined;
  headers: { name: string; value: string }[];
  /** Wildcards for the URLs that the rule leaves alone, unless they are a WebSocket's. */
  except: string[];
}

/** Returns whether rules will hold in every user context. */
export function prepare(): Promise<boolean> {
  // Chromium closes this page when our connection ends, also if we were killed. No header may outlast that.
  addEventListener('pagehide', () => void chrome.management.uninstallSelf());
  return chrome.extension.isAllowedIncognitoAccess();
}

/** Removes the rules with `oldIds`. `rule` takes the `newIds`: one for its headers, and one for each exception. */
export async function replaceRules(oldIds: number[], newIds: number[], rule: HeaderRule | undefined): Promise<void> {
  const { declarativeNetRequest: rules } = chrome;
  const addRules: object[] = [];
  if (rule) {
    const tabId = rule.tab ? (await chrome.debugger.getTargets()).find(({ id }) => id === rule.tab)?.tabId : NO_TAB;
    if (tabId === undefined) throw new Error('The page is not a tab');
    const all = { tabIds: [tabId], resourceTypes: Object.values(rules.ResourceType) };
    const requestHeaders = rule.headers.map(({ name, value }) => ({ header: name, operation: 'set', value }));
    const resourceTypes = all.resourceTypes.filter((type) => type !== 'websocket');
    addRules.push(
      { id: newIds[0], priority: 1, action: { type: 'modifyHeaders', requestHeaders }, condition: all },
      ...rule.except.map((urlFilter, index) => ({
        id: newIds[index + 1],
        priority: 2,
        action: { type: 'allow' },
        condition: { ...all, resourceTypes, urlFilter, isUrlFilterCaseSensitive: true },
      })),
    );
  }
  await rules.updateSessionRules({ removeRuleIds: oldIds, addRules });
}
