"""How the control process and the engine talk: messages on a pipe, and shared memory."""
