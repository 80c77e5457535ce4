"""Every way to write an investment becomes one timeline."""
