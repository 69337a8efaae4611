// The store's thread. Everything in this folder runs here, and only here may it block.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { codeOf, messageOf } from "../../model/failure";
import { Operations } from "./operations";

export interface Question {
  readonly name: keyof Operations;
  readonly input: readonly unknown[];
}

export type Answer = { readonly result: unknown } | { readonly code: string | undefined; readonly message: string };

const port = parentPort as MessagePort;
const operations = new Operations(workerData as string);

function answer({ name, input }: Question): Answer {
  try {
    return { result: Reflect.apply(operations[name], operations, input) };
  } catch (error) {
    return { code: codeOf(error), message: messageOf(error) };
  }
}

port.on("message", (question: Question | null) => {
  if (question) return port.postMessage(answer(question));
  operations.close();
  port.close();
});
