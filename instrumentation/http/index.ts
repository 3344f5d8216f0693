import '../../src/interop/join.ts';

export { errorLogging } from '../incoming/error-middleware.ts';
export type { RequestHead, ResponseHead } from '../incoming/incoming.ts';
export { requestLogging, upgradeLogging, type RequestLoggingOptions } from './handler.ts';
