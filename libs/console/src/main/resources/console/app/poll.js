/** @import { Problem } from "./api.js" */
import { problemOf } from "./api.js";

const TYPING_MILLIS = 150;

/** Repeats a request while the page is in view, until it is refused for good. One is open at a time. */
export class Poll {
  #periodMillis;
  #task;
  #onProblem;
  #run = new AbortController();

  /**
   * @param {number} periodMillis
   * @param {(signal: AbortSignal) => Promise<void>} task
   * @param {(problem: Problem) => void} onProblem
   */
  constructor(periodMillis, task, onProblem) {
    this.#periodMillis = periodMillis;
    this.#task = task;
    this.#onProblem = onProblem;
  }

  /** Calls off the request that is open, and begins again. */
  restart(delayMillis = 0) {
    this.stop();
    this.#run = new AbortController();
    void this.#repeat(delayMillis, this.#run.signal);
  }

  afterTyping() {
    this.restart(TYPING_MILLIS);
  }

  stop() {
    this.#run.abort();
  }

  /**
   * @param {number} delayMillis
   * @param {AbortSignal} signal
   */
  async #repeat(delayMillis, signal) {
    for (await sleep(delayMillis); !signal.aborted; await sleep(this.#periodMillis)) {
      try {
        if (!document.hidden) await this.#task(signal);
      } catch (failure) {
        if (signal.aborted) return;
        const problem = problemOf(failure);
        this.#onProblem(problem);
        if (problem.isFinal) return;
      }
    }
  }
}

/** @param {number} millis */
export const sleep = (millis) => new Promise((resolve) => setTimeout(resolve, millis));
