import { nextFramework } from "./framework-suite/next.ts";
import { frameworkSuite } from "./framework-suite/suite.ts";

frameworkSuite(nextFramework("turbopack"));
