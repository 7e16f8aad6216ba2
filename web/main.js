// The console's entry point, which loads its elements.

import "./automation/timeline.js";
import "./automation/transport.js";
import "./listen/keyboard.js";
import "./listen/listen.js";
import "./listen/meters.js";
import "./rack/rack.js";
import "./shell/dock.js";
import "./shell/guide.js";
import "./shell/link.js";
import "./shell/problems.js";
import "./shell/toasts.js";
import "./shell/tools.js";
import "./surfaces/surfaces.js";
import { server } from "./core/server.js";

server.start();
