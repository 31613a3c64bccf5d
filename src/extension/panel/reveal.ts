// Finds a step's line in the editor, and lights it.

import { basename, join } from 'node:path';
import * as vscode from 'vscode';
import { diskTree } from '../../host';
import { shippedRoot } from '../../host/shipped';
import type { PanelMessage } from '../../webview/protocol';
import type { Session } from './session';
import type { VirtualDocuments } from '../documents/virtual';

type Reveal = Extract<PanelMessage, { type: 'reveal' }>;

interface Spot {
  uri: vscode.Uri;
  line: number;
}

/** The line of `text` that reads `code` and is nearest to `line`. A patch shifts the lines below it. */
export function nearestLine(text: string, code: string, line: number): number | undefined {
  const matches = text
    .split('\n')
    .flatMap((each, at) => (each.trim() === code.trim() ? [at + 1] : []));
  return matches.sort((a, b) => Math.abs(a - line) - Math.abs(b - line))[0];
}

export class Revealer implements vscode.Disposable {
  private readonly lit = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('editor.stackFrameHighlightBackground'),
    borderColor: new vscode.ThemeColor('focusBorder'),
    borderStyle: 'solid',
    borderWidth: '1px 0',
    overviewRulerColor: new vscode.ThemeColor('focusBorder'),
  });

  constructor(private readonly virtual: VirtualDocuments) {}

  async reveal(message: Reveal, session: Session, column: vscode.ViewColumn): Promise<void> {
    if (session.task?.stale && message.how !== 'open') return;
    const spot = await this.find(message, session);
    this.clear();
    if (!spot) return;
    const range = new vscode.Range(spot.line - 1, 0, spot.line - 1, 0);
    let editor = vscode.window.visibleTextEditors.find(
      ({ document }) => `${document.uri}` === `${spot.uri}`,
    );
    if (message.how === 'open') {
      const viewColumn = editor?.viewColumn ?? column;
      editor = await vscode.window.showTextDocument(spot.uri, {
        viewColumn,
        selection: range,
        preserveFocus: true,
      });
    }
    editor?.setDecorations(this.lit, [range]);
    if (message.how !== 'light')
      editor?.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }

  clear(): void {
    for (const editor of vscode.window.visibleTextEditors) editor.setDecorations(this.lit, []);
  }

  dispose(): void {
    this.lit.dispose();
  }

  /** In the alternative, the input, the tree, the shipped files, or else the report's own listing. */
  private async find(
    { place, code, side, how }: Reveal,
    session: Session,
  ): Promise<Spot | undefined> {
    const { task, finding, run } = session.chosen ?? { task: session.task };
    const listing = [run, finding, finding?.other]
      .flatMap((each) => (each && each.side === (side ?? each.side) ? each.listings : []))
      .find(
        ({ file, lines }) => file === place.file && lines.some(({ line }) => line === place.line),
      );
    const row = listing?.lines.findIndex(({ line }) => line === place.line) ?? -1;
    const text = code ?? listing?.lines[row]?.text;
    const search = (content: string | undefined, near: number): number | undefined =>
      content === undefined
        ? undefined
        : text === undefined
          ? near
          : nearestLine(content, text, near);

    if (task?.alternative && side === 'new' && listing?.function === task.request.function) {
      const line = search(task.request.alternative, row + 1);
      if (line) return { uri: task.alternative, line };
    }
    if (task && place.inputLine !== undefined) return { uri: task.uri, line: place.inputLine };
    for (const root of [task?.host.tree, task?.host.folder]) {
      // The path is the patch's, so it is opened only if the tree agrees to read it.
      const line = root && search(diskTree(root).read(place.file), place.line);
      if (root && line) return { uri: vscode.Uri.file(join(root, place.file)), line };
    }
    if (how !== 'open') return undefined;
    const shipped = diskTree(shippedRoot).read(place.file);
    const content = shipped ?? listing?.lines.map((line) => line.text).join('\n') ?? text;
    if (content === undefined) return undefined;
    const name = shipped
      ? basename(place.file)
      : `${listing?.function ?? 'line'} in ${basename(place.file)}`;
    const { uri } = await this.virtual.open(name, content);
    return { uri, line: shipped ? place.line : Math.max(1, row + 1) };
  }
}
