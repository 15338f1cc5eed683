"""The twin and the emulator in virtual time."""
