"""MQTT: the messages, the twin's service, its clients and the embedded broker."""
