// One change under review, and what all its checks share.

import { spell } from '../../c/tokens';
import type { Change, Revision, SourceFile } from '../../source/model';
import { outlineOf, type TreeFiles } from '../../source/index/symbols';
import { editsOf, isC, namesOf, tokensOf, type Edit } from './edits';
import { orderingOf, type Ordering } from './barriers';
import type { Host, Request } from '../request';
import { Side, type SideSpec, type Compiler } from '../side';

export interface SideOptions {
  subject?: string;
  defines?: Record<string, string>;
  weak?: boolean;
  borrowed?: boolean;
  bits?: 32 | 64;
  calls?: SideSpec['calls'];
}

export class ChangeContext {
  readonly edits: Edit[];
  readonly oldEdits: Edit[];
  /** The functions and macros that the change alters. */
  readonly reviewed: string[];
  readonly ordering: Ordering;
  /** The files around the change. `host.tree` is the checkout, which may be of another version. */
  readonly tree: TreeFiles;
  private readonly texts: string[];
  private readonly novel: string[];
  private undoing: ChangeContext | undefined;

  constructor(
    readonly change: Change,
    readonly request: Request,
    readonly host: Host,
    readonly compiler: Compiler,
  ) {
    this.edits = editsOf(change.after);
    this.oldEdits = editsOf(change.before);
    this.reviewed = namesOf([...this.edits, ...this.oldEdits], /function|macro/);
    this.texts = [...change.after.files, ...(change.before?.files ?? [])].filter(isC).map(codeOf);
    this.tree = compiler.filesOf(change.tree);
    this.novel = host.tree && change.tree.kind !== 'none' ? novelNames(change, this.edits) : [];
    this.ordering = orderingOf(change, this.edits, this.oldEdits, this.reviewed);
  }

  /** The change that undoes this one. What holds of its new side is what holds of this one's old. */
  reversed(): ChangeContext {
    const { change, request, host, compiler } = this;
    const undoing = { ...change, before: change.after, after: change.before ?? { files: [] } };
    return (this.undoing ??= new ChangeContext(undoing, request, host, compiler));
  }

  side(
    revision: Revision,
    scenario: SourceFile[],
    { subject, defines, weak = false, borrowed, bits = 64, calls }: SideOptions = {},
  ): Side {
    const { request, reviewed, texts, novel } = this;
    const about =
      subject === undefined
        ? undefined
        : { SIM_SUBJECT: subject, SIM_SNIPPET: String(Number(subject === '__sim_snippet')) };
    return new Side(this.compiler, {
      revision: { files: revision.files.filter(isC) },
      tree: this.change.tree,
      scenario,
      bits: request.bits ?? bits,
      calls,
      weak,
      borrowed,
      defines: { ...defines, ...request.config, ...about },
      reviewed: [...reviewed, ...[subject ?? [], request.function ?? []].flat()],
      texts,
      novel,
    });
  }
}

/** The names on changed lines that the old side has nowhere. None, if a file is seen only in part. */
function novelNames({ before, after }: Change, edits: Edit[]): string[] {
  if (!before || after.files.some(({ partial }) => partial)) return [];
  const names = edits.flatMap((edit) =>
    tokensOf(edit).flatMap(({ kind, text, line }) =>
      kind === 'name' && edit.file.changed?.has(line) ? text : [],
    ),
  );
  return [...new Set(names)].filter(
    (name) =>
      !before.files.some(({ text }) => new RegExp(`\\b${name.replaceAll('$', '')}\\b`).test(text)),
  );
}

/** What a partial file shows, without its comments. A whole file is taken as it is. */
function codeOf(file: SourceFile): string {
  return file.partial
    ? outlineOf(file)
        .items.map((item) => spell(tokensOf({ file, item })))
        .join('\n')
    : file.text;
}
