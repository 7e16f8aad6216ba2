"""JSON-RPC over WebSocket."""
