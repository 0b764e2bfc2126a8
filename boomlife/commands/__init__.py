"""One module for each command. Internal: the command line is the public interface."""
