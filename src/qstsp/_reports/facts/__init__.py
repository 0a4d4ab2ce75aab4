"""What there is to say about an answer, worked out once for all outputs."""
