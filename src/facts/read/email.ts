import { group, type ValuesOf } from '../fact.ts';
import type { OpenFile } from '../file/open-file.ts';
import { field } from '../formats/field.ts';
import { sendersClock } from '../formats/mail/date-header.ts';

const FIELDS = {
  from: ['text', "The address of a mail's sender"],
  subject: ['text', 'The subject of a mail'],
  date: ['date', "When a mail was sent, by its sender's clock"],
} as const;

export const email = group(FIELDS, async (file) => {
  if (file.kind.mime === 'message/rfc822') return { value: await ofEml(file) };
  return file.kind.mime === 'application/vnd.ms-outlook' ? { value: await ofMsg(file) } : {};
});

async function ofEml(file: OpenFile): Promise<ValuesOf<typeof FIELDS>> {
  const { mailHeaders, repaired } = await import('../formats/mail/eml.ts');
  const { from, subject, headers } = await mailHeaders(file);
  return {
    from: field(from?.address ?? from?.group[0]?.address),
    subject: field(repaired(subject)),
    date: sendersClock(field(headers.find(({ key }) => key === 'date')?.value) ?? ''),
  };
}

async function ofMsg(file: OpenFile): Promise<ValuesOf<typeof FIELDS>> {
  const mail = (await import('../formats/mail/msg.ts')).readMessage(file);
  const header = (name: string): string =>
    field(new RegExp(`^${name}:(.*(\\r?\\n[ \\t].*)*)`, 'im').exec(mail.headers ?? '')?.[1]) ?? '';
  // Inside a company, Exchange names a sender by a path in its directory, which is no address.
  const senders = [mail.sentRepresentingSmtpAddress, mail.senderSmtpAddress, mail.senderEmail];
  // Only a mail that came over the internet has headers, and with them its sender's clock.
  const date =
    sendersClock(header('Date')) ?? sendersClock(mail.clientSubmitTime ?? mail.messageDeliveryTime ?? '');
  return {
    from: field(
      senders.find((sender) => sender?.includes('@')) ??
        /[^\s<>"]+@[^\s<>"]+(?=>?$)/.exec(header('From'))?.[0],
    ),
    subject: field(mail.subject),
    date,
  };
}
