"""Random stories on the public `Bench`, and the promises that must hold in each of them.

| To add | Change |
|---|---|
| A control | One entry in `actions.CONTROLS`. If it vouches for something, one in `honesty.RULES` |
| A fault | Nothing, unless people must avoid some moments for it: `honesty.may_inject` |
| A promise | A `Promise` in `promises/`, and its name in `promises.PROMISES` |
"""
