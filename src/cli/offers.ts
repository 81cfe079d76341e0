import type { Command } from './command.js';

/** For each flag (`--into`) and each choice (`--to html`), the commands that take it. */
export type Offers = Readonly<Record<string, readonly string[] | undefined>>;

export function offersOf(commands: readonly Pick<Command, 'name' | 'flags'>[]): Offers {
  const offers: Record<string, string[]> = {};
  for (const { name: command, flags } of commands) {
    for (const { name, short, choices = [] } of flags) {
      const words = [`--${name}`, ...(short ? [`-${short}`] : []), ...choices.map((choice) => `--${name} ${choice}`)];
      for (const word of words) offers[word] = [...(offers[word] ?? []), command];
    }
  }
  return offers;
}

/** The end of a message about a flag or a choice that this command lacks. Empty if no command has it. */
export function whoOffers(word: string, offers: Offers): string {
  const commands = [...(offers[word] ?? [])];
  const last = commands.pop();
  if (last === undefined) return '';
  return `; ${word} belongs to ${commands.length > 0 ? `${commands.join(', ')} and ` : ''}${last}`;
}
