import { group } from '../fact.ts';

export const source = group(
  { url: ['text', 'The address that a file was downloaded from'] },
  async (file) => {
    const { readAttribute } = await import('../../disk/attributes.ts');
    const url = readAttribute(file.request.path, 'user.xdg.origin.url')
      ?.toString()
      .replaceAll('\0', '')
      .trim();
    return url ? { value: { url } } : {};
  },
);
