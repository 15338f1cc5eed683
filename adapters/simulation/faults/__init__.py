"""What goes wrong in a simulation, and the operator who answers it."""
