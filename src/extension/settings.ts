// The `patchsim.*` settings.

import * as vscode from 'vscode';
import type { Request } from '../checks/request';

interface Settings {
  tree: string;
  bits: 32 | 64;
  memory: 'auto' | 'sc' | 'weak';
  timeout: number | null;
  threads: number;
  config: Record<string, string>;
  lenses: 'all' | 'patches' | 'off';
}

export function setting<K extends keyof Settings>(name: K): Settings[K] | undefined {
  return vscode.workspace.getConfiguration('patchsim').get(name);
}

export function searchSettings(): Partial<Request> {
  const memory = setting('memory');
  return {
    bits: setting('bits'),
    memory: memory === 'auto' ? undefined : memory,
    timeout: setting('timeout') ?? undefined,
    // VS Code hands out a proxy, which cannot be posted to a worker.
    config: { ...setting('config') },
  };
}
