import { promisify } from 'node:util';
import { crc32, deflateRaw } from 'node:zlib';

const [LOCAL_HEADER, CENTRAL_HEADER, END_OF_DIRECTORY] = [0x04034b50, 0x02014b50, 0x06054b50];
const [VERSION, UTF8_NAME, DEFLATED, JANUARY_1980] = [20, 0x800, 8, 0x21];

const u16 = (value: number): Buffer => Buffer.of(value, value >>> 8);
const u32 = (value: number): Buffer => Buffer.concat([u16(value), u16(value >>> 16)]);

/** A zip archive of one file of less than 4 GB. https://pkware.cachefly.net/webdocs/casestudies/APPNOTE.TXT */
export async function zipFile(fileName: string, content: Buffer): Promise<Buffer> {
  const name = Buffer.from(fileName);
  const data = await promisify(deflateRaw)(content);
  const description = [
    ...[VERSION, UTF8_NAME, DEFLATED, 0, JANUARY_1980].map(u16),
    ...[crc32(content), data.length, content.length].map(u32),
    ...[name.length, 0].map(u16),
  ];
  const entry = Buffer.concat([u32(LOCAL_HEADER), ...description, name, data]);
  // No comment and no attributes; the entry is at the start of the first disk.
  const directory = Buffer.concat([u32(CENTRAL_HEADER), u16(VERSION), ...description, Buffer.alloc(14), name]);
  const end = [u32(END_OF_DIRECTORY), ...[0, 0, 1, 1].map(u16), u32(directory.length), u32(entry.length), u16(0)];
  return Buffer.concat([entry, directory, ...end]);
}
