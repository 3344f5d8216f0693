/** The category of the request log, and of a request's error. */
export const requestCategory: string = 'http.request';
