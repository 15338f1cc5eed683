"""MQTT: the messages, the clients' end of them, and the embedded broker."""
