/** Input that cannot be read. The message names the cause, and is shown to the user as it is. */
export class InputError extends Error {
  override readonly name = 'InputError';
}
