import { createHash } from 'node:crypto';

/** Field numbers in the protocol buffers of a version 3 header. */
const [RSA_PROOF, ECDSA_PROOF, SIGNED_DATA, PUBLIC_KEY, CRX_ID] = [2, 3, 10_000, 1, 1];
const LENGTH_DELIMITED = 2;

/**
 * Takes the header off a CRX file; anything else is returned as it is. The signature is not checked.
 * `publicKey` is the one from which the extension's id follows.
 */
export function openCrx(file: Buffer): { zip: Buffer; publicKey?: Buffer } {
  if (file.toString('latin1', 0, 4) !== 'Cr24') return { zip: file };
  const upTo = (end: number): number => {
    if (end > file.length) throw new Error('the CRX header is cut off');
    return end;
  };
  upTo(16);
  const [version, length] = [file.readUInt32LE(4), file.readUInt32LE(8)];
  if (version === 2) {
    return { zip: file.subarray(upTo(16 + length + file.readUInt32LE(12))), publicKey: file.subarray(16, 16 + length) };
  }
  if (version !== 3) throw new Error(`CRX version ${version} is unknown`);
  const header = file.subarray(12, upTo(12 + length));
  const [id] = fields(header, SIGNED_DATA).flatMap((data) => fields(data, CRX_ID));
  // A store adds keys of its own to the author's.
  const publicKey = [...fields(header, RSA_PROOF), ...fields(header, ECDSA_PROOF)]
    .flatMap((proof) => fields(proof, PUBLIC_KEY))
    .find((key) => id?.equals(createHash('sha256').update(key).digest().subarray(0, 16)));
  return { zip: file.subarray(12 + length), publicKey };
}

/** Real headers have a handful. */
const MAX_FIELDS = 100;

/** The values of one field of a protocol buffer whose fields are all bytes. */
function fields(message: Buffer, number: number): Buffer[] {
  const values: Buffer[] = [];
  let at = 0;
  const varint = (): number => {
    let value = 0;
    for (let scale = 1; at < message.length && scale < 2 ** 35; scale *= 128) {
      const byte = message[at++]!;
      value += (byte % 128) * scale;
      if (byte < 128) break;
    }
    return value;
  };
  for (let count = 0; at < message.length && count < MAX_FIELDS; count++) {
    const [tag, length] = [varint(), varint()];
    if (tag % 8 !== LENGTH_DELIMITED) break;
    if (Math.floor(tag / 8) === number) values.push(message.subarray(at, at + length));
    at += length;
  }
  return values;
}
