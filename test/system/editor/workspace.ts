// A small git repository with one faulty change, in each form that a reviewer may meet it.

import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';

const GOOD = `/* Counts the set bits below size. */
unsigned int count_bits(const unsigned long *map, unsigned int size)
{
	unsigned int nr, total = 0;

	for (nr = 0; nr < size; nr++) {
		unsigned long word = map[nr / BITS_PER_LONG];

		total += min_t(unsigned long, word & BIT_MASK(nr), 1);
	}
	return total;
}
`;

/** Reads one bit too many, which may lie outside the map. */
const BAD = GOOD.replace('nr < size', 'nr <= size');

const HEADERS = 'From: Reviewer <reviewer@example.org>\nSubject: Re: count\n';

const MAILBOX = `struct mailbox {
	int letter, full;
};

void post(struct mailbox *box, int letter)
{
	WRITE_ONCE(box->letter, letter);
	smp_wmb();
	WRITE_ONCE(box->full, 1);
}

int collect(struct mailbox *box)
{
	return smp_load_acquire(&box->full) ? READ_ONCE(box->letter) : -1;
}
`;

const SCENARIO = `#pragma sim files lib/mailbox.c
#include "lib/mailbox.c"

static struct mailbox box;

static void sender(void *unused)
{
	post(&box, 7);
}

static void receiver(void *unused)
{
	sim_check(collect(&box) != 0, "empty-letter", "The box is full, but its letter is blank");
}

void sim_main(void)
{
	sim_spawn(sender, NULL, "sender");
	sim_spawn(receiver, NULL, "receiver");
}
`;

const LITMUS = `C store-buffering

{}

P0(int *left, int *right)
{
	int seen;

	WRITE_ONCE(*left, 1);
	seen = READ_ONCE(*right);
}

P1(int *left, int *right)
{
	int seen;

	WRITE_ONCE(*right, 1);
	seen = READ_ONCE(*left);
}

exists (0:seen=0 /\\ 1:seen=0)
`;

/** Faulty only if a lane can be empty, which nothing here settles. */
const DOUBTFUL = `--- a/lib/lane.c
+++ b/lib/lane.c
@@ -1,8 +1,8 @@
 struct lane {
 	int count;
 };
${' '}
 int lane_share(struct lane *lane)
 {
-	return 100 / (1 + lane->count);
+	return 100 / lane->count;
 }
`;

export function makeWorkspace(root: string): string {
  const write = (path: string, content: string | Buffer) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content);
  };
  const author = ['-c', 'user.name=Author', '-c', 'user.email=author@example.org'];
  const git = (...args: string[]) =>
    execFileSync('git', [...author, ...args], { cwd: root, encoding: 'utf8' });

  write('Kconfig', '');
  write('include/linux/empty.h', '');
  write('lib/count.c', GOOD);
  git('init', '-q');
  git('add', '.');
  git('commit', '-qm', 'Count bits');
  write('lib/count.c', BAD);
  git('commit', '-qam', 'count: include the last bit');

  const patch = git('format-patch', '-1', '--stdout', '--function-context');
  const body = patch.slice(patch.indexOf('diff --git'), patch.lastIndexOf('-- \n'));
  const reply = `${HEADERS}\n${body.replace(/^(?=.)/gm, '> ')}`;
  write('old/count.c', GOOD);
  write('count.patch', patch);
  write('count.txt', patch);
  write('count.mbox.gz', gzipSync(patch));
  const encoded = Buffer.from(body).toString('base64').replace(/.{72}/g, '$&\n');
  write('encoded.eml', `${HEADERS}Content-Transfer-Encoding: base64\n\n${encoded}\n`);
  write('reply.eml', `${reply}\nI would keep this:\n\n\ttotal += test_bit(nr, map);\n`);
  write('doubtful.patch', DOUBTFUL);
  write('notes.txt', 'Read the thread again, while the build runs.\n');
  write('lib/mailbox.c', MAILBOX);
  write('.patchsim/mailbox.sim.c', SCENARIO);
  write('sb.litmus', LITMUS);
  return root;
}
