import { expect, test } from "vitest";
import { UndoHistory } from "../../src/extension/undo";

test("each new text is one step, and a change after an undo ends what could be redone", () => {
  const history = new UndoHistory();
  for (const text of ["a\n", "a\r\n", "b", "b", "c"]) history.record(text);
  expect([history.move(-1), history.move(-1), history.move(-1)]).toEqual(["b", "a\n", null]);
  history.record("a\n");
  expect(history.move(1)).toBe("b");
  history.record("d");
  expect([history.canRedo, history.move(1), history.move(-1)]).toEqual([false, null, "b"]);
});
