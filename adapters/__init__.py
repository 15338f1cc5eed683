"""Everything that touches the outside: PLCs, MQTT, the journal, files and the emulator."""
