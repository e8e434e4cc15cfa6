/** A typed call of any service, as grpc-js needs it. Each .proto file has a table of its own beside it. */
import type { ChannelOptions, MethodDefinition } from '@grpc/grpc-js';
import type { blochwork as wire } from './generated/blochwork.js';

/** A message once decoded. Fields at their default are inherited, so a spread leaves them out. */
export type Complete<T> = T extends Uint8Array
  ? Uint8Array
  : T extends readonly (infer Item)[]
    ? readonly Complete<Item>[]
    : T extends object
      ? { readonly [Key in Exclude<keyof T, `$${string}`>]-?: Complete<NonNullable<T[Key]>> }
      : T;

interface Codec<Properties> {
  encode(message: Properties): { finish(): Uint8Array };
  decode(bytes: Uint8Array): unknown;
}

export interface Method<In, Out> extends MethodDefinition<In, Out> {
  /** In metrics and messages. No two methods have the same. */
  readonly name: string;
  /** Its kernels may wait for the other workers', so all must take such calls in one order. */
  readonly isInStep: boolean;
}

export type Request<M extends Pick<Method<unknown, unknown>, 'requestDeserialize'>> = ReturnType<
  M['requestDeserialize']
>;
export type Reply<M extends Pick<Method<unknown, unknown>, 'responseDeserialize'>> = ReturnType<
  M['responseDeserialize']
>;

export type Spread = Complete<wire.Spread.$Properties>;
export type Stored = Complete<wire.Stored.$Properties>;
export type Values = Complete<wire.Values.$Properties>;

/** Every worker gets the arrays, and the first one's reply is the sum of their parts. */
export type SumMethod<In> = Method<In & { readonly arrays: Spread }, Values>;

const writer =
  <T>(codec: Codec<T>) =>
  (message: Complete<T>) => {
    const bytes = codec.encode(message as T).finish();
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  };

/** Makes the methods of one service. A streaming one has many replies. */
export function methodsOf(service: string, { isInStep = false } = {}) {
  const kind =
    (responseStream: boolean) =>
    <In, Out>(
      rpc: string,
      request: Codec<In>,
      reply: Codec<Out>,
    ): Method<Complete<In>, Complete<Out>> => ({
      name: rpc[0].toLowerCase() + rpc.slice(1),
      isInStep,
      path: `/blochwork.${service}/${rpc}`,
      requestStream: false,
      responseStream,
      requestSerialize: writer(request),
      requestDeserialize: (bytes) => request.decode(bytes) as Complete<In>,
      responseSerialize: writer(reply),
      responseDeserialize: (bytes) => reply.decode(bytes) as Complete<Out>,
    });
  return { unary: kind(false), streaming: kind(true) };
}

/** The metadata key of the secret that a service asks of its callers. */
export const TOKEN_KEY = 'blochwork-token';

/** With the status ABORTED: the place of the peer that a worker could not reach. */
export const PEER_KEY = 'blochwork-peer';

export const CHANNEL_OPTIONS: ChannelOptions = {
  'grpc.max_receive_message_length': -1,
  'grpc.max_send_message_length': -1,
  // A proxy in the environment must never see these calls, and each is made only once.
  'grpc.enable_http_proxy': 0,
  'grpc.enable_retries': 0,
  'grpc.enable_channelz': 0,
  'grpc.service_config_disable_resolution': 1,
  'grpc.use_local_subchannel_pool': 1,
  'grpc-node.flow_control_window': 16 * 2 ** 20,
};
