"""However an investment's flows and valuations were written, they become one timeline."""
