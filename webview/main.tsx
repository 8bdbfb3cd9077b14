import { render } from "preact";
import { App } from "./app";
import { isLive } from "./host";
import "./style/page.css";
import "./style/controls.css";
import "./style/views.css";
import { handleUndoKeys } from "./undo-keys";

const root = document.getElementById("root") as HTMLElement;
root.replaceChildren();
render(<App />, root);
if (isLive) handleUndoKeys();
