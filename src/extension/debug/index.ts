// Debug Counterexample: opens a recorded run in VS Code's own debugger.

import type { DebugProtocol } from '@vscode/debugprotocol';
import * as vscode from 'vscode';
import type { ShownRun } from '../../model/report';
import { Adapter } from './adapter';
import type { Whereabouts } from './sources';

const TYPE = 'patchsim';

function inlineAdapter(run: ShownRun, where: Whereabouts): vscode.DebugAdapterDescriptor {
  const messages = new vscode.EventEmitter<vscode.DebugProtocolMessage>();
  const adapter = new Adapter(run, where, (message) => messages.fire(message));
  return new vscode.DebugAdapterInlineImplementation({
    onDidSendMessage: messages.event,
    handleMessage: (message) => adapter.handle(message as DebugProtocol.Request),
    dispose: () => messages.dispose(),
  });
}

/** Adds the command `patchsim.debugRun(run, { tree?, input? })`. */
export function registerDebugger(context: vscode.ExtensionContext): void {
  // A trace is too large to travel in a launch configuration, which holds only its key.
  const waiting = new Map<number, vscode.DebugAdapterDescriptor>();
  let lastKey = 0;

  async function debugRun(run: ShownRun, where: Whereabouts = {}): Promise<boolean> {
    if (!run?.trace.length)
      throw new Error('There is no run to debug. Simulate a loop or find races first.');
    const key = ++lastKey;
    const name = `${run.failure?.property ?? 'Patchsim run'} (${run.side} side)`;
    waiting.set(key, inlineAdapter(run, where));
    try {
      const configuration = { type: TYPE, request: 'launch', name, key };
      return await vscode.debug.startDebugging(undefined, configuration, {
        suppressSaveBeforeStart: true,
      });
    } finally {
      waiting.delete(key);
    }
  }

  context.subscriptions.push(
    vscode.commands.registerCommand('patchsim.debugRun', debugRun),
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor({ configuration }) {
        const adapter = waiting.get(configuration.key);
        if (!adapter)
          throw new Error('Start this debugger with Debug Counterexample, in the Patchsim panel.');
        return adapter;
      },
    }),
  );
}
