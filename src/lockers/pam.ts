// Reads PAM's service files far enough to tell whether a password could get through.
import { isAbsolute, join } from 'node:path';
import { readConfigFile } from '../config/file.ts';
import type { Pam } from '../core/backend-choice.ts';
import { type PamBuild, pamBuild } from './pam-build.ts';

/** Linux-PAM's own limit. */
const MAX_FILES_DEEP = 16;

function rulesIn(text: string): string[] {
  return text
    .replace(/#.*/g, '#')
    .replace(/\\[ \t]*\n(?:[ \t#]*\n)*/g, ' ')
    .split('\n');
}

/** The files that authentication goes through. `@include` is Debian's form, and takes in every type. */
export function includesIn(text: string): string[] {
  return rulesIn(text).flatMap((line) => {
    const match = /^[ \t]*(?:@include|-?auth[ \t]+(?:include|substack))(?![^ \t#])[ \t]*([^ \t#]*)/i.exec(
      line,
    );
    return match?.[1] ?? [];
  });
}

interface PamFile {
  file: string;
  text: string;
}

/** Like PAM, which runs as the user, it passes over a file that it cannot read, and decodes nothing. */
function open(name: string, folders: string[]): PamFile | null {
  for (const file of isAbsolute(name) ? [name] : folders.map((folder) => join(folder, name))) {
    const contents = readConfigFile(file, (bytes) => bytes.toString());
    if (contents.state === 'read') return { file, text: contents.text };
  }
  return null;
}

type IncludeOpener = (name: string) => PamFile | null;

/** It reads each file once, since services mostly include the same ones. */
function includeOpener({ includeFolders }: PamBuild): IncludeOpener {
  const opened = new Map<string, PamFile | null>();
  return (name) => {
    if (!opened.has(name)) opened.set(name, open(name, includeFolders));
    return opened.get(name) ?? null;
  };
}

/** The rules of a file and of all that it includes. */
function stackOf(text: string, openInclude: IncludeOpener): string[] {
  const names = new Set(includesIn(text));
  const texts = [text];
  for (const name of names) {
    const included = openInclude(name)?.text ?? '';
    for (const next of includesIn(included)) names.add(next);
    texts.push(included);
  }
  return texts.flatMap(rulesIn);
}

/** Without one, PAM takes the rules of the service `other`. */
function hasAuthRule(stack: string[]): boolean {
  return stack.some((rule) => /^\s*-?auth\s/i.test(rule) && includesIn(rule).length === 0);
}

function whyNotIncluded(file: string, name: string, build: PamBuild): string {
  if (name.endsWith('\r')) return `${file} has Windows line ends, which break its includes`;
  const elsewhere = open(name, build.serviceFolders);
  if (elsewhere) return `${file} includes ${name}, which this PAM may not seek at ${elsewhere.file}`;
  return `${file} includes ${name || 'a file without a name'}, which does not exist`;
}

/** For one look at several services. */
export function pamInspector(build: PamBuild = pamBuild()): (service: string) => Pam {
  const openInclude = includeOpener(build);
  /** How deep each file was found sound, lest one that is included many times be checked as often. */
  const soundAt = new Map<string, number>();
  const faultIn = (file: string, text: string, above: string[]): string | null => {
    const chain = [...above, file];
    // The mark of UTF-16 is not valid UTF-8.
    if (/^[\ufeff\ufffd]/.test(text)) return `${file} starts with a byte order mark, which PAM cannot read`;
    if (!build.knowsAtInclude && rulesIn(text).some((rule) => /^\s*@include\s/i.test(rule)))
      return `${file} uses @include, which only Debian's PAM knows`;
    for (const name of includesIn(text)) {
      if ((soundAt.get(name) ?? 0) >= chain.length) continue;
      const included = openInclude(name);
      if (!included) return whyNotIncluded(file, name, build);
      if (chain.includes(included.file)) return `${file} includes ${name} in a loop`;
      if (chain.length >= MAX_FILES_DEEP)
        return `${file} includes ${name}, over ${MAX_FILES_DEEP} files deep`;
      const fault = faultIn(included.file, included.text, chain);
      if (fault) return fault;
      soundAt.set(name, chain.length);
    }
    return null;
  };
  return (service) => {
    const top = open(service.toLowerCase(), build.serviceFolders);
    if (!top) return { service, file: null, fault: null };
    const { file, text } = top;
    const fault =
      faultIn(file, text, []) ??
      (hasAuthRule(stackOf(text, openInclude)) ? null : `${file} has no auth rule`);
    return { service, file, fault };
  };
}

/** Modules that prove nothing about who is at the keyboard. */
const NO_FACTOR =
  /^pam_(cap|debug|deny|echo|env|faildelay|faillock|group|localuser|nologin|permit|securetty|selinux_permit|sepermit|shells|succeed_if|systemd_home|usertype|warn)$/;

function authRules(service: string): { control: string; module: string }[] {
  const build = pamBuild();
  const text = open(service.toLowerCase(), build.serviceFolders)?.text ?? '';
  return stackOf(text, includeOpener(build)).flatMap((rule) => {
    const [, control, module] = /^\s*-?auth\s+(\[[^\]]*\]|\w+)\s+(?:\S*\/)?([^\s/]+)\.so\b/i.exec(rule) ?? [];
    return control && module ? { control: control.toLowerCase(), module } : [];
  });
}

/** The modules that one service demands, and another does not ask at all. */
export function factorsLost(from: string, to: string): string[] {
  const kept = authRules(to).map(({ module }) => module);
  const demanded = authRules(from).filter(
    ({ control }) => control !== 'optional' && control !== 'sufficient',
  );
  const modules = new Set(demanded.map(({ module }) => module));
  return [...modules].filter((module) => !NO_FACTOR.test(module) && !kept.includes(module));
}
