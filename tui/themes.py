"""Greys and one quiet blue. Red, amber and violet mean that something is wrong."""

from textual.theme import Theme

DARK = Theme(
    "armg-dark",
    primary="#7fa3c7",
    foreground="#cfd4d9",
    background="#1b1e22",
    surface="#24282d",
    panel="#30363d",
    error="#c62828",
    warning="#f2b632",
    variables={
        "strong": "#ffffff",
        "dim": "#949ca5",
        "faint": "#535b64",
        "chosen": "#3a4858",
        "warn": "#f2b632",
        "low": "#6f5bb5",
    },
)
LIGHT = Theme(
    "armg-light",
    dark=False,
    primary="#2f5f8f",
    foreground="#24282d",
    background="#eceeef",
    surface="#f8f9f9",
    panel="#d5d9dd",
    error="#c62828",
    warning="#f2b632",
    variables={
        "strong": "#000000",
        "dim": "#5b636c",
        "faint": "#a2a9b0",
        "chosen": "#c2d1e0",
        "warn": "#9a5200",
        "low": "#6f5bb5",
    },
)
