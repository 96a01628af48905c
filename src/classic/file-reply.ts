/** A reply whose body is a file as it is, and not JSON. */
export class FileReply {
  constructor(
    readonly path: string,
    readonly size: number,
  ) {}
}
