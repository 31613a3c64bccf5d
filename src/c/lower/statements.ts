// Lowers statements. Each full expression is guarded, so a fault in one traps only there.

import { integer, NOTHING, type Context, type JumpTarget, type Value } from '../emit/context';
import { constantValue, discard, unwrapped, useOf, valueOf } from '../emit/evaluate';
import { binary, convert, promoted } from '../emit/operators';
import { load, pointee, store, temporary } from '../emit/places';
import { constant, type Block } from '../ir';
import type { Node } from '../parse/syntax';
import { INT } from '../types';
import { branchOn } from './conditionals';
import { declare } from './declarations';

const UNSEEN = '__sim_unseen';

function run(context: Context, node: Node, body: () => void): void {
  context.step(node.tokens);
  context.guard(node.token, body);
}

export function statement(context: Context, node: Node): void {
  switch (node.type) {
    case 'compound_statement':
      return context.inScope(() => node.children.forEach((child) => statement(context, child)));
    case 'expression_statement':
      if (node.children.length > 0) run(context, node, () => discard(context, node.child(0)));
      return;
    case 'declaration':
    case 'type_definition':
    case 'primitive_type':
      if (node.tokens.some(({ text }) => text === '=')) context.trace('line', node.token);
      context.cover(node.tokens);
      return void context.guard(node.token, () => declare(context, node, false));
    case 'if_statement':
      return ifStatement(context, node);
    case 'while_statement':
    case 'do_statement':
    case 'for_statement':
      return context.inScope(() => loop(context, node));
    case 'switch_statement':
      return switchStatement(context, node);
    case 'case_statement':
      return caseStatement(context, node);
    case 'labeled_statement': {
      const label = labelOf(context, node);
      label.scope = context.scope;
      context.builder.enter(label.block);
      context.cover([node.token]);
      return statement(context, node.child(-1));
    }
    case 'goto_statement':
      return run(context, node, () => goto(context, node));
    case 'break_statement':
      return run(context, node, () => leave(context, node, context.breakTo));
    case 'continue_statement':
      return run(context, node, () => leave(context, node, context.continueTo));
    case 'return_statement':
      return run(context, node, () => {
        const [value] = node.children;
        returnValue(context, value && valueOf(context, value), node);
      });
    default:
      return run(context, node, () => {
        throw node.limit(`${node.type.replaceAll('_', ' ')} is not supported here`);
      });
  }
}

export function statementExpression(context: Context, node: Node): Value {
  return context.inScope(() => {
    let last = node.children.at(-1);
    for (const child of node.children.slice(0, -1)) statement(context, child);
    for (; last?.type === 'labeled_statement'; last = last.child(-1)) {
      const label = labelOf(context, last);
      label.scope = context.scope;
      context.builder.enter(label.block);
    }
    if (last?.type === 'expression_statement' && last.children.length > 0) {
      context.step(last.tokens);
      return valueOf(context, last.child(0));
    }
    if (last) statement(context, last);
    return NOTHING;
  });
}

function test(context: Context, node: Node, yes: Block, no: Block): void {
  run(context, node, () => {
    if (unwrapped(node).token.text !== UNSEEN) return branchOn(context, node, yes, no);
    context.assume(node.token, { kind: 'unseen-condition', name: context.func.name });
    context.builder.branch(
      context.runtime(node.token, 'rt_guess', [constant(2)], INT).operand,
      yes,
      no,
    );
  });
}

function ifStatement(context: Context, node: Node): void {
  const { builder } = context;
  const [yes, no, done] = [builder.block(), builder.block(), builder.block()];
  test(context, node.get('condition'), yes, no);
  builder.current = yes;
  statement(context, node.get('consequence'));
  builder.jump(done, no);
  const alternative = node.optional('alternative');
  if (alternative) statement(context, alternative.child(0));
  builder.enter(done);
}

function loop(context: Context, node: Node): void {
  const { builder, breakTo, continueTo, scope } = context;
  const [head, body, next, done] = [
    builder.block(),
    builder.block(),
    builder.block(),
    builder.block(),
  ];
  const [first, condition, update] = ['initializer', 'condition', 'update'].map((name) =>
    node.optional(name),
  );
  const testsFirst = node.type !== 'do_statement';
  if (first?.type === 'declaration') statement(context, first);
  else if (first) run(context, first, () => discard(context, first));
  head.loop = context.site('line', node.token);
  builder.enter(head);
  if (condition && testsFirst) test(context, condition, body, done);
  else context.cover([node.token]);
  builder.enter(body);
  context.reach('iteration', node.token);
  context.breakTo = { block: done, scope };
  context.continueTo = { block: next, scope };
  statement(context, node.get('body'));
  Object.assign(context, { breakTo, continueTo });
  builder.enter(next);
  if (update) run(context, update, () => discard(context, update));
  if (condition && !testsFirst) test(context, condition, head, done);
  builder.jump(head, done);
}

function switchStatement(context: Context, node: Node): void {
  const { builder, breakTo, cases: outer } = context;
  const [dispatch, done] = [builder.block(), builder.block()];
  const cases: NonNullable<Context['cases']> = [];
  const condition = node.get('condition');
  builder.jump(dispatch);
  Object.assign(context, { cases, breakTo: { block: done, scope: context.scope } });
  statement(context, node.get('body'));
  Object.assign(context, { cases: outer, breakTo });
  builder.jump(done, dispatch);
  run(context, condition, () => {
    const at = condition.token;
    const unseen = unwrapped(condition).token.text === UNSEEN;
    const subject = unseen ? unseenSubject(context, node) : valueOf(context, condition);
    if (!subject) {
      context.assume(at, { kind: 'unseen-switch', name: context.func.name });
      const choice = context.runtime(at, 'rt_guess', [constant(cases.length + 1)], INT).operand;
      cases.forEach(({ block }, index) =>
        builder.when(builder.compute('eq', choice, index), () => builder.jump(block)),
      );
      return;
    }
    const value = promoted(context, subject, at);
    for (const { low, high = low, block } of cases) {
      if (low === undefined || high === undefined) continue;
      const above = binary(context, '-', value, integer(low, value.type), at).operand;
      builder.when(builder.compute('le_u', above, high - low), () => builder.jump(block));
    }
    builder.jump(cases.find(({ low }) => low === undefined)?.block ?? done);
  });
  builder.enter(done);
}

/** What an unseen `switch` is on: the one variable in scope whose enum holds a visible case. */
function unseenSubject(context: Context, node: Node): Value | undefined {
  const labels = node.tokens.filter((_, at, all) => all[at - 1]?.text === 'case');
  const fitting = [];
  for (let scope: typeof context.scope | undefined = context.scope; scope; scope = scope.parent)
    for (const [name, place] of scope.names) {
      if (place.kind !== 'register' && place.kind !== 'memory') continue;
      if (context.scope.find(name) !== place) continue;
      const constants = place.type.kind === 'int' ? place.type.constants : undefined;
      if (labels.some(({ text }) => constants?.has(text))) fitting.push({ name, place });
    }
  const [only] = fitting;
  if (!only || fitting.length > 1) return undefined;
  context.assume(node.token, {
    kind: 'switch-subject',
    name: context.func.name,
    subject: only.name,
  });
  return load(context, only.place, useOf(node));
}

function caseStatement(context: Context, node: Node): void {
  const { builder, cases } = context;
  const value = node.optional('value');
  const block = builder.block();
  builder.enter(block);
  const error = context.guard(node.token, () => {
    if (!cases) throw node.error('a case outside a switch');
    const isRange = value?.optional('operator')?.token.text === '...';
    const ends = value && (isRange ? [value.get('left'), value.get('right')] : [value]);
    const [low, high] = ends?.map((end) => constantValue(context, end)) ?? [];
    cases.push({ low, high, block });
  });
  // A label that cannot be worked out might match anything.
  if (error) cases?.unshift({ low: 0n, high: -1n, block });
  context.cover([node.token]);
  for (const child of node.children) if (child !== value) statement(context, child);
}

function labelOf(context: Context, node: Node): NonNullable<ReturnType<Context['labels']['get']>> {
  const name = node.get('label').token.text;
  const label = context.labels.get(name) ?? { block: context.builder.block(), use: node };
  label.block.loop ??= context.site('line', node.token);
  context.labels.set(name, label);
  return label;
}

function goto(context: Context, node: Node): void {
  const { builder, scope } = context;
  const label = labelOf(context, node);
  // Which cleanups are owed is known only once the label has been seen.
  const owed = new Map<typeof scope, (() => void)[]>();
  for (let at: typeof scope | undefined = scope; at; at = at.parent) owed.set(at, [...at.cleanups]);
  const from = builder.block();
  builder.jump(from);
  context.gotos.push(() => {
    if (builder !== context.builder) return;
    builder.current = from;
    context.guard(node.token, () => {
      if (!label.scope)
        throw node.error(`the label ${node.get('label').token.text} is not in view`);
      for (let at: typeof scope | undefined = label.scope; at; at = at.parent) owed.delete(at);
      for (const cleanups of owed.values()) cleanups.toReversed().forEach((cleanup) => cleanup());
      builder.jump(label.block);
    });
  });
}

function leave(context: Context, node: Node, target: JumpTarget | undefined): void {
  if (!target) throw node.error(`${node.token.text} outside a loop`);
  context.unwind(context.scope, target.scope);
  context.builder.jump(target.block);
}

export function returnValue(context: Context, value: Value | undefined, node: Node): void {
  const { result } = context.func.type;
  const at = node.tokens.at(-1) ?? node.token;
  const returned: Value[] = [];
  if (value && context.resultPointer) {
    const copy = { ...value, place: temporary(context, value, [at]) };
    store(context, pointee(context.resultPointer, result), copy, [at]);
  } else if (result.kind !== 'void') {
    if (!value) throw node.error(`${context.func.name}() ends without returning a value`);
    returned.push(convert(context, value, result, at));
  }
  context.unwind(context.scope, undefined);
  context.leaving?.();
  context.trace('leave', at, undefined, returned);
  context.builder.close({
    op: 'return',
    args: returned.map(({ operand }) => operand),
    targets: [],
  });
}
