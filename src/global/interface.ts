// Version 1 of the interface between different releases of Spanlog in one process. Apart from a few `spanlog.v1.*`
// marker symbols on sinks, loggers and events, nothing else passes between them.
//
// Released code reads these names, so a member is never renamed, removed or given another meaning, and a new member is
// optional. The types deliberately repeat a few internal ones: the compiler then reports any internal change that would
// break the interface, at the place where a value crosses it. See docs/reference/multiple-copies.md.

/** What each build of Spanlog offers to the others. The copy that was configured last is the host; the rest are guests. */
export interface Copy extends Host {
  /** Called when another copy has become the host, or the host has a new configuration. */
  onHostChange(): void;
  /** Called when a level may have changed anywhere in the process. */
  onLevelChange(): void;
  /** Removes and returns the events that this copy logged before any copy was configured. */
  takeEarlyEvents(): SharedEvent[];
  /** Returns the queues of the remote sinks that this copy made, for the host to deliver when the process ends. */
  exitQueues(): SharedQueue[];
  /** Returns the functions that write out this copy's file and console buffers. `LocalWriter` describes them. */
  localWriters(): ((deadline: number) => void)[];
  /** Returns how this copy made `sink`, or the sink that `sink` was copied from. */
  describeSink(sink: object): DescribedSink | undefined;
}

/** What a guest may ask of the host. Severities are OpenTelemetry severity numbers. */
export interface Host {
  settings(): SharedSettings;
  /** Returns the severity below which no call of this category does anything. It is valid until `onLevelChange`. */
  enabledSeverity(category: string): number;
  /** Returns whether a call would do anything in the active context. */
  isEnabled(category: string, severity: number): boolean;
  /** Passes a captured, unredacted event through the host's pipeline. */
  emit(event: SharedEvent): void;
  /** Enables calls from this severity up inside debug buffers, until the returned function is called. */
  startBuffering(severity: number): () => void;
  /** Writes an event that the host put in a debug buffer, because the buffer's operation has failed. */
  release(event: BufferedEvent): void;
  /** Returns whether the host's configuration lists this sink. */
  usesSink(sink: object): boolean;
  // These four are the public functions of the same names.
  setLevel(category: string, level: string): void;
  getStats(): SharedStats;
  flush(): Promise<void>;
  shutdown(): Promise<void>;
}

/** The parts of the host's configuration that a guest needs in order to capture values and propagate context. */
export interface SharedSettings {
  readonly limits: Readonly<
    Record<'maxDepth' | 'maxItems' | 'maxStringBytes' | 'maxEventBytes' | 'maxQueueBytes', number>
  >;
  readonly redactor: SharedRedactor | undefined;
  readonly selfLog: boolean | ((message: string) => void);
  readonly resource: () => Fields;
  readonly baggageKeys: readonly string[];
  readonly correlationHeader: string;
  readonly forwardHeaders: readonly string[];
  readonly generate: (() => string) | undefined;
  readonly mayPropagateTo: (url: URL) => boolean;
  readonly ownsPropagator: boolean;
}

export interface SharedRedactor {
  text(text: string): string;
  property(name: string, value: Value): Value | undefined;
  error(error: ErrorFields): ErrorFields;
  properties(set: PropertySet): PropertySet;
  /** It may replace all three members. */
  templateValues(event: Pick<SharedEvent, 'parsed' | 'names' | 'values'>): void;
}

type Counters = Readonly<Record<'accepted' | 'delivered' | 'queued' | 'dropped', number>>;

export interface SharedStats {
  readonly sinks: Readonly<Record<string, Counters>>;
  readonly spans?: Counters;
  readonly sampling?: Readonly<Record<'sampledOut' | 'heldBack', number>>;
}

/** An event as a guest hands it to the host, and as a guest's sink receives it. `EventParts` describes the fields. */
export interface SharedEvent {
  timestamp: number;
  ordinal: number;
  level: 'trace' | 'debug' | 'info' | 'warn' | 'error' | 'fatal';
  category: string;
  parsed: ParsedTemplate;
  names: readonly string[];
  values: readonly (Value | undefined)[];
  shared: PropertySet;
  error: ErrorFields | undefined;
  identity: { readonly id: number | undefined; readonly name: string | undefined } | undefined;
  trace: { readonly traceId: string; readonly spanId: string; readonly traceFlags: number } | undefined;
  resource: Fields;
  ownSize: number;
}

/** The name of the OpenTelemetry context key that holds the innermost `SharedScope`. */
export const scopeKeyName: string = 'spanlog.v1.scope';

/** A scope that any copy may have opened. `Scope` describes the members. */
export interface SharedScope {
  readonly properties: PropertySet;
  readonly operation: SharedOperation | undefined;
  readonly depth: number;
  readonly tree: { version: number };
  add(late: PropertySet): void;
  /** Release 0.1.0 writes a cache of its own here, so no scope may use the name. */
  readonly merged?: never;
}

/** A unit of work. Release 0.1.0 sets only the first three members. */
export interface SharedOperation {
  /** The properties that `addToScope` added anywhere inside the operation. The request log includes them. */
  late: PropertySet;
  /** The incoming headers that are forwarded to the services that the operation calls. */
  readonly forwarded: readonly (readonly [name: string, value: string])[];
  /** The client of an HTTP request. It is recorded only if an enricher needs it. */
  client?: { readonly address: string | undefined; readonly header: (name: string) => string | undefined };
  /** The method and the path, without the query, of an HTTP request. Neither is redacted. */
  request?: { readonly method: string; readonly path: string } | undefined;
  /** Returns the route that an open request has reached. Its span is named after the route only when it ends. */
  readRoute?: (() => string | undefined) | undefined;
  /** The OpenTelemetry context outside any operation. An operation that starts inside this one inherits from it. */
  readonly outer?: unknown;
  /** Is told how each scope's function ended, for as long as the operation may still log an error. */
  throws?: ThrowObserver | undefined;
}

export interface ThrowObserver {
  threw(scope: SharedScope, error: unknown): void;
  returned(scope: SharedScope, promise: Promise<unknown>): void;
}

/** The name of the OpenTelemetry context key that holds the innermost `SharedDebugBuffer`. */
export const debugBufferKeyName: string = 'spanlog.v1.debugBuffer';

/** A debug buffer that any copy may have opened. `DebugBuffer` describes the members. */
export interface SharedDebugBuffer {
  readonly current: SharedDebugBuffer | undefined;
  wants(severity: number): boolean;
  add(event: BufferedEvent): void;
  failAll(): void;
}

/** The host's own form of an event. A debug buffer reads only these fields. */
export interface BufferedEvent {
  readonly category: string;
  readonly severity: number;
  readonly size: number;
}

/** State that any copy may set and any other may need, with or without a host. */
export interface SharedState {
  /** The tracing that any copy's `register` started. The host flushes it and shuts it down. */
  tracing: TracingHandle | undefined;
  readonly activity: Activity;
  readonly lastThrow: { context: unknown };
  readonly clientRecording: { isWanted: boolean };
}

/** What Spanlog is doing at this moment. The bridges read it so that they do not capture Spanlog's own output. */
export interface Activity {
  /** The number of log calls on the stack. It exceeds 1 when a getter, an enricher or a sink logs. */
  logDepth: number;
  /** The number of sink writes on the stack. */
  sinkDepth: number;
  /** The number of calls on the stack in which a bridge passes a record that Spanlog already has to other outputs. */
  suppressionDepth: number;
  /** The number of bridges that need a sink's timers and promises marked. Marking slows each write, so 0 turns it off. */
  asyncTrackers: number;
  /** True while a message is being written to the self-log. */
  isReporting: boolean;
}

/** The name of the context key that is `true` in the timers and promises that a sink started. */
export const sinkWorkKeyName: string = 'spanlog.v1.sinkWork';

/** The name of the context key that holds `{ owners }` in an asynchronous write. `owners` is an array until it settles. */
export const sinkWriteKeyName: string = 'spanlog.v1.sinkWrite';

/** A queue that any copy may have made. `ExitQueue` describes the members, and `ExitRequest` the requests. */
export interface SharedQueue {
  readonly isEmpty: boolean;
  readonly isStalled: boolean;
  readonly retryAfter: number;
  sendSync(round: {
    readonly kind: 'local' | 'remote';
    readonly deadline: number;
    readonly isCheap?: boolean;
  }): 'done' | 'busy' | SharedJob;
  releaseEventLoop(): void;
  finish(): void;
}

export interface SharedJob {
  readonly requests: readonly object[];
  readonly isLikelyLast?: boolean;
  settle(replies: readonly object[]): number;
}

export interface DescribedSink {
  /** The object that the factory returned, if it is known. */
  readonly sink: object | undefined;
  readonly descriptor: { readonly type: string; readonly options: Readonly<Record<string, unknown>> };
}

export interface TracingHandle {
  flush(): Promise<unknown>;
  close(): Promise<unknown>;
  /** Returns the span counters, if Spanlog exports the spans itself. */
  stats(): Counters | undefined;
}

type Value = null | boolean | number | bigint | string | Date | Uint8Array | readonly Value[] | Fields;

interface Fields {
  readonly [name: string]: Value;
}

type ErrorFields = Fields & Readonly<Record<'type' | 'message' | 'stack', string>>;

interface PropertySet {
  readonly entries: ReadonlyMap<string, Value>;
  readonly labels: readonly { readonly template: ParsedTemplate; readonly values: readonly (Value | undefined)[] }[];
  readonly size: number;
}

interface ParsedTemplate {
  readonly text: string;
  readonly tokens: readonly (string | ParsedHole)[];
  readonly names: readonly string[];
  readonly hints: readonly ParsedHole['hint'][];
}

interface ParsedHole {
  readonly name: string;
  readonly slot: number;
  readonly hint: '@' | '$' | undefined;
  readonly format: string | undefined;
  readonly alignment: number | undefined;
  readonly text: string;
}
