"""Links to the cranes' controllers, over OPC UA or through an MQTT gateway."""
