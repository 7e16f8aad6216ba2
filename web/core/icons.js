// The console's icons.

/** Paths for `icon`. */
export const CLOSE = "M6 6l12 12M18 6L6 18";
export const DOWNLOAD = "M12 4v11M7.5 10.5L12 15l4.5-4.5M5 19.5h14";
export const FILE = "M13.5 3.5h-7v17h11v-13zM13.5 3.5v4h4";
export const GRIP = "M9 6h.01M15 6h.01M9 12h.01M15 12h.01M9 18h.01M15 18h.01";
export const MORE = "M4.5 12a.7.7 0 1 0 0-.01M11.3 12a.7.7 0 1 0 0-.01M18.1 12a.7.7 0 1 0 0-.01";
export const PLUS = "M12 5v14M5 12h14";
export const POWER = "M12 3.5v8M7.2 6.5a7.5 7.5 0 1 0 9.6 0";
export const REDO = "M15 5l5 5-5 5M20 10H9a4.5 4.5 0 0 0 0 9h3";
export const SEARCH = "M10.5 4a6.5 6.5 0 1 0 .01 0M15.5 15.5L20 20";
export const SETTINGS = "M4 7h9M17 7h3M15 5a2 2 0 1 0 .01 0M4 17h3M11 17h9M9 15a2 2 0 1 0 .01 0";
export const TRASH = "M4.5 7h15M9.5 7V4.5h5V7M6.5 7l1 12.5h9l1-12.5";
export const UNDO = "M9 5l-5 5 5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3";
