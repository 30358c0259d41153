// Until the compiler has been started, a short run is left to the interpreter. A test that compares the two engines
// would then compare the interpreter with itself.
import { Workspace } from '#src/engine/compiler/workspace.js';

Workspace.get();
