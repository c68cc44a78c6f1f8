/** Strips the `size CRLF data CRLF … 0 CRLF trailers` framing that the AWS SDK puts around a streamed body. */
export async function* decodeAwsChunked(source: AsyncIterable<Buffer>) {
  let line = "";
  let remaining = 0;
  let finished = false;
  for await (let data of source) {
    while (data.length > 0 && !finished) {
      if (remaining > 0) {
        const part = data.subarray(0, remaining);
        yield part;
        remaining -= part.length;
        data = data.subarray(part.length);
        continue;
      }
      const end = data.indexOf("\n");
      line += data.subarray(0, end < 0 ? undefined : end).toString("latin1");
      if (end < 0) break;
      data = data.subarray(end + 1);
      if (line.trim()) {
        remaining = Number.parseInt(line, 16);
        finished = remaining === 0;
      }
      line = "";
    }
  }
  if (!finished) throw new Error("The aws-chunked body ended before its last chunk.");
}
