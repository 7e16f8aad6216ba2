// Keeps settings in the browser's storage.

/**
 * Settings that this browser keeps. Where it refuses storage, they last until the page closes.
 * @template {object} Shape
 * @param {string} name
 * @param {Shape} defaults
 */
export function remembered(name, defaults) {
  const key = `plugwire.${name}`;
  const memory = {
    value: defaults,
    /** @param {Partial<Shape>} changes */
    update(changes) {
      memory.value = { ...memory.value, ...changes };
      try {
        localStorage.setItem(key, JSON.stringify(memory.value));
      } catch {}
      return memory.value;
    },
  };
  try {
    memory.value = { ...defaults, ...JSON.parse(localStorage.getItem(key) ?? "{}") };
  } catch {}
  return memory;
}
