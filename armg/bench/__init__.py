"""The test bench: a simulated block that a test drives, in virtual time or over real sockets."""
