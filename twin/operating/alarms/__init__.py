"""The alarms: `watch` gathers what is wrong now, and `board` raises and clears them."""
