export { formatB4 } from './b4';
export { formatHtml, type Viewer } from './html';
export { formatJson, isSavedReport, parseReport } from './json';
export { printable } from './plain';
export { formatReply } from './reply';
export { formatGithub, formatSarif } from './sarif';
export { formatHeadline, formatText } from './text';
export { outcome, remainingText, summary } from './wording';
