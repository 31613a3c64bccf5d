// The Debug Adapter Protocol over a recorded run. Nothing executes, so every request is answered at once.

import type { DebugProtocol as Dap } from '@vscode/debugprotocol';
import type { Run, Step } from '../../engine/trace/steps';
import { effectText, inputsText, valueText } from '../../report/wording';
import { Replay, type Frame, type Moment, type Motion, type Reason } from './replay';
import { Sources, type Whereabouts } from './sources';

const CAPABILITIES: Dap.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsStepBack: true,
  supportsRestartRequest: true,
  supportsEvaluateForHovers: true,
  supportsExceptionInfoRequest: true,
};

type Variables = ReadonlyMap<string, string>;

/** The protocol counts threads and handles from 1, where the run counts from 0. */
export class Adapter {
  private readonly replay: Replay;
  private readonly sources: Sources;
  private moment: Moment;
  /** For each source, the steps that its breakpoints stop at. */
  private readonly breakpoints = new Map<string, Set<Step>>();
  /** What the client has been given since the last stop. */
  private frames: Frame[] = [];
  private scopes: Variables[] = [];
  private events: Pick<Dap.Event, 'event' | 'body'>[] = [];
  private seq = 0;

  constructor(
    private readonly run: Run,
    where: Whereabouts,
    private readonly send: (message: Dap.Response | Dap.Event) => void,
  ) {
    this.replay = new Replay(run);
    this.sources = new Sources(run, where);
    this.moment = this.replay.moment();
  }

  handle(request: Dap.Request): void {
    const reply = {
      seq: ++this.seq,
      type: 'response',
      request_seq: request.seq,
      command: request.command,
    };
    try {
      this.send({ ...reply, success: true, body: this.answer(request) });
    } catch (error) {
      this.send({ ...reply, success: false, message: (error as Error).message });
    }
    // An event that a request causes must follow its response.
    for (const event of this.events.splice(0))
      this.send({ seq: ++this.seq, type: 'event', ...event });
  }

  private answer({ command, arguments: args }: Dap.Request): object | undefined {
    switch (command) {
      case 'initialize':
        this.events.push({ event: 'initialized' });
        return CAPABILITIES;
      case 'launch':
        return this.greet();
      case 'configurationDone':
      case 'restart':
        this.replay.restart();
        return this.stopped('entry');
      case 'next':
      case 'stepIn':
      case 'stepOut':
      case 'stepBack':
      case 'continue':
      case 'reverseContinue':
        return this.move(command, args);
      case 'setBreakpoints':
        return this.setBreakpoints(args);
      case 'threads':
        return { threads: this.run.threads.map((name, at) => ({ id: at + 1, name })) };
      case 'stackTrace':
        return this.stackTrace(args);
      case 'scopes':
        return this.scopesOf(args);
      case 'variables':
        return this.variables(args);
      case 'evaluate':
        return this.evaluate(args);
      case 'source':
        return { content: this.sources.text(args.sourceReference) ?? '', mimeType: 'text/x-c' };
      case 'exceptionInfo': {
        const { property, message } = this.run.failure ?? {};
        return { exceptionId: property ?? '', description: message, breakMode: 'always' };
      }
      case 'setExceptionBreakpoints':
      case 'pause':
      case 'disconnect':
        return undefined;
      default:
        throw new Error(`A recorded run does not support "${command}".`);
    }
  }

  private greet(): undefined {
    const { failure, inputs } = this.run;
    const lines = [failure && `${failure.property}: ${failure.message}`, inputsText(inputs)];
    const output = `${lines.filter(Boolean).join('\n')}\n`;
    this.events.push({ event: 'output', body: { category: 'console', output } });
  }

  private move(motion: Motion, { threadId }: Dap.NextArguments): object {
    const sets = [...this.breakpoints.values()];
    this.stopped(
      this.replay.move(motion, threadId - 1, (step) => sets.some((set) => set.has(step))),
    );
    return { allThreadsContinued: true };
  }

  /** The session outlives the end of the run, which is where one starts to walk back from. */
  private stopped(reason: Reason): undefined {
    const { step } = this.replay;
    const failure = reason === 'end' ? this.run.failure : undefined;
    this.moment = this.replay.moment();
    this.frames = [];
    this.scopes = [];
    const body: Dap.StoppedEvent['body'] = {
      reason: failure ? 'exception' : reason === 'end' ? 'step' : reason,
      description:
        reason === 'end' ? (failure?.property ?? 'End of the run') : step && effectText(step),
      text: failure?.message,
      threadId: (step?.thread ?? 0) + 1,
      allThreadsStopped: true,
    };
    this.events.push({ event: 'stopped', body });
  }

  private setBreakpoints({
    source,
    breakpoints = [],
  }: Dap.SetBreakpointsArguments): Dap.SetBreakpointsResponse['body'] {
    const lines = this.run.trace.filter(({ kind }) => kind === 'line');
    const hits = breakpoints.map(({ line }) =>
      lines.filter(({ place }) => this.sources.lineIn(source, place) === line),
    );
    this.breakpoints.set(`${source.sourceReference || source.path}`, new Set(hits.flat()));
    return {
      breakpoints: breakpoints.map(({ line }, at) =>
        hits[at]?.length
          ? { line, verified: true }
          : { line, verified: false, message: 'This run does not pass through this line.' },
      ),
    };
  }

  private stackTrace({ threadId }: Dap.StackTraceArguments): Dap.StackTraceResponse['body'] {
    const stackFrames = (this.moment.stacks[threadId - 1] ?? []).toReversed().map((frame) => ({
      id: this.frames.push(frame),
      name: frame.function,
      source: this.sources.sourceOf(frame.place),
      line: frame.place.line,
      column: 1,
    }));
    return { stackFrames, totalFrames: stackFrames.length };
  }

  private visibleFrom(frameId: number | undefined): [string, Variables][] {
    const inputs = Object.entries(this.run.inputs).map(
      ([name, value]) => [name, valueText(value)] as const,
    );
    return [
      ['Locals', this.frames[(frameId ?? 0) - 1]?.variables ?? new Map()],
      ['Watched', this.moment.watched],
      ['Shared memory', this.moment.memory],
      ['Inputs', new Map(inputs)],
    ];
  }

  private scopesOf({ frameId }: Dap.ScopesArguments): Dap.ScopesResponse['body'] {
    const scopes = this.visibleFrom(frameId)
      .filter(([name, variables]) => name === 'Locals' || variables.size > 0)
      .map(([name, variables]) => ({
        name,
        variablesReference: this.scopes.push(variables),
        expensive: false,
      }));
    return { scopes };
  }

  private variables({ variablesReference }: Dap.VariablesArguments): Dap.VariablesResponse['body'] {
    const scope = [...(this.scopes[variablesReference - 1] ?? [])];
    return { variables: scope.map(([name, value]) => ({ name, value, variablesReference: 0 })) };
  }

  private evaluate({ expression, frameId }: Dap.EvaluateArguments): Dap.EvaluateResponse['body'] {
    const name = expression.trim();
    const result = this.visibleFrom(frameId)
      .find(([, variables]) => variables.has(name))?.[1]
      .get(name);
    if (result === undefined) throw new Error(`The run has recorded no value for "${name}" here.`);
    return { result, variablesReference: 0 };
  }
}
