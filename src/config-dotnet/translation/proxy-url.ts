/** Builds the `proxy` option of a sink. As in .NET, an address without a scheme means HTTP. */
export function proxyUrl(address: string, user?: string, password: string = ''): string {
  const url = address.includes('://') ? address : `http://${address}`;
  if (user === undefined) return url;
  return url.replace('://', () => `://${encodeURIComponent(user)}:${encodeURIComponent(password)}@`);
}
