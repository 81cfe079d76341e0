import { quote } from '../../base/diagnostics.js';
import { isEmailAddress } from '../../model/syntax.js';
import { atomSection, type Check, must } from './rule.js';
import { checkAttributes, checkChildren, type Grammar } from './structure.js';
import { referenceElement, simple } from './values.js';

export const PERSON_RULES = {
  name: must('person-name', atomSection('3.2.1'), 'A person has a name.'),
  repeated: must('person-repeated', atomSection('3.2'), 'A person has at most one name, URI and e-mail address.'),
  uri: must('person-uri', atomSection('3.2.2'), "A person's URI is an IRI reference."),
  email: must('person-email', atomSection('3.2.3'), "A person's e-mail address is a bare address."),
};

const checkEmail = simple((text, element, report) => {
  if (isEmailAddress(text)) return;
  report(
    PERSON_RULES.email,
    element,
    `${quote(text)} is not an e-mail address; write only the address, like ada@example.org`,
  );
});

const PERSON: Grammar = {
  children: new Map([
    ['name', simple(() => {})],
    ['uri', referenceElement(PERSON_RULES.uri)],
    ['email', checkEmail],
  ]),
  required: ['name'],
  missing: PERSON_RULES.name,
  repeated: PERSON_RULES.repeated,
};

export const checkPerson: Check = (element, report) => {
  checkAttributes(element, report);
  checkChildren(element, PERSON, report);
};
