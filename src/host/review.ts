// A whole review in this thread: its verdicts, put into words.

import type { Host, Request } from '../checks/request';
import type { Report } from '../model/report';
import { reportOf } from '../report/sentences';
import { assess } from '../review';

export async function review(request: Request, host: Host): Promise<Report> {
  return reportOf(await assess(request, host));
}
