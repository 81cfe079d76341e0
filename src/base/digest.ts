/** A short stand-in for a text (FNV-1a, 32 bits). Archives hold digests, so this is a format. Two texts may share one. */
export function digestOf(text: string): string {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(36);
}
