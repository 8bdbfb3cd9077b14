#!/usr/bin/env node
import { commandScript } from "./script";

commandScript(__dirname).runInThisContext()(require, __dirname);
