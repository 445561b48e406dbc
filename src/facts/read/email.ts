import { group } from '../fact.ts';
import { field } from '../formats/field.ts';

export const email = group(
  {
    from: ['text', "The address of a mail's sender"],
    subject: ['text', 'The subject of a mail'],
    date: ['date', "When a mail was sent, by its sender's clock"],
  },
  async (file) => {
    if (file.kind.mime !== 'message/rfc822') return {};
    const { mailHeaders, repaired } = await import('../formats/mail/eml.ts');
    const { sendersClock } = await import('../formats/mail/date-header.ts');
    const { from, subject, headers } = await mailHeaders(file);
    return {
      value: {
        from: field(from?.address ?? from?.group[0]?.address),
        subject: field(repaired(subject)),
        date: sendersClock(field(headers.find(({ key }) => key === 'date')?.value) ?? ''),
      },
    };
  },
);
