// What is wrong, each with its fix, ahead of everything else.

import { button, find, notice, refill } from "./dom.js";
import { replaceDemo } from "./editor.js";

const shownAtFirst = 3;

/**
 * @param {import("./types.js").Problem[]} problems
 * @param {boolean} isDemo
 */
export function showProblems(problems, isDemo) {
  const notices = problems.map((problem) => {
    const isDemoNotice = isDemo && !problem.output && /\bdemo\b/.test(problem.message);
    return notice("warn", problem, isDemoNotice && button("Set up a real strip", { id: "leave-demo", class: "primary" }, replaceDemo));
  });
  const more = notices.slice(shownAtFirst);
  find("#problems", HTMLElement).hidden = notices.length === 0;
  find("#more-problems", HTMLElement).hidden = more.length === 0;
  refill(find("#first-problems", HTMLElement), ...notices.slice(0, shownAtFirst));
  refill(find("#more-problems summary", HTMLElement), `${more.length} more`);
  refill(find("#more-problems div", HTMLElement), ...more);
}
