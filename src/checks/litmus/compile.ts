// Compiles a litmus test in two ways: as threads for the search, and as events for the axioms.

import { compileProgram } from '../../c/program';
import type { LitmusAnswer } from '../../model/litmus';
import type { SourceFile } from '../../source/model';
import type { Request } from '../request';
import { Side, type Compiler, type SideSpec } from '../side';
import { askAxioms } from './axioms';
import { parseLitmus, type Litmus } from './parse';
import { translate, type Translated } from './translate';

const EVENTS = 'kernel/harness/litmus-events.h';

export class LitmusProgram {
  readonly test: Litmus;
  private readonly translated: Translated;

  constructor(
    private readonly text: string,
    private readonly request: Request,
    private readonly compiler: Compiler,
  ) {
    this.test = parseLitmus(text);
    this.translated = translate(this.test);
  }

  side(): Side {
    const scenario = { path: 'litmus.sim.c', text: this.translated.scenario };
    return new Side(this.compiler, this.spec([scenario]));
  }

  answer(deadline: number): LitmusAnswer {
    const { compiler, translated } = this;
    const unit = compiler.unit(
      this.spec([
        { path: 'litmus.sim.c', text: translated.events },
        { path: EVENTS, text: compiler.host.shipped.read(EVENTS) ?? '' },
      ]),
    );
    const program = compileProgram(unit, translated.entries);
    return askAxioms(this.test, translated, program, this.request.name, deadline);
  }

  private spec(scenario: SourceFile[]): SideSpec {
    const { name, bits = 64, memory } = this.request;
    const inputLines = new Map(this.text.split('\n').map((_, index) => [index + 1, index + 1]));
    return {
      revision: { files: [{ path: name, text: this.translated.processes, inputLines }] },
      scenario,
      bits,
      weak: memory !== 'sc',
      tree: { kind: 'none' },
      defines: {},
      reviewed: [],
      texts: [],
    };
  }
}
