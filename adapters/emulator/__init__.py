"""Two emulated cranes: a witness that shares no logic with the twin and has no anti-collision."""
