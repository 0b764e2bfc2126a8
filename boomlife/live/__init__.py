"""What the engineer sees and does during a capture. Internal: the command line is the public interface."""
