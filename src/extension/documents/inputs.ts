// A document as the input of a review: what it holds, what it is called, and which tree it is in.

import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, resolve } from 'node:path';
import * as vscode from 'vscode';
import { diskTree, findTree, pathInside, type HostOptions } from '../../host';
import { mayHoldCode } from '../../mail';
import { InputError } from '../../checks/request';
import { findTargets } from '../../source/targets';
import { setting } from '../settings';
import { SCHEME, type VirtualDocuments } from './virtual';

export type InputKind = 'source' | 'scenario' | 'litmus' | 'mail';
export type Contents = Awaited<ReturnType<typeof findTargets>>;

const LANGUAGES = ['c', 'cpp', 'diff', 'mail', 'litmus', 'plaintext', 'html'];
export const SELECTOR: vscode.DocumentSelector = [...LANGUAGES, { scheme: SCHEME }];

/** Schemes whose path is a path on the machine that the extension runs on. */
const ON_DISK = new Set(['file', 'git']);

export function kindOf({ uri, languageId }: vscode.TextDocument): InputKind | undefined {
  if (uri.path.endsWith('.sim.c')) return 'scenario';
  if (uri.path.endsWith('.litmus')) return 'litmus';
  if (/\.[ch]$/.test(uri.path)) return 'source';
  return languageId === 'c' || languageId === 'cpp' ? undefined : 'mail';
}

function diffTabs(): { input: vscode.TabInputTextDiff; active: boolean }[] {
  return vscode.window.tabGroups.all
    .flatMap((group) => group.tabs)
    .flatMap(({ input, isActive, group }) =>
      input instanceof vscode.TabInputTextDiff
        ? [{ input, active: isActive && group.isActive }]
        : [],
    );
}

/** The old side, when the document is being looked at in a diff editor. */
export async function baseOf({ uri }: vscode.TextDocument): Promise<string | undefined> {
  const tab = diffTabs().find(({ input, active }) => active && `${input.modified}` === `${uri}`);
  return tab && (await vscode.workspace.openTextDocument(tab.input.original)).getText();
}

/** The old side of a git diff is no input of its own. */
export function isOldSide({ uri }: vscode.TextDocument): boolean {
  return uri.scheme !== 'file' && diffTabs().some(({ input }) => `${input.original}` === `${uri}`);
}

export class Inputs {
  private read = new WeakMap<
    vscode.TextDocument,
    { version: number; contents: Promise<Contents | undefined> }
  >();

  constructor(
    private readonly virtual: VirtualDocuments,
    private readonly examples: vscode.Uri,
    /** The folder for compiled code. */
    private readonly cache: string,
  ) {}

  /** Undefined for text that holds no code. */
  contents(document: vscode.TextDocument): Promise<Contents | undefined> {
    const known = this.read.get(document);
    if (known?.version === document.version) return known.contents;
    const kind = kindOf(document);
    const text = document.getText();
    const plain = ['plaintext', 'html'].includes(document.languageId);
    const worthReading = kind === 'source' || (kind === 'mail' && (!plain || mayHoldCode(text)));
    const contents = worthReading ? this.targets(document.uri, text) : Promise.resolve(undefined);
    this.read.set(document, { version: document.version, contents });
    return contents;
  }

  /** Drops what was read, since it depends on the settings. */
  forget(): void {
    this.read = new WeakMap();
  }

  /** The document itself, or the rebuilt text that its line numbers would refer to. */
  async readable(document: vscode.TextDocument): Promise<vscode.TextDocument> {
    const contents = await this.contents(document);
    if (contents?.rebuilt === undefined) return document;
    const name = `${basename(document.uri.path)} (rebuilt).eml`;
    return this.virtual.open(name, contents.rebuilt, this.virtual.originOf(document.uri));
  }

  /** The input's name and its tree. */
  place(uri: vscode.Uri): { name: string; host: HostOptions } {
    const origin = this.virtual.originOf(uri);
    const path = origin && ON_DISK.has(origin.scheme) ? origin.fsPath : undefined;
    const folders = (vscode.workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath);
    const folder =
      folders.find((root) => path && pathInside(root, path) !== undefined) ?? folders[0];
    // An example brings its own code, whatever the workspace holds.
    const isExample = path !== undefined && pathInside(this.examples.fsPath, path) !== undefined;
    const own = path === undefined ? undefined : findTree(path);
    const tree = isExample
      ? own
      : (own ?? configuredTree(folder) ?? folders.map(findTree).find(Boolean) ?? folder);
    const inside = tree && path && uri.scheme !== SCHEME ? pathInside(tree, path) : undefined;
    const host = {
      tree,
      folder: isExample ? undefined : folder,
      git: vscode.workspace.isTrusted,
      threads: setting('threads'),
      cache: this.cache,
    };
    return { name: inside ?? basename(uri.path), host };
  }

  private async targets(uri: vscode.Uri, text: string): Promise<Contents> {
    const { tree } = this.place(uri).host;
    return findTargets(uri.path, text, tree === undefined ? undefined : diskTree(tree));
  }
}

function configuredTree(folder: string | undefined): string | undefined {
  const path = setting('tree');
  if (!path) return undefined;
  const tree = resolve(folder ?? homedir(), path.replace(/^~(?=\/|$)/, homedir()));
  if (!existsSync(tree))
    throw new InputError(`The setting patchsim.tree names ${tree}, which does not exist.`);
  return tree;
}
