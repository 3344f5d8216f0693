/** Keys that name a secret in one place and something else in another, each with the values that show the latter. */
const harmless: readonly (readonly [key: RegExp, value: RegExp])[] = [
  // These are options of `fetch` and of CORS.
  [/credentials$/i, /^(?:include|omit|same-origin|true|false)$/],
  // This is a package and its version, as in a list of dependencies.
  [/^[a-z\d@/.-]*(?:cookies?|tokens?|jwt)$/, /^(?:[~^]|>=)?\d{1,3}\.\d{1,3}\.\d{1,3}$/],
  [/authorization$/i, /^(?:approved|declined|granted|pending|captured|voided|succeeded|successful)$/i],
  [/otp$/i, /^(?:sent|resent|delivered|requested|generated|pending)$/i],
  [/token$/i, /^\d{1,5}(?:\.\d{1,6})? ?[mµ]?s$/],
];

/** Returns whether a short value is a setting, a version, a status or a duration, although its key names a secret. */
export function isHarmlessValue(key: string, value: string): boolean {
  return value.length <= 16 && harmless.some(([keys, values]) => values.test(value) && keys.test(key.slice(-128)));
}
