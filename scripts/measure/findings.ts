// Checks that inputs which were written for no tree at hand give the same findings beside any tree
// as they do alone.
//
// Arguments: the folders of the trees, then `--`, then the inputs. Without inputs, it takes the
// examples and the mails in PATCHSIM_MAIL (by default ../shared/mail).

import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { findingsOf } from '../../test/system/trees/findings';

function usualInputs(): string[] {
  const folders = ['examples', process.env.PATCHSIM_MAIL || '../shared/mail'];
  return folders.flatMap((folder) => {
    if (existsSync(folder)) return readdirSync(folder).map((name) => join(folder, name));
    throw new Error(`There is no ${folder}. Set PATCHSIM_MAIL, or name the inputs.`);
  });
}

export async function main(args: string[]): Promise<void> {
  const cut = args.includes('--') ? args.indexOf('--') : args.length;
  const [trees, named] = [args.slice(0, cut), args.slice(cut + 1)];
  if (trees.length === 0 || !trees.every((tree) => existsSync(join(tree, 'Makefile'))))
    throw new Error('Give the folders of one or more kernel trees.');
  for (const input of named.length > 0 ? named : usualInputs()) {
    const alone = await findingsOf(input);
    for (const tree of trees) {
      const beside = await findingsOf(input, tree);
      const isSame = beside.join('\n') === alone.join('\n');
      console.log(
        `${basename(input)} beside ${basename(tree)}: ${isSame ? 'the same' : 'DIFFERENT'}, ${alone.length} results`,
      );
      if (isSame) continue;
      process.exitCode = 1;
      for (const line of alone) if (!beside.includes(line)) console.log(`  - ${line}`);
      for (const line of beside) if (!alone.includes(line)) console.log(`  + ${line}`);
    }
  }
}
