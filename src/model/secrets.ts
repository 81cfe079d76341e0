// A private feed has its secret in its address, and nothing marks it as one. These are the shapes that secrets have.

const SECRET_NAME =
  /token|secret|passw|auth(?!or)|credential|signature|session|key$|^(pass|pwd?|sig|sid|jwt|code|hash)$/i;
/** Too long and too mixed for a word, a date or a slug. A UUID counts. */
const RANDOM_TEXT = /(?=[a-z]*\d)(?=\d*[a-z])[a-z\d]{16,}|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/i;

/** Whether the path or query of an address seems to hold a token or a password. */
export function hasSecret({ pathname, search, searchParams }: URL): boolean {
  return RANDOM_TEXT.test(pathname + search) || [...searchParams.keys()].some((name) => SECRET_NAME.test(name));
}
