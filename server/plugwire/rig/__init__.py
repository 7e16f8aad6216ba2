"""One rig in the control process: its model, and all that plays, records and saves it. Private."""
