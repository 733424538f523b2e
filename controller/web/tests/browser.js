// One process, so that all tests share one browser.

import "./live.js";
import "./norms.js";
import "./report.js";
import "./solver.js";
import "./using.js";
