import { createConnection } from "vscode-languageserver/node";
import { nodeFiles } from "../formats/node-files";
import { serve } from "./serve";

serve(createConnection(), nodeFiles);
