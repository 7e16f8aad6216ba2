"""Prints the interface as JSON Schema."""

import json

from plugwire_schemas import METHODS, NOTIFICATIONS

if __name__ == "__main__":
    methods = {
        name: {
            "description": method.summary,
            "params": method.params.model_json_schema(),
            "result": method.result.model_json_schema() if method.result else {"type": "null"},
        }
        for name, method in METHODS.items()
    }
    notifications = {
        name: {"description": kind.summary, "params": kind.params.model_json_schema()}
        for name, kind in NOTIFICATIONS.items()
    }
    print(json.dumps({"methods": methods, "notifications": notifications}, indent=2))
