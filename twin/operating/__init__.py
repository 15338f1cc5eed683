"""What operators ask of the twin, and the alarms that it raises for them."""
