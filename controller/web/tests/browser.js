// One process, so that all tests share one browser.

import "./live.js";
import "./report.js";
import "./using.js";
