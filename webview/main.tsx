import { render } from "preact";
import { App } from "./app";
import "./style.css";

const root = document.getElementById("root") as HTMLElement;
root.replaceChildren();
render(<App />, root);
