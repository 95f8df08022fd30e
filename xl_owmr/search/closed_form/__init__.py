"""The exact method: a policy, and a proof of how much any other could save.

Four levels, each pruned by a bound and never by a guess; docs/search.md has the proofs.

- `warehouse` makes the retailers independent, by `chords` under the warehouse's safety stock.
- `cycles` branches on the warehouse cycle t0.
- `retailers` chooses each f at a given t0; `profiles` rules most of them out beforehand.
- `items` chooses each Cte at a given t0 and f.

`certified` raises a bound that the chords leave open. Under a calendar or limits the cost has no
closed form, and `search.tables` takes the place of all four levels.
"""
