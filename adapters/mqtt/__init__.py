"""MQTT: the messages, the connection to a broker, and the embedded broker."""
