"""The trials. Each drives the crane, and gives its rules a verdict or raises `Breach`."""
