"""Read a declaration, and the firmware that it points into, as a `Device`."""
