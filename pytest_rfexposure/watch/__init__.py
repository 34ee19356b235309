"""Find every place in a firmware's files that sets its transmit power."""
