"""One crane, as the twin knows it from its PLC."""
