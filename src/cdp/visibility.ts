import { pathToFileURL } from 'node:url';
import type { CdpConnection } from './connection.ts';
import { inHiddenPage } from './hidden-page.ts';

/** Whether the browser's file system has this folder. CDP cannot tell, so a page tries to open it. */
export function browserSeesFolder(connection: CdpConnection, folder: string): Promise<boolean> {
  return inHiddenPage(connection, async (page) => {
    const { errorText = '' } = await page.send('Page.navigate', { url: `${pathToFileURL(folder).href}/` });
    // This is answered once the navigation has committed. Until then the headless shell ignores a call to close the page.
    await page.send('Page.getFrameTree');
    return !/ERR_FILE_NOT_FOUND|ERR_ACCESS_DENIED/.test(errorText);
  });
}
