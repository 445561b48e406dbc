import { SourceDocument } from '../config/document.ts';
import { presetTexts } from '../config/presets.ts';
import { type Data, type Fields, listOf } from './data.ts';
import { splice } from './splice.ts';

export interface Preset {
  name: string;
  summary: string;
  /** What is missing for it on this machine. */
  lacking: string[];
  /** The inbox that `intray init` would write, with its rules in it. */
  inbox: Fields;
  /** The whole configuration that it would write, with another inbox in that one's place. */
  configWith: (inbox: Fields) => string;
}

export function presetNamed(name: string): Preset {
  const texts = presetTexts(name);
  // No schema is written beside this configuration.
  const [config = '', rules = ''] = [texts.config, texts.rules].map((text) =>
    text.replace(/^# yaml-language.*\n#\n/, ''),
  );
  const whole = new SourceDocument(name, config).data as Fields;
  const [inbox] = listOf(whole.inboxes) as Fields[];
  return {
    name,
    summary: /\S.*?\.(?= )/.exec(rules.replace(/^# ?/gm, '').replace(/\s+/g, ' '))?.[0] ?? '',
    lacking: texts.lacking,
    inbox: { ...inbox, rules: new SourceDocument(name, rules).data as Data },
    configWith: (other) => splice(name, config, whole, { ...whole, inboxes: [other] }),
  };
}
