/** What the page chrome://extensions has. */
declare const chrome: {
  developerPrivate: {
    getProfileConfiguration(): Promise<{ inDeveloperMode: boolean }>;
    updateProfileConfiguration(update: { inDeveloperMode: boolean }): Promise<void>;
    updateExtensionConfiguration(update: { extensionId: string; fileAccess: boolean }): Promise<void>;
  };
};

/** Returns whether it was on. */
export async function setDeveloperMode(inDeveloperMode: boolean): Promise<boolean> {
  const before = await chrome.developerPrivate.getProfileConfiguration();
  await chrome.developerPrivate.updateProfileConfiguration({ inDeveloperMode });
  return before.inDeveloperMode;
}

export function denyFileAccess(extensionId: string): Promise<void> {
  return chrome.developerPrivate.updateExtensionConfiguration({ extensionId, fileAccess: false });
}
