"""`armg conform`: drive one crane, and judge its PLC by each rule of the handshake."""
