"""The twin's end of MQTT. Start at `keeper`."""
