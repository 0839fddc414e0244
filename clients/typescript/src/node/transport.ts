import {
  create,
  type DescMessage,
  type DescMethod,
  type DescMethodStreaming,
  type DescMethodUnary,
  fromBinary,
  type MessageInitShape,
  type MessageShape,
  toBinary,
} from "@bufbuild/protobuf";
import {
  Code,
  ConnectError,
  type StreamResponse,
  type Transport,
  type UnaryResponse,
} from "@connectrpc/connect";
import { type Client, Metadata, type ServiceError } from "@grpc/grpc-js";
import { InvalidRequestError, statusDetails } from "../errors.js";
import { type ConnectOptions, openChannel } from "./channel.js";

/** What a call takes besides its message, and where it leaves the server's metadata. */
interface Exchange {
  readonly signal: AbortSignal | undefined;
  readonly timeoutMs: number | undefined;
  readonly requestHeader: HeadersInit | undefined;
  readonly header: Headers;
  readonly trailer: Headers;
}

/**
 * A Connect transport that runs on gRPC's own runtime, because Connect's has no service config to
 * retry by. ConcaveClient uses it; so can `createClient`, for the RPCs as the schema has them.
 */
export class GrpcTransport implements Transport {
  readonly #channel: Client;
  readonly #token: string | undefined;

  /**
   * @param address HOST:PORT. The connection is made at the first call.
   * @throws TypeError if the token is malformed, or would travel in clear beyond loopback.
   */
  constructor(address: string, options: ConnectOptions = {}) {
    this.#channel = openChannel(address, options);
    this.#token = options.token;
  }

  async unary<I extends DescMessage, O extends DescMessage>(
    method: DescMethodUnary<I, O>,
    signal: AbortSignal | undefined,
    timeoutMs: number | undefined,
    requestHeader: HeadersInit | undefined,
    input: MessageInitShape<I>,
  ): Promise<UnaryResponse<I, O>> {
    const received = { header: new Headers(), trailer: new Headers() };
    const exchange = { signal, timeoutMs, requestHeader, ...received };
    // On the wire, a unary call is a stream of one message.
    let message: MessageShape<O> | undefined;
    for await (const reply of this.#call<I, O>(method, input, exchange)) message = reply;
    if (!message) throw new ConnectError("the server sent no response", Code.Internal);
    return { stream: false, service: method.parent, method, message, ...received };
  }

  async stream<I extends DescMessage, O extends DescMessage>(
    method: DescMethodStreaming<I, O>,
    signal: AbortSignal | undefined,
    timeoutMs: number | undefined,
    requestHeader: HeadersInit | undefined,
    input: AsyncIterable<MessageInitShape<I>>,
  ): Promise<StreamResponse<I, O>> {
    if (method.methodKind !== "server_streaming") {
      throw new ConnectError("only the server may stream", Code.Unimplemented);
    }
    const { value: request } = await input[Symbol.asyncIterator]().next();
    const received = { header: new Headers(), trailer: new Headers() };
    const exchange = { signal, timeoutMs, requestHeader, ...received };
    const message = this.#call<I, O>(method, request, exchange);
    return { stream: true, service: method.parent, method, message, ...received };
  }

  /** Closes the connection once the calls in progress have ended. */
  close(): void {
    this.#channel.close();
  }

  async *#call<I extends DescMessage, O extends DescMessage>(
    method: DescMethod & { input: I; output: O },
    input: MessageInitShape<I>,
    { signal, timeoutMs, requestHeader, header, trailer }: Exchange,
  ): AsyncGenerator<MessageShape<O>> {
    if (signal?.aborted) throw abortError(signal);
    const metadata = new Metadata();
    for (const [name, value] of new Headers(requestHeader)) metadata.set(name, value);
    if (this.#token) metadata.set("authorization", `Bearer ${this.#token}`);
    const call = this.#channel.makeServerStreamRequest(
      `/${method.parent.typeName}/${method.name}`,
      (bytes: Uint8Array) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength),
      (bytes) => fromBinary<O>(method.output, bytes),
      toBinary<I>(method.input, create<I>(method.input, input)),
      metadata,
      // As in Connect's own transports, a timeout of zero or less is none.
      { deadline: timeoutMs && timeoutMs > 0 ? Date.now() + timeoutMs : Infinity },
    );
    call.on("metadata", (received) => copyText(received, header));
    call.on("status", (status) => copyText(status.metadata, trailer));
    // A cancelled call reports so after the reader has left.
    call.on("error", () => {});
    const cancel = () => call.cancel();
    signal?.addEventListener("abort", cancel);
    try {
      yield* call;
    } catch (error) {
      throw signal?.aborted ? abortError(signal) : callError(error as ServiceError);
    } finally {
      signal?.removeEventListener("abort", cancel);
      cancel();
    }
  }
}

function copyText(metadata: Metadata, headers: Headers): Headers {
  for (const [name, value] of Object.entries(metadata.getMap())) {
    if (typeof value === "string") headers.set(name, value);
  }
  return headers;
}

function abortError({ reason }: AbortSignal): ConnectError {
  const code = reason?.name === "TimeoutError" ? Code.DeadlineExceeded : Code.Canceled;
  return new ConnectError("the call was aborted", code, undefined, undefined, reason);
}

function callError({ code, details, metadata }: ServiceError): ConnectError {
  // Connect numbers its codes as gRPC does.
  const error = new ConnectError(details, code as number, copyText(metadata, new Headers()));
  const [status] = metadata.get("grpc-status-details-bin");
  if (status instanceof Uint8Array) error.details = statusDetails(status);
  return error.code === Code.InvalidArgument ? new InvalidRequestError(error) : error;
}
