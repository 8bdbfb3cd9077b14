import { host } from "./host";

/** Whether a key goes to text that is still being typed, which has an undo of its own. */
function isTyping({ target }: Event): boolean {
  return target instanceof HTMLElement && (!!target.dataset.typing || target.matches("input[type=search]"));
}

/** Takes the undo and redo keys before the editor does, which would undo the last typing in some field. */
export function handleUndoKeys(): void {
  addEventListener(
    "keydown",
    (event) => {
      const key = event.key.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || !"zy".includes(key) || isTyping(event)) return;
      event.preventDefault();
      event.stopImmediatePropagation();
      void (key === "y" || event.shiftKey ? host.redo() : host.undo());
    },
    { capture: true },
  );
}
