"""Hold a channel to what a lab tested: a module's grant, or the product's own filing."""
