import type { XmlElement } from '../../base/xml/element.js';

export interface Rule {
  name: string;
  /** An error breaks a MUST, a warning a SHOULD. */
  severity: 'error' | 'warning';
  section: string;
  /** What the rule asks, for the reference table. */
  demands: string;
}

export interface Finding {
  line: number;
  column: number;
  rule: Rule;
  message: string;
}

/** `message` says what is wrong and how to mend it. */
export type Report = (rule: Rule, element: XmlElement, message: string) => void;
export type Check = (element: XmlElement, report: Report) => void;

export const atomSection = (section: string): string => `RFC 4287 §${section}`;
export const tombstoneSection = (section: string): string => `RFC 6721 §${section}`;

export function must(name: string, section: string, demands: string): Rule {
  return { name, severity: 'error', section, demands };
}

export function should(name: string, section: string, demands: string): Rule {
  return { name, severity: 'warning', section, demands };
}

/** A finding as programs get it. */
export interface ValidationFinding {
  line: number;
  column: number;
  /** An error breaks a MUST, a warning a SHOULD. */
  severity: 'error' | 'warning';
  rule: string;
  section: string;
  message: string;
}

export function flatFinding({ line, column, rule, message }: Finding): ValidationFinding {
  return { line, column, severity: rule.severity, rule: rule.name, section: rule.section, message };
}
